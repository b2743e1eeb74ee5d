"""Under any headers a clean file gives the same plan, or a message says what to name."""

import csv
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hubfinder import InputError, find_hubs

TABLES = {
    "sites": [
        ["region", "name", "lat", "lat_min", "NS", "lon", "lon_min", "EW"],
        ["BA", "Juazeiro", 9, 25, "S", 40, 30, "W"],
        ["BA", "Salvador", 12, 58, "S", 38, 29, "W"],
        ["PE", "Recife", 8, 3, "S", 34, 53, "W"],
        ["RR", "Boa Vista", 2, 49, "N", 60, 40, "W"],
    ],
    "demand": [
        ["name", "state", "country", "lat", "lon", "tonnes"],
        ["Loja A", "BA", "Brasil", -9.42, -40.5, 41],
        ["Loja B", "PE", "Brasil", -9.39, -40.52, 25],
        ["Loja C", "MA", "Brasil", -5.1, -42.84, 37],
        ["Loja D", "", "Paraguay", -25.51, -54.62, 19],
        ["Soma", "", "", -14, -51, 122],
    ],
    "weights": [
        ["code", "state", "year", "weight"],
        ["BA", "Bahia", 2022, 141],
        ["CE", "Ceará", 2022, 88],
        ["PA", "Pará", 2022, 81],
    ],
    "flows": [
        ["carrier", "origin", "destination", "year", "passengers"],
        ["Azul", "GRU", "REC", 2025, 410],
        ["Gol", "REC", "MAO", 2025, 75],
        ["Gol", "MAO", "GRU", 2025, 160],
    ],
    "distances": [
        ["site", "place", "minutes"],
        *(["Recife", f"Loja {each}", 50 + 7 * at] for at, each in enumerate("ABCD")),
        *(["Salvador", f"Loja {each}", 90 - 20 * at] for at, each in enumerate("ABCD")),
    ],
}
# A header that names another role is believed, so these name none: they have two consonants first.
HEADERS = st.builds(
    str.__add__,
    st.sampled_from(["qx", "Zq ", "列", "Столб_", "ÇQ", "عم"]),
    st.text("bfjkqvz_ 019éß界", max_size=6).map(str.strip),
)
ADVICE = re.compile(r"--[a-z]+-columns?\b")


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("headers")

    def saved(kind, headers=None):
        with (path := folder / f"{kind}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([headers or TABLES[kind][0], *TABLES[kind][1:]])
        return path

    def planned(kind, headers=None):
        """Return what a plan is made of, and what it says about its file."""
        options = {"sites": {}, "distances": {"open_hubs": 1}}.get(kind, {"country": "BR"})
        if kind == "distances":
            options |= {"sites": saved("sites"), "demand": saved("demand")}
        plan = find_hubs(**options, **{kind: saved(kind, headers)})
        hubs = plan.hubs[["region", "latitude", "longitude", "weight"]].to_numpy().tolist()
        return (plan.cost, hubs), " ".join(plan.notices)

    return planned


@pytest.fixture(scope="module")
def due(planned):
    return {kind: planned(kind)[0] for kind in TABLES}


@pytest.mark.slow
@pytest.mark.parametrize("kind", TABLES)
@settings(max_examples=min(settings().max_examples // 2, 500))
@given(st.lists(st.none() | HEADERS, min_size=8, max_size=8))
def test_any_headers_give_the_same_plan_or_say_what_to_name(planned, due, kind, names):
    headers = [new or old for old, new in zip(TABLES[kind][0], names, strict=False)]
    try:
        found, said = planned(kind, headers)
    except InputError as error:
        found, said = None, str(error)
    # Of the notices, only that about an amount which was not found excuses another plan.
    is_told = (found is None or "each place counts 1" in said) and ADVICE.search(said)
    assert found == due[kind] or is_told
