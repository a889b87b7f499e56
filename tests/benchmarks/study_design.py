"""Runs the study of docs/paper.md, a set of instances at a time. Run it again to carry on after a stop.

Its comparisons are paired by instance, on costs averaged over the seeds, and judged by Wilcoxon's test:
- Each controller: the three pairs of variants that differ in it alone.
- Each reading: the same for adaptive rates, and the four variants that have them against their default runs.
- Tuning, on the test days alone: `tuned` against `ga`, `aga` and `rcagadp`. Then against another use of the
  tuning's time, which is the best of four seeds (1 to 4, and 5 to 8) of each of those.
"""

import argparse
import subprocess
from pathlib import Path

import yaml

from tests.programs import PAPER_VARIANTS, WSRP

SETS = "ABCDEF"
WITH_RATES = ("aga", "agadp", "rcaga", "rcagadp")
READINGS = {"peak": {"max_diversity": "peak"}, "as_printed": {"as_printed": True}}
SEEDS = (1, 2, 3, 4, 5, 6, 7, 8)
READING_SEEDS = (1, 2)

# Tuning sees neither the days nor the seeds on which it is judged. Its 96 runs are three for each of those 32.
TUNING_DAYS, TEST_DAYS = (1, 3, 5), (2, 4, 6, 7)
TUNING_SEED = 101
TRIALS = 32


def tune(letter, out):
    """The fixed GA's best rates. Both may take any value, so that the paper's ranges prejudge nothing."""
    found = out / "optimization_results.yaml"
    if not found.exists():
        _wsrp(
            *("-m", "hydra/sweeper=optuna", f"hydra.sweeper.n_trials={TRIALS}", "hydra.sweeper.sampler.seed=1"),
            *("variant=ga", _days(letter, TUNING_DAYS), f"seed={TUNING_SEED}", "stop.seconds=auto", "bound=false"),
            *("crossover_rate=interval(0,1)", "mutation_rate=interval(0,1)", f"hydra.sweep.dir={out}"),
        )
    return yaml.safe_load(found.read_text())["best_params"]


def run(letter, out):
    """Methods that are compared share a sweep, and so run within minutes of each other on a noisy machine."""
    folder = out / "variants" / letter
    tuned = _variant(folder / "tuned.yaml", "ga", tune(letter, out / "tuning" / letter))
    readings = [
        _variant(folder / f"{name}-{reading}.yaml", name, {"adaptation": {"adaptive_rates": options}})
        for reading, options in READINGS.items()
        for name in WITH_RATES
    ]
    for days, for_days in ((TUNING_DAYS, []), (TEST_DAYS, [tuned])):
        for seeds, for_seeds in ((READING_SEEDS, readings), (SEEDS[len(READING_SEEDS) :], [])):
            _sweep(out, _days(letter, days), seeds, [*PAPER_VARIANTS, "bandit", *for_days, *for_seeds])
    _sweep(out, f"instance={letter}", SEEDS, ["memetic"], "bound=true")
    _sweep(out, f"instance={letter}", SEEDS[:1], ["vns", "decomposition"])


def _variant(path, base, settings):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(yaml.safe_dump({"defaults": [base], **settings}))
    return path


def _sweep(out, days, seeds, variants, *words):
    _wsrp(
        *("experiment=paper", days, _listed("seed", seeds), _listed("variant", variants)),
        *(*words, f"hydra.sweep.dir={out / 'runs'}"),
    )


def _days(letter, numbers):
    return _listed("instance", [f"{letter}{number:02}" for number in numbers])


def _listed(key, values):
    return f"{key}={','.join(map(str, values))}"


def _wsrp(*words):
    subprocess.run([*WSRP, *words, "launcher=joblib"], check=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks.study_design", description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("sets", nargs="?", default=SETS, help="such as ABC; all six unless given")
    options = parser.parse_args()
    for letter in options.sets:
        run(letter, options.out)
