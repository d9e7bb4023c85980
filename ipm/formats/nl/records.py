"""The body of an .nl file as records, which are the same in the text and the binary form.

A layout has a letter for each field: `i` an integer, `h` a short one, `d` a number, `s` a name.
"""

from __future__ import annotations

import re
import struct
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from ipm.formats.messages import FileError, quote
from ipm.formats.nl import header

_CUT_SHORT = "the file ends within a segment"
_FIELDS: dict[str, tuple[Callable[[bytes], Any], str]] = {
    "i": (int, "an integer"),
    "h": (int, "an integer"),
    "d": (float, "a number"),
    "s": (bytes, "a name"),
}


class Records(ABC):
    #: The line of the last record. The binary form has none.
    line: int | None = None

    @abstractmethod
    def at_end(self) -> bool: ...

    @abstractmethod
    def key(self) -> str:
        """The character that opens the next record. `fields` must then read the rest of it."""

    @abstractmethod
    def _fields(self, layout: str) -> list[Any]: ...

    def fields(self, layout: str) -> list[Any]:
        values = self._fields(layout)
        for value in values:
            if value != value:
                raise self.error("NaN is not allowed in a model")
        return values

    def error(self, cause: str) -> FileError:
        return FileError(self.line, cause)

    def index(self, index: int, size: int, kind: str) -> int:
        if not 0 <= index < size:
            raise self.error(f"there is no {kind} {index}: the header counts {size}, from 0")
        return index

    def count(self, count: int) -> range:
        if count < 0:
            raise self.error(f"a count cannot be {count}")
        return range(count)

    def pairs(self, count: int, size: int, kind: str, value: str = "d") -> list[list[Any]]:
        """Read `count` records, each an index below `size` and a value."""
        pairs, layout = [], "i" + value
        for _ in self.count(count):
            pairs.append(pair := self.fields(layout))
            self.index(pair[0], size, kind)
        return pairs


class TextRecords(Records):
    """One record a line."""

    line: int

    def __init__(self, body: bytes) -> None:
        self._lines = re.sub(rb"#.*", b"", body).rstrip().split(b"\n")
        self._rest: bytes | None = None
        self.line = header.LINES

    def at_end(self) -> bool:
        return self.line - header.LINES == len(self._lines) or not self._lines[-1]

    def _next(self) -> bytes:
        try:
            while True:
                text = self._lines[self.line - header.LINES].strip()
                self.line += 1
                if text:
                    return text
        except IndexError:
            raise self.error(_CUT_SHORT) from None

    def key(self) -> str:
        text = self._next()
        self._rest = text[1:]
        return chr(text[0])

    def _fields(self, layout: str) -> list[Any]:
        text, self._rest = self._next() if self._rest is None else self._rest, None
        words = text.split()
        try:
            if layout == "id":  # nearly all of a large file
                index, value = words
                return [int(index), float(value)]
            return [_FIELDS[kind][0](word) for kind, word in zip(layout, words, strict=True)]
        except ValueError:
            wanted = " and ".join(_FIELDS[kind][1] for kind in layout) or "the end of the line"
            raise self.error(f"expected {wanted}, not {quote(text.strip())}") from None


class BinaryRecords(Records):
    def __init__(self, body: bytes, big_endian: bool) -> None:
        self._body = body
        self._order = ">" if big_endian else "<"
        self._position = 0

    def at_end(self) -> bool:
        return self._position == len(self._body)

    def _unpack(self, layout: str) -> list[Any]:
        layout = self._order + layout
        try:
            values = struct.unpack_from(layout, self._body, self._position)
        except struct.error:
            raise self.error(_CUT_SHORT) from None
        self._position += struct.calcsize(layout)
        return list(values)

    def key(self) -> str:
        return chr(self._unpack("B")[0])

    def _fields(self, layout: str) -> list[Any]:
        if not layout.endswith("s"):
            return self._unpack(layout)
        *values, length = self._unpack(layout[:-1] + "I")
        return values + self._unpack(f"{length}s")

    def error(self, cause: str) -> FileError:
        return FileError(None, f"{cause} (at byte {self._position} after the header)")
