import pytest

from hubfinder.reporting import Reporter
from hubfinder.sources import update_data
from hubfinder.sources.ourairports import download
from tests.sources.ourairports.server import Server


@pytest.fixture
def server(monkeypatch):
    server = Server()
    monkeypatch.setenv("HUBFINDER_DATA_URL", server.url)
    monkeypatch.delenv("HUBFINDER_OFFLINE")
    monkeypatch.setattr(download, "BACKOFF_SECONDS", 0.01)
    yield server
    server.stop()


@pytest.fixture
def warm(server, cache_dir):
    update_data(reporter=Reporter())
    server.requests.clear()
    server.sent.clear()
    return cache_dir / "ourairports.zip"
