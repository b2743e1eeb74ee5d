"""Fetching one file in bounded time and memory, whatever the server does."""

import email.utils
import io
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from http.client import responses
from importlib import metadata
from typing import Any

import requests
import urllib3
from urllib3.util import Retry

from hubfinder.errors import DataError
from hubfinder.reporting import Reporter
from hubfinder.sources.ourairports.connecting import RacingAdapter
from hubfinder.tables import limits
from hubfinder.tables.files import day

CONNECT_SECONDS = 3.0
REACH_SECONDS = 6.0  # for the look-up and the connection: all that a run with no network waits
ANSWER_SECONDS = 20.0  # for those, any redirects and the headers
STALL_SECONDS = 30.0  # in which at least STALL_BYTES must arrive
STALL_BYTES = 100_000
TOTAL_SECONDS = 900.0  # for all files and attempts together
RETRIES = 2
BACKOFF_SECONDS = 0.5
MAX_RETRY_AFTER = 10.0
MAX_REDIRECTS = 5
_PASSING = frozenset({408, 429, 500, 502, 503, 504})


@dataclass(frozen=True)
class Fetched:
    """A file as the server gave it, with its ETag or "", and the day on which it last changed."""

    content: bytes
    etag: str
    date: str


class AbsentError(DataError):
    """The server has no such file. Some say so by refusing it."""


class _PassingError(DataError):
    """A failure that another attempt may not meet, after `wait` seconds if the server said so."""

    def __init__(self, cause: str, wait: float = 0.0) -> None:
        super().__init__(cause)
        self.wait = wait


def fetch(url: str, etag: str, deadline: float, reporter: Reporter) -> Fetched | None:
    """Return the file at `url`, or None if it still has the ETag `etag`.

    Raises:
        DataError: With the cause, if that fails or is not done by the monotonic time `deadline`.
    """
    # urllib3 would retry only up to the headers, and a connection can also drop in the body.
    attempt = 0
    while True:
        try:
            return _Transfer(url, etag).watch(deadline, reporter)
        except _PassingError as error:
            wait = max(error.wait, BACKOFF_SECONDS * 2**attempt)
            if error.wait > MAX_RETRY_AFTER:
                raise DataError(f"{error} and asked for a wait of {wait:.0f} seconds") from None
            if attempt == RETRIES or time.monotonic() + wait > deadline:
                raise DataError(str(error)) from None
            reporter.progress("Waiting to try the download again")
            time.sleep(wait)
            attempt += 1


class _Transfer(threading.Thread):
    """One attempt. It has a thread, as no socket time-out bounds a look-up or trickling headers."""

    def __init__(self, url: str, etag: str) -> None:
        super().__init__(daemon=True)
        self.url, self.etag = url, etag
        self.reached = self.answered = self.abandoned = False
        self.received = 0
        self.fraction: float | None = None
        self.outcome: Fetched | Exception | None = None

    def watch(self, deadline: float, reporter: Reporter) -> Fetched | None:
        activity = f"Downloading {self.url.rpartition('/')[2]}"
        self.start()
        started = mark_time = time.monotonic()
        mark_bytes = 0
        try:
            while self.is_alive():
                reporter.progress(activity, self.fraction)
                now = time.monotonic()
                if not self.answered or self.received >= mark_bytes + STALL_BYTES:
                    mark_time, mark_bytes = now, self.received
                if not self.reached and now > started + REACH_SECONDS:
                    raise DataError("the server could not be reached")
                if not self.answered and now > started + ANSWER_SECONDS:
                    raise DataError(f"the server did not answer in {ANSWER_SECONDS:g} seconds")
                if now > mark_time + STALL_SECONDS:
                    raise DataError("the transfer stalled or was too slow")
                if now > deadline:
                    raise DataError(f"the transfer took over {TOTAL_SECONDS:g} seconds")
                self.join(0.05)
        finally:
            self.abandoned = True
        if isinstance(self.outcome, Exception):
            raise _explain(self.outcome, self.answered) from self.outcome
        reporter.progress(activity, 1.0)
        return self.outcome

    def run(self) -> None:
        condition = {"If-None-Match": self.etag} if self.etag else {}
        try:
            with requests.Session() as session:
                session.max_redirects = MAX_REDIRECTS
                for scheme in ("http://", "https://"):
                    session.mount(scheme, RacingAdapter(lambda: setattr(self, "reached", True)))
                with session.get(
                    self.url,
                    headers={"User-Agent": _user_agent(), **condition},
                    stream=True,
                    timeout=(CONNECT_SECONDS, max(ANSWER_SECONDS, STALL_SECONDS) + 1),
                    hooks={"response": _drop_redirect_body},
                ) as response:
                    self.answered = True
                    self.outcome = self._receive(response)
        except Exception as error:  # noqa: BLE001 (raised again by the thread that watches)
            self.outcome = error

    def _receive(self, response: requests.Response) -> Fetched | None:
        status = response.status_code
        if status == 304 and self.etag:
            return None
        if status != 200:
            cause = f"the server answered {status} {responses.get(status, '')}".strip()
            if status in _PASSING:
                raise _PassingError(cause, _retry_after(response))
            raise AbsentError(cause) if status in (403, 404, 410) else DataError(cause)
        size = response.raw.length_remaining
        content = io.BytesIO()
        while not self.abandoned:
            if max(size or 0, self.received) > limits.MAX_BYTES:
                raise DataError(f"it is larger than the limit of {limits.MAX_BYTES / 1e6:g} MB")
            if not (chunk := response.raw.read1(1 << 16, decode_content=True)):
                break
            self.received += content.write(chunk)
            self.fraction = min(response.raw.tell() / size, 1.0) if size else None
        if response.raw.length_remaining:
            raise _PassingError("the connection was dropped")
        return Fetched(content.getvalue(), response.headers.get("ETag", ""), _changed(response))


def _drop_redirect_body(response: requests.Response, **_: Any) -> None:
    """Requests would read a redirect's body to its end, and it may have none."""
    if response.is_redirect:
        response.close()


def _user_agent() -> str:
    try:
        return f"hubfinder/{metadata.version('hubfinder')}"
    except metadata.PackageNotFoundError:
        return "hubfinder"


def _retry_after(response: requests.Response) -> float:
    with suppress(urllib3.exceptions.InvalidHeader, ValueError, OverflowError):
        return float(Retry().parse_retry_after(response.headers.get("Retry-After", "0")))
    return 0.0


def _changed(response: requests.Response) -> str:
    changed = time.time()
    with suppress(ValueError, OverflowError):
        stated = email.utils.parsedate_to_datetime(response.headers.get("Last-Modified", ""))
        changed = min(changed, stated.timestamp())
    return day(changed)


def _explain(error: Exception, answered: bool) -> DataError:
    """Put a library's error in a few words. Its own text is long, and may hold a password."""
    if isinstance(error, DataError):
        return error
    if "SOCKS" in str(error) and isinstance(error, requests.exceptions.InvalidSchema):
        return DataError("the proxy speaks SOCKS, which needs: pip install PySocks")
    if type(error) is OSError and "CA certificate bundle" in str(error):
        return DataError("the file that REQUESTS_CA_BUNDLE or CURL_CA_BUNDLE names does not exist")
    dropped = urllib3.exceptions.ProtocolError
    if isinstance(error, dropped) or (error.args and isinstance(error.args[0], dropped)):
        return _PassingError("the connection was dropped")
    for kind, cause in (
        (requests.TooManyRedirects, "the server redirects in a loop"),
        (requests.exceptions.SSLError, "no secure connection could be made"),
        (requests.exceptions.ProxyError, "the proxy could not be reached, or refused"),
        (requests.ConnectionError, "the server could not be reached"),
        (urllib3.exceptions.DecodeError, "its compression is damaged"),
        (ValueError, "the address is not a valid http or https URL"),
    ):
        if isinstance(error, kind):
            return DataError(cause)
    kind_of_error = _PassingError if answered else DataError
    return kind_of_error(f"the transfer failed with {type(error).__name__}")
