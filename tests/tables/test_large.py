"""A large regular body is split by a library, and must read just as it does row by row."""

import csv
import io
from unittest import mock

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hubfinder.errors import HubfinderError
from hubfinder.reporting import Reporter
from hubfinder.sources import load_airports, load_sites
from hubfinder.tables.formats import delimited, regular

HEADER = [
    "ident", "type", "name", "latitude_deg", "longitude_deg", "iso_country", "iso_region",
    "scheduled_service", "region", "elevation_ft",
]  # fmt: skip
CELLS = [
    "", " ", " a ", "\ta", "a,b", "a;b", "a, b", 'say "so"', "NA", "nan", "null", "True", "007",
    "1.10", "1e2", "-0", "45,5", "45°30'", "inf", "e\u0301", "\xa0é\u200b", "🛫", '="007"',
    "# note",
    "ident", "Notes", "two\nlines", "\x1c", "a\u2028b", "59.947733000000007", "0.30000000000000004",
]  # fmt: skip
DAMAGE = ['"', '""', ' "', ",", "\n", "\n\n", "\n# note\n", "\n" + ",".join(HEADER) + "\n", "\\"]
STORAGES = ["python", "pyarrow"]


def text_of(changes=(), delimiter=",", quoting=csv.QUOTE_MINIMAL, top=""):
    rows = [
        [
            f"A{i}",
            "heliport",
            f"Pad {i}",
            40 + i / 7 % 9,
            -70 - i / 3 % 9,
            "US",
            "US-NY",
            "no",
            "R",
            i,
        ]
        for i in range(220)
    ]
    for row, column, cell in changes:
        rows[row][column] = cell
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, quoting=quoting).writerows([HEADER, *rows])
    return top + out.getvalue()


def outcomes(path, large):
    """Return what is read as airports and as sites, and whether a library split it."""
    found, split = [], []

    def watched(*arguments):
        split.append(regular.split_regular(*arguments))
        return split[-1]

    with (
        mock.patch.multiple(delimited, _LARGE=large, split_regular=watched),
        mock.patch.object(regular, "_PIECE", 5000),
    ):
        for load in (
            lambda reporter: load_airports(None, data=path, reporter=reporter),
            lambda reporter: load_sites(path, reporter=reporter),
        ):
            reporter = Reporter()
            try:
                inventory = load(reporter)
                found += [inventory.sites, list(inventory.origin.rows), reporter.notices]
            except HubfinderError as error:
                found.append(str(error))
    return found, bool(split) and all(split)


def is_split_and_the_same(path, text, storage):
    path.write_bytes(text.encode())
    with pd.option_context("mode.string_storage", storage):
        (quick, is_split), (slow, _) = outcomes(path, 10_000), outcomes(path, 10**9)
    for ours, theirs in zip(quick, slow, strict=True):
        if isinstance(theirs, pd.DataFrame):
            pd.testing.assert_frame_equal(ours, theirs, check_exact=True)
        else:
            assert ours == theirs
    return is_split


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("large") / "file.csv"


@pytest.mark.parametrize("storage", STORAGES)
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
@pytest.mark.parametrize("top", ["", "\ufeff", "Airfields of Nová Ves\r\n\r\n", "sep=;\r\n"])
def test_a_regular_body_is_split_at_once(path, storage, quoting, top):
    cells = [cell for cell in CELLS if "\n" not in cell]
    changes = [(7 * row, 2, cell) for row, cell in enumerate(cells)]
    assert is_split_and_the_same(path, text_of(changes, ";", quoting, top), storage)


@pytest.mark.parametrize("storage", STORAGES)
@pytest.mark.parametrize(
    ("old", "new"),
    [("Pad 200", '"Big" pad'), ("Pad 200,", ""), ("Pad 200", "a,b"), ("Pad 200", '"open')],
)
def test_an_irregular_one_is_not(path, storage, old, new):
    assert not is_split_and_the_same(path, text_of().replace(old, new), storage)


@pytest.mark.parametrize("storage", STORAGES)
@pytest.mark.parametrize("cell", ["", "007", "+7", "-7", "0.5", "nan", "9007199254740993", "7 ft"])
def test_a_numeric_column_loses_nothing(path, storage, cell):
    assert is_split_and_the_same(path, text_of([(200, 9, cell)]), storage)


@settings(max_examples=settings().max_examples // 3)
@given(
    st.lists(st.tuples(st.integers(0, 219), st.integers(0, 9), st.sampled_from(CELLS)), max_size=4),
    st.sampled_from(",;\t|"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.lists(st.tuples(st.integers(0, 20_000), st.sampled_from(DAMAGE)), max_size=2),
    st.sampled_from(STORAGES),
)
@pytest.mark.slow
def test_any_large_file_reads_as_it_does_row_by_row(path, changes, mark, quoting, damage, storage):
    # A column that is known to hold numbers is read as such where every cell is one.
    changes = [each for each in changes if each[1] != 9 or each[2] not in ("1e2", "-0")]
    text = text_of(changes, mark, quoting)
    for at, piece in damage:
        text = text[:at] + piece + text[at:]
    is_split_and_the_same(path, text, storage)
