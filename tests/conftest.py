"""Shared fixtures. They keep every test off the network and out of the user's cache."""

import os
import socket
import sys
from collections import namedtuple
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import HealthCheck, settings

from hubfinder.cli import execute
from hubfinder.reporting import Reporter
from tests.network import require_loopback

Ran = namedtuple("Ran", "status out err")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "long",
    database=None,
    deadline=None,
    max_examples=20_000,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))


@pytest.fixture(scope="session", autouse=True)
def _no_network(tmp_path_factory):
    """Child processes get the environment; this process also refuses to look up other hosts."""
    look_up, connect = socket.getaddrinfo, socket.socket.connect

    def guarded_look_up(host, *args, **kwargs):
        require_loopback(host)
        return look_up(host, *args, **kwargs)

    def guarded_connect(self, address):
        if self.family in (socket.AF_INET, socket.AF_INET6):
            require_loopback(address[0])
        return connect(self, address)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(socket, "getaddrinfo", guarded_look_up)
        patch.setattr(socket.socket, "connect", guarded_connect)
        patch.setenv("HUBFINDER_OFFLINE", "1")
        patch.setenv("HUBFINDER_DATA_URL", "http://127.0.0.1:0/")
        patch.setenv("HUBFINDER_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("no_proxy", "*")
        yield


@pytest.fixture(autouse=True)
def cache_dir(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("cache")
    monkeypatch.setenv("HUBFINDER_CACHE_DIR", str(folder))
    return folder


@pytest.fixture(scope="session")
def cases():
    return Path(__file__).parent / "cases"


@pytest.fixture(scope="session")
def ourairports():
    """The OurAirports files of August 2026, on which the reference figures were proven."""
    folder = Path(__file__).parents[2] / "shared" / "ourairports"
    if not folder.is_dir():
        pytest.skip("the OurAirports files of August 2026 are not in ../shared/ourairports")
    return folder


@pytest.fixture
def reporter():
    return Reporter()


@pytest.fixture
def write(tmp_path):
    def write(content, name="sites.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def airports(tmp_path):
    """Write an OurAirports file from rows of ident, region, latitude, longitude and overrides."""

    def write(*rows, name="airports.csv"):
        usual = {"type": "small_airport", "scheduled_service": "yes", "continent": "NA"}
        table = pd.DataFrame(
            usual
            | {"ident": ident, "name": f"{ident} Field", "municipality": ""}
            | {"iso_country": region[:2], "iso_region": region}
            | {"latitude_deg": latitude, "longitude_deg": longitude}
            | dict(*overrides)
            for ident, region, latitude, longitude, *overrides in rows
        )
        table.to_csv(tmp_path / name, index=False)
        return tmp_path / name

    return write


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Run the command in an empty folder, and return its exit status and both streams."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["hubfinder", *map(str, words)])
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            execute()
        return Ran(stop.value.code, *capsys.readouterr())

    return run


def pytest_make_parametrize_id(val, argname):
    """Packed bytes hold the time, and workers that name a test differently refuse to run."""
    return argname if isinstance(val, bytes) else None
