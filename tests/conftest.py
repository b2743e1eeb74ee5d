"""Keeps every test off the network and out of the user's cache."""

import os
import socket
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.network import require_loopback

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
