"""How many threads BLAS may use."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

# Below these orders BLAS starts no threads, and above them they pay.
SINGLE_THREADED = range(64, 500)

# The limit is one for the whole process, so solves that overlap share it.
_lock = threading.Lock()
_limit = ExitStack()
_users: list[object] = []


@cache
def _controller() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def one_thread(wanted: bool = True) -> Iterator[None]:
    """Keep BLAS on one thread.

    On small matrices a second thread gains little, and when another program holds its core, every
    call waits for it: a product can then take twenty times as long.
    """
    if not wanted:
        yield
        return
    user = object()
    try:
        with _lock:
            _users.append(user)
            if len(_users) == 1:
                _limit.enter_context(_controller().limit(limits=1, user_api="blas"))
        yield
    finally:
        with _lock:
            _users[:] = [other for other in _users if other is not user]
            if not _users:
                _limit.close()
