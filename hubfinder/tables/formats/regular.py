"""The body of a large text file, split by pandas' C parser where nothing in it needs judgement.

That parser pads a short row and drops a stray quotation mark without a word. So it gets only a
body whose every line is one whole row, with quotation marks round whole cells alone.
"""

import io
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pandas as pd

from hubfinder.errors import InputError
from hubfinder.tables import limits
from hubfinder.tables.cells import clean
from hubfinder.tables.columns import Cleaned, Decimals, in_arrow, text_column

_PIECE = 1 << 21  # bytes for one thread at a time
# Before 3.1, pandas' default loses the last digit of some numbers.
_EXACT = {"float_precision": "round_trip"} if pd.__version__.startswith(("2.", "3.0")) else {}
_QUOTE, _NEWLINE, _SPACE, _EQUALS, _MINUS, _ZERO, _NINE = b'"\n =-09'


def split_regular(
    name: str, content: bytes, start: int, delimiter: str, width: int, numeric: Collection[int] = ()
) -> list[Cleaned] | None:
    """Return the columns of the UTF-8 lines from the byte `start` on, if they are regular.

    The columns at the positions `numeric` are kept as numbers, if they hold nothing else.
    """
    first = start
    if width < 2 or delimiter not in "\t;|,":
        return None
    end, pieces = len(content), []
    while end > start and content[end - 1] == _NEWLINE:
        end -= 1
    while start < end:
        stop = content.find(b"\n", start + _PIECE, end)
        pieces.append(memoryview(content)[start : end if stop < 0 else stop])
        start += len(pieces[-1]) + 1
    frames = []
    pool = ThreadPoolExecutor(2)
    try:
        split = partial(_split, delimiter=delimiter, width=width, numeric=numeric)
        for frame in pool.map(split, pieces):
            if frame is None:
                return None
            # Memory that another thread took would be of no use to this one once it is freed.
            frames.append(frame.copy())
            limits.check_shape(name, sum(map(len, frames)), width)
    except InputError:
        raise
    except ValueError:
        return split_regular(name, content, first, delimiter, width) if numeric else None
    finally:
        pool.shutdown(cancel_futures=True)
    # A column at a time, so that the pieces can go as the whole grows.
    return [
        (Decimals if at in numeric else Cleaned)(
            pd.concat([frame.pop(at) for frame in frames], ignore_index=True)
        )
        for at in range(width)
    ]


def _split(
    piece: memoryview, delimiter: str, width: int, numeric: Collection[int]
) -> pd.DataFrame | None:
    # Every line has a break on either side, so that every cell has an edge on either side.
    content = b"".join([b"\n", piece, b"\n"])
    untidy = _survey(np.frombuffer(content, np.uint8), ord(delimiter), width, numeric)
    if untidy is None:
        return None
    frame = _parse(content, delimiter, width, numeric)
    if any(frame[at].abs().max() >= 1e15 for at in numeric):
        raise ValueError("a number would not keep every digit")
    rows, columns = np.divmod(untidy, width)
    for at in set(columns.tolist()).difference(numeric):
        cells = frame[at].array.take(own := rows[columns == at]).tolist()
        if (cleaned := list(map(clean, cells))) != cells:
            frame.loc[own, at] = cleaned
    return frame


def _parse(content: bytes, delimiter: str, width: int, numeric: Collection[int]) -> pd.DataFrame:
    """Where pandas keeps text in Arrow, Arrow's own parser spares the way through Python."""
    if not in_arrow(text_column([])):
        return pd.read_csv(
            io.BytesIO(content),
            sep=delimiter,
            header=None,
            skiprows=1,
            dtype={at: float if at in numeric else str for at in range(width)},
            keep_default_na=False,
            na_values={at: [""] for at in numeric},
            skip_blank_lines=False,
            low_memory=False,
            **_EXACT,
        )
    from pyarrow import BufferReader, csv

    types = {str(at): "float64" if at in numeric else "large_string" for at in range(width)}
    table = csv.read_csv(
        BufferReader(content),
        csv.ReadOptions(use_threads=False, block_size=len(content) + 1, column_names=list(types)),
        csv.ParseOptions(delimiter=delimiter),
        csv.ConvertOptions(column_types=types, null_values=[""], check_utf8=False),
    )
    return table.to_pandas(use_threads=False).set_axis(range(width), axis=1)


def _survey(
    codes: np.ndarray, delimiter: int, width: int, numeric: Collection[int]
) -> np.ndarray | None:
    """Return the numbers of the cells that may need cleaning, if the lines are regular."""
    is_quote, is_break = codes == _QUOTE, codes == _NEWLINE
    is_inside = _parity(is_quote)
    is_edge = (is_break | (codes == delimiter)) & ~is_inside
    is_text = ~(is_quote | is_edge)
    edges, breaks = np.flatnonzero(is_edge), np.flatnonzero(is_break)
    if (
        not np.array_equal(edges[::width], breaks)
        or ((is_quote & is_inside)[1:] & is_text[:-1]).any()
        or ((is_quote & ~is_inside)[:-1] & is_text[1:]).any()
        or np.diff(breaks).max() > limits.MAX_FIELD
    ):
        return None
    for at in numeric:
        starts = edges[at:-1:width] + 1
        starts += is_quote[starts]
        first, second = codes[starts], codes.take(starts + 1, mode="clip")
        is_padded = (first == _ZERO) & (second >= _ZERO) & (second <= _NINE)
        is_number = (first == _MINUS) | ((first >= _ZERO) & (first <= _NINE) & ~is_padded)
        if (is_text[starts] & ~is_number).any():
            raise ValueError("a number would not keep this cell")
    is_odd = ((codes <= _SPACE) | (codes == _EQUALS)) & is_text
    is_odd[1:-1] &= ~(is_text[:-2] & is_text[2:])
    return np.unique(edges.searchsorted(np.flatnonzero(is_odd | (codes >= 0xC0))) - 1)


def _parity(marks: np.ndarray) -> np.ndarray:
    """Mark each place up to which there is an odd number of marks, 64 places at a step."""
    padded = np.concatenate([marks, np.zeros(-len(marks) % 64, bool)])
    words = np.packbits(padded, bitorder="little").view("<u8")
    for shift in (1, 2, 4, 8, 16, 32):
        words ^= words << np.uint64(shift)
    words[1:] ^= -np.bitwise_xor.accumulate(words[:-1] >> np.uint64(63))
    return np.unpackbits(words.view(np.uint8), count=len(marks), bitorder="little").view(bool)
