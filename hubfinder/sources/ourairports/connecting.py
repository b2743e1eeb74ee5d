"""Connecting to whichever of a host's addresses answers first, as browsers do (RFC 8305).

urllib3 tries them in turn, so where IPv6 is dropped in silence each such address costs a time-out.
"""

import queue
import socket
import threading
import time
from collections.abc import Callable
from itertools import chain, zip_longest
from typing import Any

import requests
from urllib3.exceptions import NewConnectionError

HEAD_START_SECONDS = 0.25


class RacingAdapter(requests.adapters.HTTPAdapter):
    """Calls `on_connect` once a connection stands."""

    def __init__(self, on_connect: Callable[[], None]) -> None:
        super().__init__()
        self._on_connect = on_connect

    def get_connection_with_tls_context(self, *given: Any, **named: Any) -> Any:
        """Return the usual pool, with connections that race. Those through SOCKS are its own."""
        pool: Any = super().get_connection_with_tls_context(*given, **named)
        usual, on_connect = type(pool).ConnectionCls, self._on_connect

        def new_conn(connection: Any) -> Any:
            try:
                if "SOCKS" in usual.__name__:
                    made = usual._new_conn(connection)
                else:
                    made = _race(connection.host, connection.port, connection.timeout)
            except OSError as error:
                raise NewConnectionError(connection, str(error)) from error
            on_connect()
            return made

        pool.ConnectionCls = type(usual.__name__, (usual,), {"_new_conn": new_conn})
        return pool


def _race(host: str, port: int, timeout: float) -> socket.socket:
    found = socket.getaddrinfo(host.strip("[]"), port, type=socket.SOCK_STREAM)
    preferred = [each for each in found if each[0] == found[0][0]]
    others = [each for each in found if each[0] != found[0][0]]
    waiting = list(filter(None, chain.from_iterable(zip_longest(preferred, others))))
    outcomes: queue.SimpleQueue[socket.socket | BaseException] = queue.SimpleQueue()
    first = threading.Lock()

    def attempt(family: int, address: Any) -> None:
        made = None
        try:
            made = socket.socket(family, socket.SOCK_STREAM)
            made.settimeout(timeout)
            made.connect(address)
            if first.acquire(blocking=False):
                outcomes.put(made)
                return
        except Exception as error:  # noqa: BLE001 (raised again by the thread that waits)
            outcomes.put(error)
        if made is not None:
            made.close()

    deadline, running = time.monotonic() + timeout + HEAD_START_SECONDS * len(waiting), 0
    failure: BaseException = TimeoutError("no address answered")
    while (waiting or running) and time.monotonic() < deadline:
        if waiting:
            family, *_, address = waiting.pop(0)
            threading.Thread(target=attempt, args=(family, address), daemon=True).start()
            running += 1
        try:
            outcome = outcomes.get(timeout=HEAD_START_SECONDS)
        except queue.Empty:
            continue
        if isinstance(outcome, socket.socket):
            return outcome
        running, failure = running - 1, outcome
    raise failure
