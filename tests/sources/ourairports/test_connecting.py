"""Addresses that never answer, and faults on the way to the server."""

import importlib.util
import socket
import time

import pytest

from hubfinder.errors import DataError
from hubfinder.reporting import Reporter
from hubfinder.sources import update_data
from hubfinder.sources.ourairports import download


def test_addresses_that_drop_every_packet_do_not_use_up_the_time(server, monkeypatch):
    look_up, connect = socket.getaddrinfo, socket.socket.connect
    dead = [(socket.AF_INET, socket.SOCK_STREAM, 6, "", (f"127.0.0.{n}", 9)) for n in range(2, 6)]

    def hang(self, address):
        if address[1] != 9:
            return connect(self, address)
        time.sleep(self.gettimeout())
        raise TimeoutError

    monkeypatch.setattr(
        socket, "getaddrinfo", lambda *given, **named: dead + look_up(*given, **named)
    )
    monkeypatch.setattr(socket.socket, "connect", hang)
    assert download.fetch(
        f"{server.url}airports.csv", "", time.monotonic() + 60, Reporter()
    ).content


def test_a_server_that_is_reached_gets_longer_to_answer(server, monkeypatch):
    receive = download._drop_redirect_body
    monkeypatch.setattr(download, "REACH_SECONDS", 1.0)
    monkeypatch.setattr(
        download,
        "_drop_redirect_body",
        lambda *given, **named: (time.sleep(1.3), receive(*given, **named))[1],
    )
    assert download.fetch(
        f"{server.url}airports.csv", "", time.monotonic() + 60, Reporter()
    ).content


def test_a_missing_file_of_certificates_is_named(server, monkeypatch, tmp_path):
    monkeypatch.setenv("HUBFINDER_DATA_URL", server.url.replace("http:", "https:"))
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "none.pem"))
    with pytest.raises(DataError, match="REQUESTS_CA_BUNDLE"):
        update_data(reporter=Reporter())


@pytest.mark.skipif(bool(importlib.util.find_spec("socks")), reason="PySocks is installed")
def test_a_socks_proxy_gets_the_command_that_it_needs(server, monkeypatch):
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("http_proxy", server.url.replace("http:", "socks5:"))
    with pytest.raises(DataError, match="pip install PySocks"):
        update_data(reporter=Reporter())
