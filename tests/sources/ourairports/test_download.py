"""A bad download never replaces good data, always ends, and says what happened."""

import gzip
import hashlib
import time

import pytest

from hubfinder.errors import DataError
from hubfinder.reporting import Reporter
from hubfinder.sources import data_status, load_airports, update_data
from hubfinder.sources.ourairports import download, update
from hubfinder.sources.ourairports.archive import open_snapshot
from hubfinder.tables import limits
from tests.sources.ourairports import server as serve

LOGIN = b"<!DOCTYPE html>\n<html><body><form>Sign in, please</form></body></html>\n"
FAULTS = {
    "empty": (serve.body(b""), "airports.csv is empty"),
    "header only": (serve.body(serve.HEADER.encode()), "a header but no airports"),
    "cut at a line end": (
        serve.body(serve.airports(40)),
        "40 rows where the last good copy has 60",
    ),
    "cut in a row": (serve.unsized(serve.airports()[:-12]), "in the middle of a row"),
    "dropped": (serve.dropped, "connection was dropped"),
    "dropped between chunks": (serve.dropped_chunk, "connection was dropped"),
    "hung up": (serve.hung_up, "connection was dropped"),
    "login page": (serve.body(LOGIN), "a web page"),
    "another table": (serve.body(serve.REGIONS), "no ident column"),
    "no coordinates": (
        serve.body(serve.airports().replace(b",-7", b",x")),
        "no usable coordinates",
    ),
    "repeated ident": (serve.body(serve.airports().replace(b"T-00002", b"T-00001")), "repeated"),
    "404": (serve.status(404), "404 Not Found"),
    "429": (serve.status(429), "429 Too Many Requests"),
    "500": (serve.status(500), "500 Internal Server Error"),
    "503 for an hour": (serve.status(503, Retry_After=3600), "a wait of 3600 seconds"),
    "partial content": (serve.status(206), "206"),
    "silence": (serve.silent, "did not answer"),
    "trickling headers": (serve.trickling_headers, "did not answer"),
    "stall": (serve.stalled, "stalled"),
    "trickle": (serve.trickle, "too slow"),
    "redirect loop": (serve.loop, "redirects in a loop"),
    "endless": (serve.endless, "larger than the limit"),
    "announced too large": (serve.status(200, Content_Length=10**12), "larger than the limit"),
    "expands too far": (serve.packed(gzip.compress(bytes(5_000_000))), "larger than the limit"),
    "bad compression": (serve.packed(b"not gzip at all"), "compression is damaged"),
}
WAITS = {
    "silence": "ANSWER_SECONDS",
    "trickling headers": "ANSWER_SECONDS",
    "stall": "STALL_SECONDS",
    "trickle": "STALL_SECONDS",
}


@pytest.mark.parametrize("compress", [False, True])
def test_the_first_run_downloads_and_the_second_uses_the_cache(server, compress):
    server.compress = compress
    steps = []
    reporter = Reporter(lambda *step: steps.append(step))
    first = load_airports(["CA"], reporter=reporter)
    second = load_airports(["CA"], reporter=reporter)
    assert (first.data.source, second.data.source) == ("download", "cache")
    assert first.data.sha256 == second.data.sha256 == hashlib.sha256(serve.airports()).hexdigest()
    assert first.data.date == "2020-03-03"
    assert first.sites.equals(second.sites)
    assert len(first.sites) == 40
    assert first.sites.loc[0, ["name", "region_name"]].tolist() == ["Aéroport 0", "Québec"]
    assert [name for name, _ in server.requests] == list(server.files)
    assert all(headers["User-Agent"].startswith("hubfinder/") for _, headers in server.requests)
    assert ("Downloading airports.csv", 1.0) in steps
    assert reporter.notices == []


@pytest.mark.parametrize("name", FAULTS)
def test_a_bad_download_keeps_the_cache(name, server, warm, reporter, monkeypatch):
    if name in WAITS:
        monkeypatch.setattr(download, WAITS[name], 0.25)
    monkeypatch.setattr(limits, "MAX_BYTES", 1_000_000)
    good = warm.read_bytes()
    server.faults["airports.csv"], cause = FAULTS[name]
    table = load_airports(None, refresh=True, reporter=reporter)
    assert (table.data.source, len(table.sites)) == ("cache", 60)
    (notice,) = reporter.notices
    assert cause in notice
    assert "cached airport data of 2020-03-03" in notice
    with pytest.raises(DataError, match=cause):
        update_data(reporter=reporter)
    assert warm.read_bytes() == good


@pytest.mark.parametrize("name", ["regions.csv", "countries.csv"])
@pytest.mark.parametrize(
    "fault",
    [serve.status(404), *map(serve.body, (b"code,name\n", b"code,name\nCA,Canada\n", LOGIN))],
)
def test_the_three_files_change_together(name, fault, server, warm, reporter):
    good = warm.read_bytes()
    server.files["airports.csv"] = serve.airports(name="Newer")
    server.faults[name] = fault
    with pytest.raises(DataError, match=name):
        update_data(reporter=reporter)
    assert warm.read_bytes() == good


def test_without_a_cache_the_snapshot_serves_and_the_next_run_does_not_wait(server, reporter):
    server.faults["airports.csv"] = serve.status(404)
    for _ in range(2):
        assert load_airports(["IS"], reporter=reporter).data.source == "snapshot"
    assert len(server.requests) == 1
    assert len(reporter.notices) == 2
    assert all("bundled snapshot" in n and "404" in n and "days old" in n for n in reporter.notices)
    server.faults.clear()
    assert load_airports(["CA"], refresh=True, reporter=reporter).data.source == "download"


def test_the_pause_after_a_failure_ends(server, reporter, monkeypatch):
    server.faults["airports.csv"] = [serve.status(404)]
    load_airports(["IS"], reporter=reporter)
    later = time.time() + 3601
    monkeypatch.setattr(time, "time", lambda: later)
    assert load_airports(["CA"], reporter=reporter).data.source == "download"


def test_a_server_that_is_gone(server, reporter):
    server.stop()
    assert load_airports(["IS"], reporter=reporter).data.source == "snapshot"
    assert "could not be reached" in reporter.notices[0]


@pytest.mark.parametrize(
    "fault", [serve.status(503), serve.status(429), serve.dropped, serve.hung_up]
)
def test_a_passing_fault_is_tried_again(fault, server, warm, reporter):
    server.files["airports.csv"] = serve.airports(61)
    server.faults["airports.csv"] = [fault, fault]
    assert update_data(reporter=reporter).rows == 61


@pytest.mark.parametrize(
    ("fault", "waits"),
    [
        (serve.status(500), [0.01, 0.02]),
        (serve.status(429, Retry_After=7), [7, 7]),
        (serve.status(429, Retry_After="soon"), [0.01, 0.02]),
        (serve.status(429, Retry_After=11), []),
        (serve.status(429, Retry_After="Fri, 01 Jan 2100 00:00:00 GMT"), []),
        (serve.status(404), []),
    ],
)
def test_back_off_and_retry_after(fault, waits, server, reporter, monkeypatch):
    slept = []
    monkeypatch.setattr(time, "sleep", slept.append)
    server.faults["airports.csv"] = fault
    with pytest.raises(DataError):
        update_data(reporter=reporter)
    assert slept == waits
    assert len(server.requests) == len(waits) + 1


def test_the_whole_download_has_a_deadline(server, reporter, monkeypatch):
    monkeypatch.setattr(download, "TOTAL_SECONDS", 0.3)
    monkeypatch.setattr(download, "STALL_BYTES", 1)
    server.faults["airports.csv"] = serve.trickle
    with pytest.raises(DataError, match="took over"):
        update_data(reporter=reporter)


def test_a_redirect_is_followed_without_reading_its_body(server, reporter):
    server.faults["airports.csv"] = serve.endless_redirect
    assert update_data(reporter=reporter).rows == 60


def test_unchanged_files_are_not_fetched_again(server, warm, reporter):
    before = data_status()
    assert update_data(reporter=reporter).sha256 == before.sha256
    assert (len(server.requests), server.sent) == (4, [])

    server.files["regions.csv"] = serve.REGIONS.replace(b"Khomas", b"Highlands")
    table = load_airports(["NA"], refresh=True, reporter=reporter)
    assert server.sent == ["regions.csv"]
    assert (set(table.sites["region_name"]), len(table.sites)) == ({"Highlands"}, 20)

    server.files["airports.csv"] = serve.airports(63)
    table = load_airports(["NA"], refresh=True, reporter=reporter)
    assert server.sent == ["regions.csv", "airports.csv"]
    assert (set(table.sites["region_name"]), len(table.sites)) == ({"Highlands"}, 21)


def test_an_etag_goes_only_to_the_address_that_gave_it(server, warm, reporter, monkeypatch):
    monkeypatch.setenv("HUBFINDER_DATA_URL", server.url + "mirror")
    update_data(reporter=reporter)
    assert server.sent == list(server.files)


def test_not_modified_is_no_answer_to_a_first_request(server, reporter):
    server.faults["airports.csv"] = serve.status(304)
    with pytest.raises(DataError, match="304"):
        update_data(reporter=reporter)


def test_losing_only_the_last_twentieth_is_noticed(server, reporter):
    server.files["airports.csv"] = serve.airports(4000)
    update_data(reporter=reporter)
    server.files["airports.csv"] = serve.airports(3800)
    with pytest.raises(DataError, match="lacks the last 200 airports"):
        update_data(reporter=reporter)


def test_a_first_download_that_is_cut_short_is_held_to_the_snapshot(server, reporter):
    idents = sorted(open_snapshot().airports().origin.rows)[:3000]
    rows = (f"1,{ident},heliport,Pad,40,-70,NA,US,US-NY,,no\n" for ident in idents)
    server.files["airports.csv"] = (serve.HEADER + "".join(rows)).encode()
    with pytest.raises(DataError, match="cut short"):
        update_data(reporter=reporter)


def test_the_real_source_must_be_about_as_long_as_the_snapshot(server, reporter, monkeypatch):
    monkeypatch.setattr(update, "DEFAULT_URL", server.url)
    with pytest.raises(DataError, match="cut short, with 60 rows"):
        update_data(reporter=reporter)


def test_one_bad_row_does_not_stop_a_download(server, reporter):
    server.files["airports.csv"] += (
        b"60,T-9,heliport,Pad,,,NA,CA,CA-QC,,no\n61,a,b,c,d,e,f,g,h,i,j,k\n"
    )
    assert load_airports(["CA"], reporter=reporter).sites["latitude"].isna().sum() == 1
    assert reporter.notices == [
        "airports.csv: left out for having more cells than the header: row 63."
    ]


def test_a_password_in_the_address_is_neither_shown_nor_stored(server, warm, reporter, monkeypatch):
    monkeypatch.setenv("HUBFINDER_DATA_URL", server.url.replace("//", "//planner:invented@"))
    server.faults["airports.csv"] = serve.status(403)
    load_airports(["CA"], refresh=True, reporter=reporter)
    assert "Authorization" in server.requests[0][1]
    assert "invented" not in reporter.notices[0] + warm.with_name("last-failure.json").read_text()


def test_an_address_that_is_no_url(server, reporter, monkeypatch):
    monkeypatch.setenv("HUBFINDER_DATA_URL", "/some/folder")
    with pytest.raises(DataError, match="not a valid http or https URL"):
        update_data(reporter=reporter)


def test_offline_and_a_data_file_make_no_request(server, reporter, cases, monkeypatch):
    load_airports(["IS"], offline=True, refresh=True, reporter=reporter)
    load_airports(["NA"], data=cases / "dirty-airports.csv", refresh=True, reporter=reporter)
    monkeypatch.setenv("HUBFINDER_OFFLINE", "1")
    load_airports(["IS"], reporter=reporter)
    with pytest.raises(DataError, match="HUBFINDER_OFFLINE"):
        update_data(reporter=reporter)
    assert server.requests == []
    monkeypatch.setenv("HUBFINDER_OFFLINE", "0")
    assert load_airports(["CA"], reporter=reporter).data.source == "download"


def test_the_real_files_pass_and_read_the_same_from_the_cache(server, ourairports, reporter):
    server.files = {
        "airports.csv": gzip.decompress((ourairports / "airports.csv.gz").read_bytes()),
        "runways.csv": gzip.decompress((ourairports / "runways.csv.gz").read_bytes()),
        **{name: (ourairports / name).read_bytes() for name in ("regions.csv", "countries.csv")},
    }
    assert update_data(reporter=reporter).rows == 85_836
    cached = load_airports(["CA", "NA"], reporter=reporter)
    direct = load_airports(["CA", "NA"], data=ourairports, reporter=reporter)
    by_ident = [table.sites.set_index("ident").sort_index() for table in (cached, direct)]
    assert by_ident[0].equals(by_ident[1])
    assert cached.data.sha256 == direct.data.sha256
    assert reporter.notices == []
