import pytest

from hubfinder.ingest import download, update_data
from hubfinder.reporting import Reporter
from tests.ingest.server import Server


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
