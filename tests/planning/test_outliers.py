import shlex

import numpy as np

from hubfinder import find_hubs


def region(code, latitude, longitude, count=30):
    places = np.random.default_rng(count).normal([latitude, longitude], 1.5, (count, 2))
    return [(f"{code}{n}", f"CA-{code}", *place) for n, place in enumerate(places)]


COUNTRY = [*region("BC", 52, -124), *region("MB", 53, -98), *region("NS", 46, -64)]


def alarms(plan):
    return [notice for notice in plan.notices if "misplaced" in notice]


def test_a_country_in_order_raises_no_alarm(airports):
    assert alarms(find_hubs("CA", data=airports(*COUNTRY))) == []


def test_a_planted_row_is_kept_and_named_with_the_option_that_removes_it(airports):
    data = airports(*COUNTRY, ("BAD 1", "CA-BC", 53, -95))
    plan = find_hubs("CA", data=data)
    assert "BAD 1" in set(plan.hubs["ident"])
    (alarm,) = alarms(plan)
    option, code = shlex.split(alarm.partition(" add ")[2])
    assert (option, code) == ("--exclude", "BAD 1")
    assert alarms(find_hubs("CA", data=data, exclude=code)) == []
    assert alarms(find_hubs("CA", data=data, fix=code)) == []


def test_two_rows_misplaced_together_do_not_hide_each_other(airports):
    data = airports(*COUNTRY, ("BAD1", "CA-BC", 53, -95), ("BAD2", "CA-BC", 53.01, -95))
    assert len(alarms(find_hubs("CA", data=data))) == 1


def test_sites_outside_the_preset_show_where_the_region_lies(airports):
    large = {"type": "large_airport"}
    data = airports(*COUNTRY, ("BAD", "CA-BC", 53, -95, large), ("OK", "CA-NS", 46, -64, large))
    (alarm,) = alarms(find_hubs("CA", data=data, candidates="large"))
    # --exclude would be refused, as the region has no other large airport.
    assert alarm.endswith("only candidate. If it is misplaced, add --skip-region CA-BC")
    assert alarms(find_hubs("CA", data=data, candidates="large", skip_region="CA-BC")) == []
    filled = {"data": data, "candidates": "large", "fill_regions": True}
    assert alarms(find_hubs("CA", **filled))[0].endswith("--exclude BAD")
    assert alarms(find_hubs("CA", **filled, exclude="BAD")) == []


def test_many_strays_are_all_named(airports):
    rows = [row for n in range(8) for row in region(f"R{n}X", 60, -130 + 10 * n)]
    planted = [(f"BAD{n}", f"CA-R{n}X", 40, -95 + n / 10) for n in range(8)]
    text = " ".join(alarms(find_hubs("CA", data=airports(*rows, *planted))))
    assert all(ident in text for ident, *_ in planted)


def test_sanikiluaq_is_genuine():
    plan = find_hubs("CA", candidates="all")
    assert "CYSK" in set(plan.hubs["ident"])
    assert not any("CYSK" in alarm for alarm in alarms(plan))


def test_western_sydney_is_not_in_western_australia(ourairports):
    (alarm,) = alarms(find_hubs("AU", data=ourairports, candidates="major"))
    assert alarm.endswith("--exclude AU-0539")
