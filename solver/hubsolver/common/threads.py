"""How many threads BLAS may use."""

from __future__ import annotations

import ctypes
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from functools import cache, partial
from typing import Any

# The orders of matrix at which threads do not pay. LAPACK starts them even for the smallest.
SINGLE_THREADED = range(500)

# The limit is one for the whole process, so solves that overlap share it.
_lock = threading.Lock()
_limit = ExitStack()
_users: list[object] = []


@contextmanager
def _openblas_limit(get: Callable[[], int], put: Callable[[int], object]) -> Iterator[None]:
    before = get()
    put(1)
    try:
        yield
    finally:
        put(before)


@cache
def _limiter() -> Callable[[], AbstractContextManager[Any]]:
    """What holds NumPy's BLAS to one thread.

    threadpoolctl looks through every library that is loaded, which takes longer than solving a
    country. So the OpenBLAS of NumPy's wheels is asked directly, where the system can find its
    functions through the module that uses them.
    """
    with suppress(KeyError, OSError, AttributeError):
        library = ctypes.CDLL(sys.modules["numpy.linalg._umath_linalg"].__file__)
        get = library.scipy_openblas_get_num_threads64_
        return partial(_openblas_limit, get, library.scipy_openblas_set_num_threads64_)
    from threadpoolctl import ThreadpoolController

    return partial(ThreadpoolController().limit, limits=1, user_api="blas")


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
                _limit.enter_context(_limiter()())
        yield
    finally:
        with _lock:
            _users[:] = [other for other in _users if other is not user]
            if not _users:
                _limit.close()
