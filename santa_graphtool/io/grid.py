"""The plain rows of a long table as an array of cells, in which equal cells are one object."""

import io
import re

import numpy as np
import pandas as pd

from .._types import Array
from .cells import distinct_objects

# pandas spends time on each column, so that wider rows are split sooner one by one.
_WIDEST_FOR_PANDAS = 100
_MOST_REMEMBERED = 1_200_000
# Making strings takes ten times as long as splitting. So short cells stay bytes until this many
# bytes have come, and only the distinct ones become strings.
_LONGEST_AS_BYTES, _MOST_WAITING = 24, 40_000_000
# What str.strip removes from a line of ASCII.
_BLANKS = " \t\v\f\r\x1c\x1d\x1e\x1f"


class Grid:
    """Grows a block at a time. Its first rows are left empty, as `Rows.grid` needs."""

    def __init__(self, empty_rows: int, width: int) -> None:
        self.width, self._empty_rows = width, empty_rows
        self._cells: Array | None = None
        self._waiting: list[Array] = []
        self._seen: dict[str, str] = {}

    def add(self, block: Array, *, is_padded: bool = False) -> None:
        """Rows of strings, or of ASCII bytes in whole 8-byte words."""
        if block.dtype == object:
            self._decode_waiting()
            self._append(self._stored_once(block, is_padded))
            return
        self._waiting.append(block)
        if sum(each.nbytes for each in self._waiting) > _MOST_WAITING:
            self._decode_waiting()

    def add_lines(self, text: str, height: int, separator: str, marks: tuple[str, ...]) -> bool:
        """Adds nothing, and says so, if any line needs a closer look.

        pandas cannot split the whole file: it pads short rows, tells no line numbers, and lets a
        stray quote swallow the rows below it.
        """
        if not 1 < self.width <= _WIDEST_FOR_PANDAS or not separator or '"' in text:
            return False
        if text.count(separator) != height * (self.width - 1):
            return False
        if any(m in text and re.search(rf"(?m)^[^\S\n]*{re.escape(m)}", text) for m in marks):
            return False
        padded = is_padded(text, separator)
        if separator == " " and (padded or "  " in text):
            return False
        block = _split(text.encode(), separator, may_stay_bytes=not padded)
        if block is None or block.shape != (height, self.width):
            return False
        ends = block[:, [0, -1] if separator == " " else [0]]
        if not (all(map(str.strip, ends.flat)) if padded else ends.astype(bool).all()):
            return False
        self.add(block, is_padded=padded)
        return True

    def cells(self) -> Array | None:
        """None if nothing was added."""
        self._decode_waiting()
        return self._cells

    def _append(self, block: Array) -> None:
        if self._cells is None:
            self._cells = np.empty((self._empty_rows, self.width), object)
        self._cells.resize((len(self._cells) + len(block), self.width), refcheck=False)  # in place
        self._cells[-len(block) :] = block

    def _decode_waiting(self) -> None:
        if not self._waiting:
            return
        cells, self._waiting = np.concatenate(self._waiting, axis=None), []
        first, *others = cells[:, None].view(np.uint64).T
        codes, distinct = pd.factorize(first)
        for word in others:
            more, kinds = pd.factorize(word)
            codes, distinct = pd.factorize(codes * len(kinds) + more)
        one_of_each = np.empty(len(distinct), dtype=cells.dtype)
        one_of_each[codes] = cells
        texts = list(map(bytes.decode, one_of_each.tolist()))
        self._append(self._shared(texts)[codes].reshape(-1, self.width))

    def _stored_once(self, block: Array, is_padded: bool) -> Array:
        codes, distinct = distinct_objects(block)
        texts = list(map(str.strip, distinct)) if is_padded else distinct.tolist()
        return np.asarray(self._shared(texts)[codes].reshape(block.shape))

    def _shared(self, texts: list[str]) -> Array:
        if len(self._seen) > _MOST_REMEMBERED:
            self._seen.clear()
        return np.fromiter(map(self._seen.setdefault, texts, texts), object, count=len(texts))


def is_padded(text: str, separator: str) -> bool:
    return not text.isascii() or any(blank in text for blank in _BLANKS if blank != separator)


def _split(content: bytes, separator: str, *, may_stay_bytes: bool) -> Array | None:
    letters = np.frombuffer(content, np.uint8)
    ends = np.flatnonzero((letters == ord(separator)) | (letters == ord("\n")))
    longest = int(np.diff(ends, prepend=-1, append=len(letters)).max()) - 1
    as_bytes = may_stay_bytes and 0 < longest <= _LONGEST_AS_BYTES
    kind = np.dtype(f"S{-(-longest // 8) * 8}" if as_bytes else object)
    try:
        frame = pd.read_csv(
            io.BytesIO(content),
            sep=separator,
            header=None,
            dtype=kind,
            na_filter=False,
            skip_blank_lines=False,
            low_memory=False,
        )
    except ValueError:
        return None
    return np.column_stack([frame[at].to_numpy(kind) for at in frame])
