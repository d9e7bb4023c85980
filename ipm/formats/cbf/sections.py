"""The sections of a CBF file: a keyword, a line of counts, and a line for each item."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ipm.formats.messages import FileError, Note, quote

KEYWORDS = (
    "VER OBJSENSE POWCONES POW*CONES PSDVAR VAR INT PSDCON CON "
    "OBJFCOORD OBJACOORD OBJBCOORD FCOORD ACOORD BCOORD HCOORD DCOORD"
)
COMMENT = re.compile(rb"#[^\n]*")
#: A word alone on its line, unless it is a value.
KEYWORD = re.compile(rb"\n[ \t]*+(?=[A-Z])(?!(?:MIN|MAX|NAN|INF))([\w*]++)[ \t]*+(?=\n)", re.I)
FIRST_LINE = re.compile(rb"\s*+([^\n]*)")


class Section(NamedTuple):
    name: str
    line: int  # of the keyword
    head: bytes  # the first line after it
    head_line: int
    body: bytes  # the rest, from the end of the head

    def error(self, cause: str, item: int | None = None) -> FileError:
        """An error at the head, or at the item of this index."""
        line = self.head_line if item is None else next(islice(self._items(), item, None))[0]
        return FileError(line, f"{self.name}: {cause}")

    def only_line(self) -> bytes:
        for _, words in self._items():
            raise self.error(f"expected a keyword, not {quote(b' '.join(words))}", 0)
        return self.head

    def counts(self, number: int) -> list[int]:
        words = self.head.split()
        if len(words) != number or not all(map(is_count, words)):
            wanted = "a count" if number == 1 else f"{number} counts"
            raise self.error(f"expected {wanted}, not {quote(self.head)}")
        return [*map(int, words)]

    def lines(self) -> list[bytes]:
        return [*filter(None, map(bytes.strip, self.body.split(b"\n")))]

    def require_items(self, stated: int, found: int) -> None:
        if stated != found:
            raise self.error(f"the count is {stated}, but {found} lines follow")

    def table(self, width: int) -> Any:
        """The items as finite numbers, with a row for each place in a line."""
        (stated,) = self.counts(1)
        table = np.empty((0, width))
        if self.body.strip():
            try:
                table = np.loadtxt(io.BytesIO(self.body), ndmin=2, comments=None)
            except ValueError:
                raise self._malformed(width) from None
        if table.shape[1] != width or not np.isfinite(table).all():
            raise self._malformed(width)
        self.require_items(stated, len(table))
        return table.T

    def indices(self, values: Any, limit: Any, what: str, least: int = 0) -> Any:
        """A row of the table as whole numbers below `limit`, which may differ by item."""
        wrong = (values < least) | (values >= limit) | (values != np.floor(values))
        if wrong.any():
            item = int(wrong.argmax())
            last = np.broadcast_to(limit, values.shape)[item] - 1
            allowed = f"it must be a whole number from {least} to {last}"
            cause = allowed if last >= least else "none is declared"
            raise self.error(f"the {what} is {values[item]:.15g}, but {cause}", item)
        return values.astype(np.int64)

    def _malformed(self, width: int) -> FileError:
        wanted = "one finite number" if width == 1 else f"{width} finite numbers"
        for item, (_, words) in enumerate(self._items()):
            if len(words) != width or not all(map(is_number, words)):
                return self.error(f"expected {wanted}, not {quote(b' '.join(words))}", item)
        return self.error(f"each line must hold {wanted}")

    def _items(self) -> Iterator[tuple[int, list[bytes]]]:
        lines = enumerate(map(bytes.split, self.body.split(b"\n")), self.head_line)
        return ((line, words) for line, words in lines if words)


def is_count(word: bytes) -> bool:
    return word.isdigit() and len(word) < 19


def is_number(word: bytes) -> bool:
    try:
        return b"_" not in word and bool(np.isfinite(float(word)))
    except ValueError:
        return False


def split(text: bytes, notes: list[Note]) -> dict[str, Section]:
    text = b"\n" + COMMENT.sub(b"", text) + b"\n"
    marks = [*islice(KEYWORD.finditer(text), len(KEYWORDS.split()) + 1)]
    if not marks or marks[0][1].upper() != b"VER" or text[: marks[0].start()].strip():
        first, line = _first_line(text, 0, len(text))
        raise FileError(line if first[1] else None, f"expected VER first, not {quote(first[1])}")
    sections: dict[str, Section] = {}
    line, position = 0, 0
    for mark, end in zip(marks, [*(each.start() for each in marks[1:]), len(text)], strict=True):
        line += text.count(b"\n", position, position := mark.end())
        name = mark[1].decode().upper()
        if name == "CHANGE":
            notes.append(Note(line, "only the problem before the first CHANGE is read"))
            break
        if name not in KEYWORDS.split():
            raise FileError(line, f"unknown keyword {quote(mark[1])}")
        if name in sections:
            raise FileError(line, f"{name} is stated twice, first in line {sections[name].line}")
        head, below = _first_line(text, position, end)
        if not head[1]:
            raise FileError(line, f"{name} is followed by no value")
        sections[name] = Section(name, line, head[1].strip(), line + below, text[head.end() : end])
    return sections


def _first_line(text: bytes, start: int, end: int) -> tuple[re.Match[bytes], int]:
    """The first line that is not blank, and the number of line ends before it."""
    first = FIRST_LINE.match(text, start, end)
    assert first is not None
    return first, text.count(b"\n", start, first.start(1))
