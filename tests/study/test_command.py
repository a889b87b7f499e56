import csv
import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

from tests.planned_days import day, plan_of, result_of, visit
from wsrp_framework import Snapshot, Weights, Worker, solve

SAMPLES = Path(__file__).parents[1] / "samples" / "study"


def write_run(folder, instance, variant, cost, *, seed=1, generations=3, **fields):
    folder = Path(folder)
    folder.mkdir(parents=True)
    document = {
        "format": "wsrp-result-1",
        "instance": instance,
        "fingerprint": instance.encode().hex(),
        "variant": variant,
        "objective": cost,
        "seed": seed,
        "seconds_to_best": 0.5,
        "settings": {"stop": {"seconds": 1.0, "generations": None}},
    }
    (folder / "result.json").write_text(json.dumps(document | fields))
    rows = [
        f"{row},{row / 100},{10 * row + 10},{cost + generations - row},0,0.5,0.5,0.1,100,ux"
        for row in range(generations + 1)
    ]
    (folder / "trace.csv").write_text("\n".join([",".join(Snapshot._fields), *rows]))


def table(path):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def line(printed, *starts):
    """The cells of the first printed row that starts with these."""
    return next(cells for row in printed.splitlines() if tuple((cells := row.split())[: len(starts)]) == starts)


def test_the_papers_own_figures(wsrp):
    code, printed = wsrp("compare", "table5")
    assert code == 0 and "Algethami and Landa-Silva (2017)" in printed
    assert line(printed, "aga")[1:4] == ["42", "289.00", "696.68"]
    assert line(printed, "rcagadp")[1:4] == ["42", "287.97", "691.86"]
    assert line(printed, "ga")[2] == "288.26"
    assert line(printed, "aga", "rcagadp")[5:9] == ["aga", "-2.26", "0.0237", "no"]
    assert "vns has no result on 14 of 42 instances" in printed


def test_a_sweep_gives_every_table_and_figure(wsrp):
    for instance, base in (("A01", 100), ("A02", 200)):
        for method, extra in (("ga", 20), ("aga", 10), ("vns", 0)):
            for seed in (0, 1):
                cost = base + extra + 2 * seed
                write_run(
                    f"sweep/{method}/{instance}/{seed}",
                    instance,
                    method,
                    cost,
                    seed=seed,
                    generations=120,
                    lower_bound=80,
                )
    assert wsrp("compare", "sweep", "sweep/ga", "--out", "out")[0] == 0
    summary = {row["method"]: row for row in table("out/table3.csv")}
    found = [float(summary["aga"][name]) for name in ("mean", "std", "mean rank", "Gap%", "Dev%", "Best", "Score")]
    assert found == pytest.approx([161, 50, 2, (11 + 5.5) / 2, (1000 / 101 + 1000 / 201) / 2, 0, 0.5])
    assert float(table("out/table3_friedman.csv")[0]["chi-square"]) == pytest.approx(4)
    assert float(table("out/table5_gap.csv")[0]["vns"]) == pytest.approx(100 * 21 / 80)
    page = Path("out/compare.html").read_text(encoding="utf-8")
    assert len(list(Path("out").glob("*.pdf"))) == page.count('src="data:image/svg+xml') == 8
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    assert line(wsrp("compare", "out/records.csv")[1], "aga") == line(wsrp("compare", "sweep")[1], "aga")


def test_only_a_significant_difference_names_a_better_method(wsrp, blank_figures):
    rows = [f"day{n},{100 + n},{110 + 2 * n},{100 + n + (-1) ** n * (n + 1)}" for n in range(10)]
    Path("costs.csv").write_text("\n".join(["instance,good,bad,erratic", *rows]))
    assert wsrp("compare", "costs.csv", "--out", "out")[0] == 0
    assert [row["better"] for row in table("out/table4.csv")] == ["good", "", "erratic"]
    clear, unclear, _ = table("out/table4_effects.csv")
    assert 10 < -float(clear["high%"]) < -float(clear["shift%"]) < -float(clear["low%"]) < 100 * 19 / 109
    assert float(clear["r"]) == -1 and float(unclear["low%"]) < 0 < float(unclear["high%"])


def test_methods_can_have_short_labels(wsrp):
    write_run("runs/a", "A01", "ga", 10, overrides={"crossover": "hux"})
    write_run("runs/b", "A01", "aga", 20)
    label = "--label", "ga crossover=hux", "=HUX"
    code, printed = wsrp("compare", "runs", *label, "--methods", "ga*,aga", "--out", "out")
    assert code == 0 and "Labels: =HUX is ga crossover=hux." in printed
    assert [(row["method"], row["mean"]) for row in table("out/table3.csv")] == [("'=HUX", "10"), ("aga", "20")]
    assert "crossover=hux" not in Path("out/convergence.svg").read_text(encoding="utf-8")
    for more, fault in (
        (("--label", "aga", "=HUX"), "would both be called"),
        (("--label", "ga crossover=hux", "other"), "two labels"),
        (("--label", "agga", "A"), "agga"),
        (("--label", "aga", " "), "is empty"),
    ):
        code, printed = wsrp("compare", "runs", *label, *more)
        assert code == 2 and fault in printed


def test_a_real_run_is_read(wsrp):
    result = solve("A05", "mip", seconds=600)
    result.save("run", report=False)
    code, printed = wsrp("compare", "run", "--out", "out")
    assert code == 0 and "generated stand-ins" in printed and Path("out/convergence.svg").is_file()
    assert float(table("out/table5_gap.csv")[0]["optimum"]) == pytest.approx(result.objective)


def test_the_stored_table_of_records_is_read(wsrp):
    assert line(wsrp("compare", SAMPLES / "records.csv")[1], "ga")[1:3] == ["2", "16.00"]


def test_published_results_are_never_ranked_against_runs(wsrp, blank_figures):
    write_run("run", "A01", "aga", 900, stand_in=True)
    Path("mine.csv").write_text("instance,mine\nA01,1\n")
    code, printed = wsrp("compare", "table5", "run", "mine.csv", "--out", "out")
    assert code == 0 and "never ranked against each other" in printed
    assert [(row["method"], row["mean"]) for row in table("out/table3.csv")] == [("aga", "900")]
    assert [row["method"] for row in table("out/imported/table3.csv")] == ["mine"]
    assert len(table("out/published/table3.csv")) == 5


def test_instances_are_matched_by_fingerprint(wsrp):
    write_run("runs/1", "day", "ga", 10, fingerprint="aa", weights={"cost": 1})
    write_run("runs/2", "day", "vns", 20, fingerprint="bb", weights={"cost": 2})
    write_run("runs/3", "renamed", "vns", 9, fingerprint="aa", weights={"cost": 1})
    printed = wsrp("compare", "runs")[1]
    assert line(printed, "day", "[aa]")[3:] == ["10.00", "9.00"]
    assert line(printed, "day", "[bb]")[3:] == ["n/a", "20.00"]
    assert "differ in weights" in printed and "day = renamed" in printed


def with_a_term(folder, variant, cost, value, weight, most, **fields):
    facts = {"weights": {"cost": 1, "lifts": weight}, "terms": {"cost": 10, "lifts": value}}
    fingerprint = f"{weight}{most}"
    write_run(
        folder, "day", variant, cost, fingerprint=fingerprint, term_options={"lifts": {"most": most}}, **facts, **fields
    )
    Path(folder, "trace.csv").unlink()  # Figures are slow to draw.


def test_terms_are_shown_and_other_terms_make_another_instance(wsrp, blank_figures):
    write_run("runs/0", "day", "ga", 5, fingerprint="aa", weights={"cost": 1})
    with_a_term("runs/1", "ga", 110, 2, 50, 3, versions={"lifts.py": "a"})
    with_a_term("runs/2", "vns", 60, 1, 50, 3, versions={"lifts.py": "b"})
    with_a_term("runs/3", "vns", 10, 0, "hard", 2)
    printed = wsrp("compare", "runs", "--out", "out")[1]
    assert [list(row.values()) for row in table("out/terms.csv")] == [
        ["day [503]", "lifts", "most=3", "50", "2", "1"],
        ["day [hard2]", "lifts", "most=2", "hard", "n/a", "0"],
    ]
    assert [row["mean rank"] for row in table("out/table3.csv")] == ["2", "1"]
    expected = ["differ in terms", "[aa] has no lifts", "[hard2] has lifts=hard (most=2)", "versions of lifts.py"]
    assert [text for text in expected if text not in printed] == []


def with_an_evaluation(folder, variant, objective, figure, limit=4):
    stored = {} if figure is None else {"evaluation": {"name": "cap", "value": figure}}
    settings = {"evaluation": {"name": "cap", "limit": limit}}
    write_run(folder, "day", variant, objective, settings=settings, lower_bound=objective, **stored)
    Path(folder, "trace.csv").unlink()


def test_a_custom_evaluation_ranks_its_own_runs_and_no_others(wsrp, blank_figures):
    write_run("runs/0", "day", "ga", 100, evaluation=None, settings={"evaluation": {"name": "weighted_sum"}})
    with_an_evaluation("runs/1", "ga", 90, 6000)
    with_an_evaluation("runs/2", "aga", 120, 120)
    with_an_evaluation("runs/3", "aga", 110, -3, limit=5)
    printed = wsrp("compare", "runs", "--out", "out")[1]
    assert "never ranked against each other" in printed and "evaluation cap limit=4, and not equation (1)" in printed
    folders = ["out", "out/evaluation", "out/evaluation2"]
    wsrp("compare", *(f"{folder}/records.csv" for folder in folders), "--out", "again")
    expected = [[("ga", "100", "1")], [("aga", "120", "1"), ("ga", "6000", "2")], [("aga", "-3", "1")]]
    for folder, ranking in zip(
        [*folders, *(name.replace("out", "again") for name in folders)], expected * 2, strict=True
    ):
        assert [(row["method"], row["mean"], row["mean rank"]) for row in table(f"{folder}/table3.csv")] == ranking
        assert not Path(folder, "table5_gap.csv").exists()


@pytest.mark.parametrize("company", [[], ["plain"]])
def test_an_evaluation_whose_figure_was_not_stored_is_not_ranked(wsrp, company, blank_figures):
    write_run("plain", "day", "ga", 100)
    with_an_evaluation("old/1", "ga", 90, None)
    with_an_evaluation("old/2", "aga", 120, None)
    code, printed = wsrp("compare", "old", *company, "--out", "out")
    assert code == 0 and "stored only equation (1)" in printed
    folder = Path("out/unranked" if company else "out")
    assert table(folder / "table5_objective.csv") == [{"instance": "day", "aga": "120", "ga": "90"}]
    assert not (folder / "table3.csv").exists() and "<b>" not in Path("out/compare.html").read_text()
    assert not company or table("out/table5_cost.csv")[0]["best known"] == "100"


@pytest.mark.parametrize(("bound", "column"), [(1e9 + 20, "optimum"), (1e9 + 16, "lower bound")])
def test_gaps_are_those_of_the_results(wsrp, bound, column, blank_figures):
    workers = [Worker(id="Ann", hourly_rate=40), Worker(id="Ben", hourly_rate=60)]
    instance = day(workers, [visit("a", 480), visit("b", 480, skills=("peg",))], weights=Weights(unassigned=1e9))
    plans = {"good": plan_of(Ann=[("a", 480)]), "dear": plan_of(Ben=[("a", 480)])}
    results = {
        name: replace(result_of(instance, plan, lower_bound=bound), variant=name) for name, plan in plans.items()
    }
    for name, result in results.items():
        result.save(f"runs/{name}", report=False)
    assert "penalties that no plan can avoid. Gap%" in wsrp("compare", "runs", "--out", "out")[1]
    wsrp("compare", "out/records.csv", "--out", "again")
    expected = {column: bound} | {name: 100 * result.gap for name, result in results.items()}
    assert expected["dear"] >= 50
    for (row,) in (table("out/table5_gap.csv"), table("again/table5_gap.csv")):
        assert {name: float(value) for name, value in row.items() if name != "instance"} == pytest.approx(expected)


def test_a_bound_above_a_cost_proves_nothing(wsrp):
    write_run("runs/1", "day", "mip", 1e9 + 200, lower_bound=1e9 + 200)
    write_run("runs/2", "day", "ga", 1e9 + 1)
    printed = wsrp("compare", "runs")[1]
    assert "one of them is wrong" in printed and "gap to the optimum" not in printed


def test_methods_are_told_apart_by_overrides_and_budgets(wsrp):
    write_run("runs/1", "day", "ga", 10)
    write_run("runs/2", "day", "ga", 9, settings={"stop": {"seconds": 5.0}})
    write_run("runs/3", "day", "ga", 8, overrides={"mutation.cheaper_only": True, "pool": ["ux", "hux"]})
    printed = wsrp("compare", "runs")[1]
    label = "ga mutation.cheaper_only=true pool=[ux,hux]"
    assert all(text in printed for text in ("ga (stop.seconds=1)", "ga (stop.seconds=5)", label, "unequal budgets"))
    assert "stop.seconds=5" not in wsrp("compare", "runs", "--methods", label)[1]


def test_what_is_missing_or_uneven_is_stated(wsrp):
    write_run("runs/1", "day", "ga", 10)
    write_run("runs/2", "day", "ga", 14, seed=2, stop_reason="interrupted")
    write_run("runs/3", "day", "vns", 12)
    Path("runs/3/trace.csv").unlink()
    Path("runs/4").mkdir()
    Path("runs/4/failure.json").write_text('{"error": "too large"}')
    printed = wsrp("compare", "runs", "--out", "out")[1]
    expected = ["Unequal seed counts", "too large", "Interrupted", "no Friedman test", "Traces left out"]
    assert [text for text in expected if text not in printed] == []
    assert line(wsrp("compare", "runs", "--aggregate", "best")[1], "ga")[2] == "10.00"


def test_methods_that_share_no_instance(wsrp):
    Path("apart.csv").write_text("instance,a,b,c\nx,0,n/a,n/a\ny,n/a,2,n/a\nz,n/a,n/a,n/a\n")
    code, printed = wsrp("compare", "apart.csv", "--out", "out")
    assert code == 0 and "use only the 0 instances" in printed and "no result at all: c" in printed


def test_names_stay_text_everywhere(wsrp):
    name = "=1+1 <b>$\\x_{ & 50%\x1b[31m"
    for number, method in enumerate([name, "_b", "c"]):
        for instance in ("d1", "d2"):
            write_run(f"runs/{number}{instance}", instance, method, 10 + number, settings={})
            Path(f"runs/{number}{instance}/trace.csv").unlink()
    code, printed = wsrp("compare", "runs", "--out", "out")
    assert code == 0 and "\x1b" not in printed
    assert table("out/table3.csv")[0]["method"] == f"'{name}"
    assert r"\textless{}b\textgreater{}\$\textbackslash{}x\_\{ \& 50\%" in Path("out/table3.tex").read_text()
    assert "&lt;b&gt;$" in Path("out/compare.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "fault"),
    [
        (["absent"], "absent: no such file"),
        (["empty"], "holds no result.json"),
        (["newer"], "upgrade"),
        (["broken"], "result.json: objective: expected a finite number"),
        (["run/trace.csv"], "no header row"),
        (["run", "--methods", "gaa"], "Did you mean 'ga'?"),
        (["records.csv", "--out", "."], "would be overwritten"),
    ],
)
def test_bad_input(wsrp, arguments, fault):
    Path("empty").mkdir()
    Path("records.csv").write_text("instance,ga\nx,1\n")
    write_run("run", "day", "ga", 1)
    write_run("newer", "day", "ga", 1, format="wsrp-result-2")
    write_run("broken", "day", "ga", 1, objective="low")
    code, printed = wsrp("compare", *arguments)
    assert code == 2 and fault in printed
