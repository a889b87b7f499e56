import argparse
import json
from pathlib import Path

from tests.benchmarks import (
    board,
    budgets,
    controllers,
    fixed_time,
    mixed,
    population,
    proofs,
    roads,
    rules,
    speed,
    study,
    study_replay,
    terms,
    weeks,
    windows,
)

SUITES = {
    suite.__name__: suite
    for suite in (
        *(speed.throughput, speed.overheads, speed.replanning),
        *(fixed_time.days, fixed_time.rivals, fixed_time.ablation, fixed_time.baselines),
        *(fixed_time.stand_ins, fixed_time.stress, fixed_time.scale),
        *(terms.terms, terms.term_speed),
        *(
            windows.window_days,
            windows.wide_windows,
            windows.repeated_addresses,
            windows.window_scale,
            windows.tiny_days,
        ),
        mixed.mixed_days,
        *(windows.hhcrsp, windows.vrptw, population.population),
        *(rules.uhhc, rules.agency, rules.large_rules, rules.agency_workbook),
        *weeks.SUITES,
        board.board,
        *proofs.SUITES,
        *(budgets.budgets, *controllers.SUITES, *study.SUITES, study_replay.study_replay, roads.roads),
    )
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        prog="python -m tests.benchmarks",
        epilog="\n".join(f"{name:<20} {suite.__doc__}" for name, suite in SUITES.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("suites", nargs="+", choices=[*SUITES, "all"], metavar="SUITE", help="any below, or all")
    parser.add_argument("--out", type=Path, default=Path("outputs/benchmarks"), help="for tables, plots and plans")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    for name in SUITES if "all" in options.suites else options.suites:
        print(f"\n## {name}\n")
        rows = []
        for row in SUITES[name](options.out):
            if not rows:
                print(f"| {' | '.join(row)} |\n{'|---' * len(row)}|")
            rows.append(row)
            print(f"| {' | '.join(map(str, row.values()))} |", flush=True)
        (options.out / f"{name}.json").write_text(json.dumps(rows, indent=1))
