import pytest

from wsrp_framework import load_instance, solve
from wsrp_framework.io import standins
from wsrp_framework.model.formats.instance_json import fingerprint
from wsrp_framework.model.validation.faults import faults

# Stored results refer to these, so they must never change.
FINGERPRINTS = {
    "A01": "28e0f20b4b731b3d",
    "A02": "625cf52b3b9c5992",
    "A03": "77aed7b9f434ae6f",
    "A04": "b58a747a7c4f868d",
    "A05": "6d0077d38b5bb67d",
    "A06": "e612bbc8085b64fe",
    "A07": "042789fafa546be8",
    "B01": "93c32bf5a87cc65c",
    "B02": "4fe35db8f02bdd81",
    "B03": "6b1805794eca0076",
    "B04": "0d0607043d327fbe",
    "B05": "4c42fa08b2aa3893",
    "B06": "e5655427148006ab",
    "B07": "f8d4ed317166384f",
    "C01": "901b1f7e0ad4441c",
    "C02": "31f65acbf16b4440",
    "C03": "c771f22944ca6ef9",
    "C04": "7dc82a5a12a0ed87",
    "C05": "721d847feca0cc5c",
    "C06": "a28745937205a5c9",
    "C07": "0e9128fc09a157b2",
    "D01": "ed60e7212a367e90",
    "D02": "5d64696f403a3ac3",
    "D03": "de3dd11c6fd0d358",
    "D04": "edbe30e983a0f9ab",
    "D05": "c6ff14e85af88d8b",
    "D06": "618e51517a0af3bb",
    "D07": "573f2291b6061ab8",
    "E01": "22a127c770050dba",
    "E02": "3119332f647ae65f",
    "E03": "7af80847215038c0",
    "E04": "58b978c0c8d43ac3",
    "E05": "9f6bf018bb44cf5e",
    "E06": "5aa5075731dd8d17",
    "E07": "7a74889d9f9f0796",
    "F01": "4b34a3d25cb0c006",
    "F02": "f935f22f91ccaa78",
    "F03": "9347873659d65090",
    "F04": "b7b8ce1fd6b5ec5f",
    "F05": "d3ea7820eebd9121",
    "F06": "3b717701c13cb4d9",
    "F07": "6d1f58c36dd23bbc",
}


@pytest.mark.parametrize("name", FINGERPRINTS)
def test_a_stand_in_has_its_size_and_never_drifts(name):
    day = load_instance(name)
    assert (len(day.visits), len(day.workers), len({visit.area for visit in day.visits})) == standins.SIZES[name]
    assert (fingerprint(day), faults(day), day.is_fixed_time) == (FINGERPRINTS[name], [], True)
    assert "stand-in" in day.notes[0]


@pytest.mark.parametrize("name", ["A06", "B06", "D06", "D07"])
def test_the_tightest_days_can_be_filled_but_are_short_of_staff(name):
    result = solve(name, generations=3)
    assert (result.score.unfilled, result.score.terms["availability"] > 0) == ({}, True)
