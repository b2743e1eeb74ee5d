import pytest

from hubfinder.errors import InputError
from hubfinder.tables.coordinates import parse_coordinate


@pytest.mark.parametrize(
    "cell",
    [
        "-45.51", "−45,51", "– 45.51", "45.51-", "-45.51°", "45.51 S", "S45.51", "45.51°s",
        "-45.51 S", "45.51 degrees South",
        "45°30'36\"S", "45º 30′ 36″ S", "45°30’36”S", "45°30'36''S",
        "45°30'36s", "-45°30.6'",
        "S 45 30 36", "45:30:36S", "45-30-36.0S", "-45d30m36s", "45d30m36S", "453036S",
        "S4530.6", "45 30' 36\" S", "-4.551E+01", "－４５．５１", "'-45.51", "\u200e-45.51",
    ],
)  # fmt: skip
def test_ways_to_write_one_latitude(cell):
    assert parse_coordinate(cell, "latitude") == pytest.approx(-45.51, abs=1e-12)


@pytest.mark.parametrize(
    ("cell", "degrees"),
    [("-0°30'", -0.5), ("0733412W", -73.57), ("73E", 73), ("180", 180), ("45d30m36s", 45.51)],
)
def test_longitudes(cell, degrees):
    assert parse_coordinate(cell, "longitude") == pytest.approx(degrees, abs=1e-12)


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        (" ", "missing"),
        ("90.01", "not between"),
        ("4551", "not between"),
        ("1e999", "not between"),
        ("45 W", "hemisphere W"),
        ("-45 N", "disagree"),
        ("45°60'", "more than 59"),
        ("45.5°30'", "fraction"),
        *[
            (cell, "not a coordinate")
            for cell in ("nan", "45.510.000", "45 O", "N45S", "4_5", "4²", "--4", "45.5, 10")
        ],
    ],
)
def test_refusals(cell, words):
    with pytest.raises(InputError, match=words):
        parse_coordinate(cell, "latitude")
