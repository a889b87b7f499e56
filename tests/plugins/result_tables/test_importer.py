from pathlib import Path

import pytest

from wsrp_framework import InputError, Source
from wsrp_plugins.study.result_tables.importer import import_table, import_table5

EXPECTED = [("Köln", "ga", 1234.5, 2.25), ("Köln", "vns", None, None)]


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "table.csv").write_bytes(text.encode(encoding))
        return import_table(Source(tmp_path / "table.csv"))

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "instance,method,cost,seconds\nKöln,ga,1234.5,2.25\nKöln,vns,n/a,N/A\n",
        'My results\r\n\r\n Cost ,Instance,Time,Variant,remark\r\n"1,234.5", Köln ,2.25,ga,x\r\n,,,,\r\n,Köln,,vns,',
        "sep=;\ninstance;method;cost;seconds\nKöln;ga;1.234,5;2,25\nKöln;vns;-;-\n",
        "instance,ga,ga seconds,vns\nKöln,1234.5,2.25,n/a\n",
        '"Best" runs, by day\ninstance;ga;ga seconds;vns\nKöln;1 234,5;2,25;\nMean;1234,5;2,25;\nTotal:;1;1;\n',
        "instance\tga_cost\tga_seconds\tvns (cost)\tvns (seconds)\nKöln\t1.2345e3\t2.25\t\t\n",
    ],
)
def test_long_and_wide_tables_as_people_save_them(read, text, encoding):
    assert [(item.instance, item.method, item.cost, item.seconds) for item in read(text, encoding)] == EXPECTED


def test_optima_and_bounds_are_references(read):
    records = read("instance,optimal,lower bound,best known,ga\nx,5,4,6,7\n")
    found = [(record.reference, record.cost, record.lower_bound) for record in records]
    assert found == [(True, 5, 5), (True, None, 4), (True, 6, None), (False, 7, None)]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("", "no header row"),
        ('"instance, day",ga\nx,1\n', "no header row"),
        ("instance,method,cost\n", "no results below"),
        ("instance,method,seconds\nx,ga,1\n", "'cost' is missing"),
        ("instance,ga,GA\nx,1,2\n", "appears twice"),
        ("instance,ga,seconds\nx,1,2\n", "'seconds' is unclear"),
        ("instance,ga,vns_seconds\nx,1,2\n", "times but no costs"),
        ("instance,ga\nx,1\ny,fast\n", "line 3, column 'ga': expected a number"),
        ("instance,ga\nx,inf\n", "expected a number"),
        ("instance,ga\nx,1_0\n", "expected a number"),
        ("instance;ga\nx;1.5\ny;12,34\n", "expected a number"),
        ("instance,ga\nx,1,5\n", "line 2: has 3 cells"),
        ("instance,ga,vns\nx,1", "line 2: has 2 cells"),
        ('instance,ga\nx,"1\n', "check the quotes"),
        ("instance;ga\nx;1,234\n", "may or may not be in thousands"),
        ("instance;ga\nx;1,5\ny;1.234\n", "may or may not be in thousands"),
        ("instance,method,cost\nx,ga,1\ny,GA.,2\n", "look like one"),
        ("instance,ga\n,1\n", "the instance is empty"),
        ("instance,ga,ga time\nx,1,-2\n", "0 or more"),
    ],
)
def test_bad_tables(read, text, fault):
    with pytest.raises(InputError, match=fault):
        read(text)


def test_table5_is_bundled_with_credit():
    records = import_table5(Source(Path("table5")))
    assert len(records) == 18 + 28 + 4 * 42
    assert all("Algethami and Landa-Silva" in record.credit for record in records)
    assert import_table5(Source(Path("table6"))) is None


def test_a_comma_in_a_methods_name_is_no_delimiter(read):
    records = read("instance;ga pool=[ux,hux]\nx;1,5\ny;2,5\n")
    assert [(item.method, item.cost) for item in records] == [("ga pool=[ux,hux]", 1.5), ("ga pool=[ux,hux]", 2.5)]
