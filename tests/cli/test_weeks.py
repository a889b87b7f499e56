"""A week on the command line."""

import json
from pathlib import Path

from tests.care_weeks import call, carer, document
from tests.programs import read

QUICK = ("instance=week.json", "stop.generations=1", "threads=1")


def write(name, content):
    Path(name).write_text(json.dumps(content))


def test_a_planners_fortnight(wsrp):
    visits = [
        call("wash", latest=600),
        call("bath", 720, days=[1, 3, 5], times=2),
        call("nurse", days=[2], skills=["x"]),
    ]
    write("week.json", document(visits=visits))
    code, printed = wsrp(*QUICK, "hydra.run.dir=out")
    assert (code, "week: 10 visits in 7 days, 2 workers" in printed, "1 of 10 places" in printed) == (0, True, True)
    assert "more, listed" not in printed

    code, printed = wsrp(*QUICK, "start=out", "now=Wed", "08:00", "absent=Ann", "until", "Fri", "hydra.run.dir=out")
    assert (code, "Wed 11 Mar: wash: was Ann at 09:00, now Ben at 09:00" in printed, "@" in printed) == (0, True, False)
    objective = f"{read('out/result.json')['objective']:.4f}"
    assert objective in wsrp("check", "out/adjusted-instance.json", "out/plan.json")[1]
    code, printed = wsrp("check", "week.json", "out", "absent=Ann on Sun")
    assert (code, "(absent): Sun 15 Mar: Ann is absent, but has wash at 09:00" in printed) == (1, True)
    assert wsrp("check", "week.json", "out", "--retime", "--out", "again")[0] == 0
    assert read("again/plan.json") == read("out/plan.json")

    assert wsrp(*QUICK, "start=out", "week=next", "report=false", "hydra.run.dir=next")[0] == 0
    assert read("next/record.json")["date"] == "2026-03-16"
    assert wsrp("check", "week.json", "next")[0] == 0


def test_check_times_orders_and_names_a_wrong_day(wsrp):
    write("week.json", document([carer("Ann", days=[0, 1])], [call("wash", days=[0, 2])]))
    routes = [{"worker": "Ann", "day": day, "stops": [{"visit": "wash", "start": 540}]} for day in (1, 2)]
    write("wrong.json", {"format": "wsrp-week-plan-1", "routes": routes})
    code, printed = wsrp("check", "week.json", "wrong.json")
    assert (code, "Cancelled" in printed) == (1, False)
    assert "Ann makes wash on Tue 10 Mar, when it is not" in printed
    assert "Ann has no shift on Wed 11 Mar" in printed
    write(
        "orders.json", {"format": "wsrp-week-plan-1", "routes": [routes[0] | {"day": 0, "stops": [{"visit": "wash"}]}]}
    )
    assert "Mon 9 Mar: Ann: 09:00 wash" in wsrp("check", "week.json", "orders.json", "--out", "timed.json")[1]
    assert read("timed.json") == {"format": "wsrp-week-plan-1", "routes": [routes[0] | {"day": 0}]}


def test_a_sweep_resumes_and_the_exact_model_refuses(wsrp):
    write("week.json", document())
    assert wsrp("-m", *QUICK, "hydra.sweep.dir=sweep")[0] == 0
    assert wsrp("-m", *QUICK, "hydra.sweep.dir=sweep")[1].count("already finished") == 1
    for words, message in (
        (("mip", "export", "week.json", "week.lp"), "is a week, and the exact model is of one day"),
        ((*QUICK, "variant=mip"), "cannot plan a week"),
        (("instance=A01", "week=next"), "is one day"),
        (("instance=A01", "now=Wed 11:00"), "is not a week"),
    ):
        code, printed = wsrp(*words)
        assert (code, message in printed) == (2, True)


def test_an_export_counts_people_and_not_shifts(wsrp):
    write("week.json", document())
    assert wsrp("export", "week.json", "copy.json")[1].endswith("Wrote copy.json: 14 visits in 7 days, 2 workers.\n")
