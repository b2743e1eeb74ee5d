"""A page of each kind, made once."""

from functools import cache
from pathlib import Path

import hubfinder
from tests.output.map.pages import airports, html_of

EXAMPLES = Path(__file__).parents[3] / "examples"
PEOPLE = {"demand": "population"}
UNITED_STATES = PEOPLE | {"country": "US", "national_hubs": 4}
DEPOTS = {
    "sites": EXAMPLES / "depots.csv",
    "demand": EXAMPLES / "customers.csv",
    "distances": EXAMPLES / "minutes.csv",
    "distance_unit": "min",
    "open_hubs": 6,
    "capacity": 320,
}
PLANS = {
    "spread": {"country": "CA", "min_runway": 1500, "paved": True},
    "links": PEOPLE | {"country": "BR", "national_hubs": 3, "trunk_rate": 0.1},
    "flows": PEOPLE | {"country": "CA", "national_hubs": 2, "flows": EXAMPLES / "journeys.csv"},
    "cover": PEOPLE | {"country": "AU", "within": 200, "cover": "75%"},
    "capacity": DEPOTS,
}
KINDS = [*PLANS, "sweep", "comparison"]


@cache
def page_of(kind):
    if kind == "sweep":
        options = PEOPLE | {"national_hubs": 2, "trunk_rate": 0.1, "title": "North"}
        return hubfinder.sweep("CA", offline=True, max_leg=[900, 2200, 3000], **options).to_html()
    if kind == "comparison":
        a = airports("CA", **PEOPLE, title="North")
        b = airports("CA", **PEOPLE, title="North", fix="YYC", national_hubs=2, air_rate=0.3)
        return hubfinder.compare(a, b).to_html()
    return html_of(airports(**PLANS[kind], title="North"))
