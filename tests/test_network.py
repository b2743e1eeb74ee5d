import socket

import pytest

from tests.network import require_loopback


def test_the_guard_is_installed():
    assert socket.getaddrinfo.__name__ == "guarded_look_up"
    assert socket.socket.connect.__name__ == "guarded_connect"


@pytest.mark.parametrize("host", ["example.invalid", "192.0.2.1", "2001:db8::1", ""])
def test_the_guard_admits_loopback_alone(host):
    for local in ("localhost", "127.0.0.1", "::1"):
        require_loopback(local)
    with pytest.raises(AssertionError, match="tried to reach"):
        require_loopback(host)
