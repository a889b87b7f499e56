"""What can be read in two ways is refused, with answers that work. What cannot change a plan is not questioned."""

import json

import pytest

from tests.sheet_days import NAMED, VISITS, WORKERS, edited, planned, refusal, settings
from wsrp_framework import InputError, load_instance, save_instance
from wsrp_framework.toolkit import Assumption
from wsrp_plugins.planner.spreadsheet.drafting import draft, survey
from wsrp_plugins.planner.spreadsheet.mapping import DayMapping

FLAT = "id,x,y,earliest,duration\na,{},{},09:00,30\nb,{},{},10:00,30"
PAIRED = "id,Available,Shift start,Shift end\n007,{},{},{}"


def visits(first, second=None):
    return {"visits": edited(edited(VISITS, **first), 2, **second or {})}


def workers(first, second=None):
    return {"workers": edited(edited(WORKERS, **first), 2, **second or {})}


DOUBTS = [
    # Columns that are not read.
    (visits({"Antal": "2"}, {"Antal": "1"}), "row 2, column K (Antal): this may be a team size"),
    (visits({"Call type": "Double"}, {"Call type": "Meal"}), "may be a team size"),
    (visits({"workers": "1", "Staff": "2"}), "may be a team size"),
    (visits({"Carer 2": "Ben"}), "may be a team size"),
    (visits({"Notes": "2 carers"}), "may be a team size"),
    (visits({"Outcome": "Cancelled"}, {"Outcome": "Tbc"}), "says 'Cancelled'"),
    (visits({"Actual": "Called off by family"}), "says 'Called off by family'"),
    (visits({"Cancellation reason": "Away"}), "may be cancelled"),
    (workers({"Notes": "Sick"}), "says 'Sick'"),
    (visits({"Keep away": "Ann"}), "names workers"),
    (workers({"Will not visit": "Zoë"}), "names clients"),
    (visits({"Period": "PM"}, {"earliest": "11:00", "Period": "Late"}), "says PM"),
    (visits({"Needs": "insulin"}), "may be skills"),
    (visits({"Tags": "stoma"}) | workers({"Badges": "stoma"}), "shares names with 'Badges'"),
    (visits({"Hoist required": "Y"}), "may be the skill 'hoist'"),
    (visits({"Gender preference": "Female"}), "may be the gender"),
    (visits({"Female only": "Y"}), "may ask for a carer's gender"),
    (visits({"Language": "Polish"}) | workers({"Languages": "Polish"}), "may be the language"),
    (visits({"Prioirty": "high"}), "Did you mean 'priority'?"),
    (visits({"Group": "pair"}, {"Group": "pair"}), "Did you mean 'all_or_none'?"),
    (workers({"Driver": "N"}, {"Driver": "Y"}), "Did you mean 'transport'?"),
    (workers({"Contrcted hours": "4"}), "Did you mean 'min_minutes'?"),
    (workers({"School run": "08:30-09:15"}), "holds times"),
    (workers({"Start": "07:00"}), "holds a time"),
    (visits({"Tag": "Mon"}, {"Tag": "Tue"}), "names several days"),
    # Sheets that are not read.
    ({"diary": "Who,When\nAnn,09:00-10:00"}, "diary.csv: this is not read"),
    ({"link": "first,second\nv1,v2"}, "looks like a table of links"),
    ({"Monday - visits": VISITS}, "hold the visits"),
    # Values.
    (visits({"duration": "1.5"}), "row 2, column H (duration): this would be 1.5 minutes"),
    (visits({"duration": "2700"}), "would be 2700 minutes"),
    (workers({"max_minutes": "8"}), "would be 8 minutes"),
    (visits({"priority": "1"}, {"priority": "3"}), "may be ranks"),
    (visits({"priority": "P1"}), "is not a priority"),
    (visits({"status": "Tentative"}), "is not a status"),
    (workers({"transport": "horse"}), "is not a way to travel"),
    (visits({"skills": "hosit"}), "Did you mean 'hoist'?"),
    (workers({"skills": "hiost"}), "Did you mean 'hoist'?"),
    (visits({"skills": "meds level 1"}) | workers({"skills": "meds level 2"}), "a level of the same skill"),
    (visits({"lat": "55.95"}), "km from the rest"),
    (visits({"lat": "-1.15", "lon": "52.95"}), "swapped"),
    ({"visits": FLAT.format(457000, 340000, 459000, 344000), "workers": "id\nAnn"}, "Are x and y metres?"),
    ({"visits": FLAT.format(-1.15, 52.95, -1.16, 52.96), "workers": "id\nAnn"}, "Are x and y degrees?"),
    (NAMED | {"travel": ",office,Hale,Gill\noffice,0,300,420\nHale,,0,180"}, "Are the times seconds?"),
    (NAMED | {"travel": "from,to,time,distance\noffice,Hale,5,2000\noffice,Gill,7,3000\nHale,Gill,3,900"}, "metres"),
    ({"workers": [*WORKERS, ["Printed on 9 March"]]}, "stands alone"),
    ({"visits": [*VISITS, ["v3", *VISITS[2][1:]]]}, "the same client and start"),
    # Times.
    (visits({}, {"earliest": "4:30"}) | {"workers": WORKERS[:2]}, "write 16:30"),
    (visits({}, {"earliest": "01:00"}), "write 25:00"),
    *((workers({"available": cell}), "this is read as") for cell in ("7:00-10:00pm", "14:00-6:00", "2:00-9:00")),
    (workers({"available": "1020-1200"}), "minutes after midnight"),
    (workers({"available": "07:00-07:00"}), "has no length"),
    (workers({"available": ""}), "row 2, column E (available): '007' has no shift, though others have"),
    (workers({"available": "-"}), "could mean no limit"),
    ({"workers": PAIRED.format("Jury duty", "07:00", "14:00")}, "'Jury duty' is not understood"),
    ({"workers": PAIRED.format("08:00-12:00", "07:00", "14:00")}, "differs from the shift's start and end"),
    ({"workers": PAIRED.format("", "2:00", "9:00")}, "this is read as 02:00-09:00"),
    (workers({"Home by": "02:30"}), "is before the shift"),
    (workers({"Break": "11:00-13:00"}), "would be kept free"),
    (visits({}, {"End": "15:00"}), "is not the start plus the duration"),
    ({"visits": edited(VISITS, 0, latest="Window end")}, "to start by this time, or to end by it"),
    (visits({"date": "2026-03-02"}, {"date": "2026-03-03"}), "several dates"),
    (visits({"Day": "Mon"}, {"Day": "Tue"}), "column K (Day): the visits are on several dates"),
    (visits({"earliest": "2026-06-01T08:00Z"}), "is in UTC"),
    ({"settings": settings(timezone="GMT")}, "Write Europe/London, or UTC"),
    ({"workers": "id,Mon-Fri,Sat-Sun\n007,07:00-14:00,off"}, "the day that is planned, which is not known"),
    ({"absences": "worker,date\nAnn,03/04/2026", "settings": settings(date="2026-03-04")}, "day or its month first"),
    ({"absences": "worker,date,end date\nAnn,2026-03-01,", "settings": settings(date="2026-03-04")}, "has no end"),
    ({"absences": "worker\nAnne\n007"}, "Did you mean 'Ann'?"),
    ({"absences": "worker,Datum\nAnn,2026-03-01", "settings": settings(date="2026-03-04")}, "this holds dates"),
    (
        {"workers": "id,shift,Tue\n007,07:00-14:00,\nAnn,07:00-14:00,Y", "settings": settings(date="2026-03-10")},
        "no shift",
    ),
    ({"workers": "id,Mon,Tue\n007,07:00-14:00,", "settings": settings(date="2026-03-10")}, "no shift"),
    ({"workers": "id\n007", "shifts": "worker,start,end\n007,,"}, "no shift"),
    (workers({"Break": "13:00-13:30", "Home by": "12:00"}), "leaves no time for the break"),
    # What is missing, or there twice.
    ({"visits": edited(VISITS, 0, client="Skills")}, "two columns are headed 'skills'"),
    ({"visits": edited(VISITS, 0, duration="Dauer")}, "the column 'duration' is missing"),
    ({"visits": edited(VISITS, 0, lat="Breite", lon="Länge")}, "the places are missing"),
    ({"workers": edited(WORKERS, 0, lat="Breite", lon="Länge")}, "the homes are not read"),
]


@pytest.mark.parametrize(("tables", "told"), DOUBTS, ids=[told for _, told in DOUBTS])
def test_a_doubt_is_refused_and_each_of_its_readings_settles_it(files, tables, told):
    path = files(**tables)
    with pytest.raises(InputError) as caught:
        load_instance(path)
    [doubt, *_] = [doubt for doubt in caught.value.doubts if told in str(doubt)]
    assert str(doubt) in str(caught.value)
    for reading in doubt.readings:
        left = survey(path, DayMapping().settled(reading.entry)).doubts
        assert str(doubt) not in map(str, left), reading
    text, guesses, errors = draft(path, DayMapping())
    assert (errors, text.count("# CHECK")) == ([], guesses)
    if "tomorrow" not in text:
        (file := path.with_suffix(".yaml")).write_text(text, encoding="utf-8")
        assert load_instance(path, columns=file).visits


def test_every_doubt_comes_at_once_and_with_any_errors(folder):
    tables = visits({"Call type": "Double", "duration": "1.5", "Outcome": "Cancelled"}) | workers({"available": ""})
    assert "4 things to settle" in refusal(folder, **tables)
    told = refusal(folder, **tables, settings=settings(speed_kmh="fast"))
    assert "5 things to settle" in told
    assert "wsrp columns" in told


HARMLESS = {
    "Phone": ("0115 496 0001", "0115 496 0002"),
    "Mobile": ("07700-900123", "07700-900124"),
    "Key safe": ("0730", "1400"),
    "Postcode": ("NG1 1AA", "NG2 2BB"),
    "Town": ("north end", "north end"),
    "Title": ("Mrs", "Mr"),
    "Gender": ("F", "M"),
    "Date of birth": ("03/04/1941", "05/04/1941"),
    "Start of service": ("2019-01-01", "2024-05-06"),
    "Last updated": ("2026-03-01 09:15", "2026-03-02 17:40"),
    "Created by": ("Ann", "Ann"),
    "Coordinator": ("Ann", "Ann"),
    "Invoice to": ("Council", "Private"),
    "Account": ("10231", "10232"),
    "Service": ("Personal care", "Meal"),
    "Floor": ("1", "2"),
    "Comments": ("Cancelled last week, back on", "Ask for Ann"),
    "Pets": ("Y", "N"),
    "Outcome": ("", ""),
    "Branch": ("Leeds", "Leeds"),
}


@pytest.mark.parametrize("heading", HARMLESS)
def test_what_cannot_change_a_plan_passes_in_silence(folder, heading):
    first, second = ({heading: cell} for cell in HARMLESS[heading])
    on_both = workers(first, second) if heading not in ("Service", "Pets", "Floor") else {}
    read = folder(**visits(first, second), **on_both, contacts="Name,Phone,Born\nAnn,0115 496 0003,1980-01-02")
    assert planned(read).visits == folder().visits
    assert [note for note in read.notes if not isinstance(note, Assumption)] == ["The file 'contacts.csv' is ignored."]


@pytest.mark.parametrize(
    "cells", [{"earliest": "04:30"}, {"duration": "1.5 min"}, {"priority": "x2"}, {"area": "north east"}]
)
def test_a_plain_way_to_write_it_is_not_questioned(folder, cells):
    assert len(folder(**visits({}, cells), workers=edited(WORKERS[:2], available="always")).visits) == 2


def test_the_name_of_a_shift_that_is_given_is_not_questioned(folder):
    assert planned(folder(**workers({"Shift type": "Early"}, {"Shift type": "Night"}))) == folder()


def test_an_export_is_questioned_only_once_it_is_changed(folder, tmp_path):
    day = folder(visits=[*VISITS, ["v3", *VISITS[2][1:]]], mapping="sheets: {visits: {same_time: separate}}")
    save_instance(day, tmp_path / "out")
    assert load_instance(tmp_path / "out") == day
    file = tmp_path / "out" / "visits.csv"
    file.write_bytes(file.read_bytes().replace(b",45,", b",40,"))
    assert "the same client and start" in refusal(lambda: load_instance(tmp_path / "out"))


def test_doubts_are_data(files, wsrp):
    code, printed = wsrp("columns", str(files(**visits({"Call type": "Double"}))), "--json")
    [doubt] = json.loads(printed)["doubts"]
    assert (code, doubt["sheet"], doubt["rows"], doubt["column"], doubt["samples"]) == (
        0,
        "visits",
        [2],
        "K",
        ["Double"],
    )
    assert doubt["readings"][0]["entry"] == {"sheets": {"visits": {"columns": {"Call type": {"field": "workers"}}}}}
