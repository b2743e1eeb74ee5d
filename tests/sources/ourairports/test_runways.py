"""The fourth file: its surfaces, and data that lacks it."""

import shutil
from pathlib import Path

import pytest

from hubfinder import DataError, InputError, find_hubs
from hubfinder.sources import update_data
from hubfinder.sources.ourairports.runways import classify
from tests.sources.ourairports import server as serve

SURFACES = {
    "hard": "ASP|Asphalt|ASPH-G|CON|CONC-E|concrete|PEM|BIT|Paved|Tarmac|ASPH/ CONC|Sealed"
    "|CONC-GRVD",
    "soft": "TURF|Grass|GRS|GRVL|Gravel|DIRT|Unpaved|unsealed|ASPH-TURF|Sand|Coral|Ice|piçarra",
    "water": "WATER|Water|WAT|WATER-E",
    "unknown": "|UNK|U|X",
}


@pytest.mark.parametrize("kind", SURFACES)
def test_surfaces(kind):
    assert {classify(surface) for surface in SURFACES[kind].split("|")} == {kind}


def test_a_download_brings_the_runways(server):
    plan = find_hubs("CA", min_runway="5500ft")
    assert (plan.data.source, len(plan.candidates)) == ("download", 6)


def test_a_mirror_of_three_files_serves_until_a_rule_needs_the_fourth(server, reporter):
    runways = server.files.pop("runways.csv")
    assert find_hubs("CA").data.source == "download"
    with pytest.raises(InputError, match=r"needs runways\.csv.*data update"):
        find_hubs("CA", paved=True)
    server.files["runways.csv"] = runways
    update_data(reporter=reporter)
    assert find_hubs("CA", paved=True).status == "optimal"


def test_a_cache_without_runways_gives_advice_that_works(cache_dir):
    cache = shutil.copy(
        Path(__file__).with_name("cache-format-1.zip"), cache_dir / "ourairports.zip"
    )
    assert find_hubs("CA").data.source == "cache"
    with pytest.raises(InputError, match=r"needs runways\.csv.*delete the file.*--offline"):
        find_hubs("CA", min_runway=1000)
    Path(cache).unlink()
    assert find_hubs("CA", min_runway=1000, offline=True).data.source == "snapshot"


@pytest.mark.parametrize(
    "content",
    [b"", b"<html>Sorry</html>", serve.runways(0), serve.runways(20), serve.runways()[:-9]],
)
def test_a_bad_runways_file_leaves_the_cache_alone(server, warm, reporter, content):
    before = warm.read_bytes()
    server.files["runways.csv"] = content
    with pytest.raises(DataError, match=r"runways\.csv"):
        update_data(reporter=reporter)
    assert warm.read_bytes() == before
