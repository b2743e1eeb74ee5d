"""A right value or a HubfinderError, and nothing else. HYPOTHESIS_PROFILE=long fuzzes at length."""

import csv
import io
import json
import math
from fractions import Fraction

import pytest
from hypothesis import assume, example, given
from hypothesis import strategies as st

from hubfinder import find_hubs
from hubfinder.errors import HubfinderError
from hubfinder.reporting import Reporter
from hubfinder.sources import load_airports, load_sites, site_costs
from hubfinder.sources.total_rows import says_total
from hubfinder.tables.cells import clean
from hubfinder.tables.coordinates import parse_coordinate, read_coordinates
from tests.sources.ourairports.server import airports
from tests.sources.weighing import load_weights
from tests.tables.test_formats import HEADER, saved, workbook

SITES = 'region,id,name,latitude,longitude,cost\nQuébec,1,"A, b",45.5,-73.5,1\nB,2,C,46,-74,2.5\n'
SEEDS = {
    "sites": SITES.encode(),
    "workbook": saved(workbook([HEADER, ["A", 1, "S", 45.5, -73.5]])),
    "weights": b'region;weight\nA;1,5\nB;"2.000"\n',
    "airports": airports(3),
}
PIECES = [bytes([c]) for c in b'\0\t\n\r ",;|.-#=\\{[e09\xe9\xff'] + ["°".encode(), b"sep=", b"lat"]
JSON = st.recursive(
    st.none()
    | st.booleans()
    | st.floats()
    | st.integers()
    | st.sampled_from(["Point", "A", "\ud800", "1"]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(
            st.sampled_from(["type", "coordinates", "region", "name", "", "id"]), inner
        )
    ),
    max_leaves=6,
)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz") / "file"


def attempt(load):
    try:
        return load()
    except HubfinderError as error:
        message = str(error)
    assert message.isprintable()
    return None


def check_sites(path):
    table = attempt(lambda: load_sites(path, reporter=Reporter()))
    if table is not None:
        sites = table.sites
        assert sites["ident"].is_unique
        assert sites.columns.is_unique
        assert all(sites["ident"])
        if not all(sites["region"]):
            plan = find_hubs(sites=path)
            assert all(plan.hubs["region"])
            assert any("with no value for region" in notice for notice in plan.notices)
        assert sites["latitude"].between(-90, 90).all()
        assert sites["longitude"].between(-180, 180).all()
        sites.to_csv().encode()
        costs = attempt(lambda: site_costs(table, "cost", range(len(sites))))
        assert costs is None or all(0 <= cost < math.inf for cost in costs)


@given(
    st.integers(0, 180 * 360_000 - 1),
    st.booleans(),
    st.sampled_from(
        ["{d}°{m}'{s}\"", "{d}º {m}′ {s}″", "{d} {m} {s}", "{d}:{m:02}:{s}", "{d}d{m}m{s}s"]
    ),
    st.sampled_from(["{sign}{}", "{}{side}", "{side} {}", " {} {side} "]),
    st.sampled_from(".,"),
    st.sampled_from("-−–"),
)
def test_degrees_minutes_and_seconds(hundredths, west, form, frame, mark, minus):
    degrees, rest = divmod(hundredths, 360_000)
    minutes, rest = divmod(rest, 6000)
    text = form.format(d=degrees, m=minutes, s=f"{rest // 100}{mark}{rest % 100:02}")
    cell = frame.format(text, sign=minus * west, side="EW"[west])
    expected = float(Fraction(hundredths, 360_000)) * (-1) ** west
    assert parse_coordinate(cell, "longitude") == pytest.approx(expected, abs=1e-12)


@given(st.floats(-90, 90), st.sampled_from(".,"))
def test_a_decimal_coordinate_is_exact(value, mark):
    assert parse_coordinate(repr(value).replace(".", mark), "latitude") == value


@given(st.text("0123456789 .,-+eE°'\"NSWdms:_−") | st.text())
def test_any_text_is_a_coordinate_or_refused_and_the_fast_path_agrees(cell):
    value = attempt(lambda: parse_coordinate(cell, "latitude"))
    (fast,) = read_coordinates([cell], "latitude")
    assert math.isnan(fast) if value is None else fast == value and abs(value) <= 90


@given(
    st.lists(st.tuples(st.integers(1, 10**10), st.integers(0, 4)), min_size=1, max_size=4),
    st.sampled_from([(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\xa0")]),
    st.sampled_from(",;\t"),
)
def test_a_weight_is_right_or_the_doubt_is_stated(path, numbers, style, delimiter):
    mark, group = style
    values = [digits / 10**places for digits, places in numbers]
    cells = [
        f"{value:,.{places}f}".translate({ord("."): mark, ord(","): group})
        for value, (_, places) in zip(values, numbers, strict=True)
    ]
    rows = [f"region{delimiter}weight", *(f'R{i}{delimiter}"{c}"' for i, c in enumerate(cells))]
    path.write_text("\n".join(rows), encoding="utf-8")
    reporter = Reporter()
    weights = attempt(lambda: load_weights(path, reporter=reporter))
    if weights is None or reporter.notices:
        assert any(cell[-4:-3] in {".", ","} for cell in cells)
    elif (delimiter, group) != (",", "."):  # 1.234 between commas is a decimal by the CSV custom
        assert [weight.weight for weight in weights] == values


@given(
    st.lists(
        st.tuples(st.text(min_size=1, max_size=12), st.floats(-90, 90), st.floats(-180, 180)),
        min_size=1,
        max_size=5,
    ),
    st.permutations(range(5)),
    st.sampled_from(",;\t|"),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_what_a_csv_writer_wrote_is_read_back(path, rows, order, delimiter, end, encoding, quoting):
    assume(all(clean(name) and name.replace("\n", "").isprintable() for name, _, _ in rows))
    # A row called Total whose coordinates sum up the others is no site.
    assume(not says_total(clean(rows[-1][0])))
    out = io.StringIO()
    table = [HEADER, *(["A", f"S{i}", *row] for i, row in enumerate(rows))]
    writer = csv.writer(out, delimiter=delimiter, lineterminator="\n", quoting=quoting)
    writer.writerows([row[i] for i in order] for row in table)
    path.write_bytes(out.getvalue().replace("\n", end).encode(encoding))
    sites = load_sites(path, reporter=Reporter()).sites
    found = sites[["name", "latitude", "longitude"]].to_numpy().tolist()
    assert found == [[clean(name), north, east] for name, north, east in rows]


@pytest.mark.parametrize("kind", SEEDS)
@example(edits=[(SEEDS["sites"].index(b"\nB,"), 2, b"\n")])
@given(
    st.lists(
        st.tuples(
            st.integers(0, 10**6),
            st.integers(0, 6),
            st.sampled_from(PIECES) | st.binary(max_size=4),
        ),
        max_size=5,
    )
)
def test_a_damaged_file_is_read_or_refused(path, kind, edits):
    content = SEEDS[kind]
    for position, length, piece in edits:
        start = position % (len(content) + 1)
        content = content[:start] + piece + content[start + length :]
    path.write_bytes(content)
    if kind == "weights":
        weights = attempt(lambda: load_weights(path, reporter=Reporter())) or []
        assert all(weight.region and 0 < weight.weight < math.inf for weight in weights)
    elif kind == "airports":
        table = attempt(lambda: load_airports(None, data=path, reporter=Reporter()))
        assert table is None or not (table.sites["latitude"].abs() > 90).any()
    else:
        check_sites(path)


@given(
    st.binary(max_size=60) | st.lists(st.sampled_from([*PIECES, b"region", b"lon"])).map(b"".join)
)
def test_any_bytes_are_read_or_refused(path, content):
    path.write_bytes(content)
    check_sites(path)
    attempt(lambda: load_weights(path, reporter=Reporter()))


@given(
    st.sampled_from(["features", "crs", "geometry", "properties", "id", "coordinates", "cost"]),
    JSON,
)
def test_any_geojson_is_read_or_refused(path, key, value):
    point = {"type": "Point", "coordinates": [1, 2]}
    properties = {"region": "A", "name": "S", "cost": 1}
    feature = {"geometry": point, "properties": properties, "id": 1}
    top = {"features": [feature], "crs": None}
    next(part for part in (top, feature, point, properties) if key in part)[key] = value
    path.write_text(json.dumps(top))
    check_sites(path)
