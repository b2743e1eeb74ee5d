"""Lines as short text, in the manner of the encoded polyline format. land.js decodes the same."""

import numpy as np
from numpy.typing import NDArray

from hubfinder.planning.geometry import Floats

STEPS_PER_DEGREE = 500


def encode(steps: NDArray[np.int64]) -> str:
    """Return the text of a line whose rows are (longitude, latitude) in whole steps."""
    codes = []
    for change in np.diff(steps, axis=0, prepend=0).ravel().tolist():
        rest = ~(change << 1) if change < 0 else change << 1
        while rest >= 32:
            codes.append(95 + (rest & 31))
            rest >>= 5
        codes.append(63 + rest)
    return bytes(codes).decode("ascii")


def decode(text: str) -> Floats:
    """Return a line's rows of (longitude, latitude) in degrees."""
    codes = np.frombuffer(text.encode("ascii"), dtype=np.uint8).astype(np.int64) - 63
    starts = np.flatnonzero(np.append(True, codes[:-1] < 32))
    place = np.arange(len(codes)) - np.repeat(starts, np.diff(starts, append=len(codes)))
    values = np.add.reduceat((codes & 31) << (5 * place), starts)
    changes = np.where(values & 1, ~(values >> 1), values >> 1)
    return np.asarray(changes.reshape(-1, 2).cumsum(axis=0) / STEPS_PER_DEGREE, dtype=float)
