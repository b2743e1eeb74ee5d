"""The page of a plan for travel shows that plan, and offers nothing that only spread has."""

import pytest
from pyproj import Geod

from tests.output.map.pages import airports

pytestmark = pytest.mark.browser


@pytest.mark.parametrize("count", [1, 3])
def test_each_spoke_runs_to_its_own_national_hub(visit, count):
    plan = airports("AU", demand="population", national_hubs=count)
    page, ends = visit(plan), plan.national_hubs.set_index("ident")
    assert page.hubs() == plan.hubs["ident"].tolist()
    assert page.distances() == pytest.approx(plan.hubs["distance_km"].tolist(), abs=0.5)
    for hub in plan.hubs.itertuples():
        end = ends.loc[hub.national_hub]
        ((longitude, latitude),) = Geod(ellps="WGS84").npts(
            hub.longitude, hub.latitude, end["longitude"], end["latitude"], 1
        )
        assert page.is_painted("hubs", latitude, longitude)


def test_the_page_names_the_unit_and_the_towns_and_has_no_centre_to_drag(visit):
    plan = airports("AU", demand="population", national_hubs=3)
    page = visit(plan)
    text = page.page.inner_text("body")
    for expected in ("person-km", "GeoNames", *plan.national_hubs["name"]):
        assert expected in text
    assert "km²" not in text
    assert page.texts(".hf-handle") == []
