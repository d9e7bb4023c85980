"""From the text of an SDPA sparse file to an SDP."""

from __future__ import annotations

import io
import re
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from ipm.formats.messages import FileError, Note, line_at, quote
from ipm.formats.sdpa.header import COMMENT, PLAIN, Header, fields, number, read_header
from ipm.formats.sdpa.portable import restored
from ipm.problems.sdp import SDP, Entries, Integers
from linsolve.arrays import Floats

FIELDS = "matrix", "block", "row", "column", "value"
#: SCIP-SDP writes these sections as comments.
EXTENSION = re.compile(rb"^[ \t]*+(\*[ \t]*+(?:INTEGER|RANK1))[ \t]*+$", re.MULTILINE)
NO_BREAK_SPACE = "\xa0".encode()


def read_sdpa(text: bytes, notes: list[Note]) -> SDP:
    text = text.replace(NO_BREAK_SPACE, b" ")
    if b"*" in text and (section := EXTENSION.search(text)):
        cause = (
            f"{quote(section[1])} makes the problem nonconvex; delete it to solve the relaxation"
        )
        raise FileError(line_at(text, section.start(1)), cause)
    header = read_header(text)
    body = _Body(text, header)
    entries = _upper_triangles(_checked(body, header), body, notes)
    return restored(SDP._of(entries, header.shapes, header.c, True), text[: header.end])


class _Body:
    """The entries as a table. Line numbers are computed only for errors and warnings."""

    def __init__(self, text: bytes, header: Header) -> None:
        self._text, self._first = text[header.end :], header.lines + 1
        commented = b"*" in self._text or b'"' in self._text  # far quicker than the pattern
        plain = COMMENT.sub(b"", self._text) if commented else self._text
        self._plain = plain.translate(PLAIN)
        table = _table(self._plain)
        if table is None:
            raise self._malformed_line()
        self.table = table

    def line(self, entry: int) -> int:
        lines = enumerate(io.BytesIO(self._plain), self._first)
        return next(islice((count for count, line in lines if line.strip()), entry, None))

    def refuse(self, wrong: NDArray[np.bool_], field: str, rule: str) -> None:
        if wrong.any():
            entry = int(wrong.argmax())
            value = self.table[entry, FIELDS.index(field)]
            raise FileError(self.line(entry), f"the {field} is {value:.15g}, but {rule}")

    def _malformed_line(self) -> FileError:
        lines = self._plain.split(b"\n")
        start, stop = 0, len(lines)
        while stop - start > 1:
            middle = (start + stop) // 2
            bad = _table(b"\n".join(lines[start:middle])) is None
            start, stop = (start, middle) if bad else (middle, stop)
        line = self._text.split(b"\n")[start]
        cause = f"an entry must be five numbers ({', '.join(FIELDS)}), not {quote(line.strip())}"
        if self._text.lstrip().startswith(b"{"):
            cause += "; this looks like SDPA's dense format, and only the sparse one is read"
        for name, field in zip(FIELDS, fields(line), strict=False):
            if number(field) is None:
                return FileError(self._first + start, f"the {name} {quote(field)} is not a number")
        return FileError(self._first + start, cause)


def _table(plain: bytes) -> Floats | None:
    """A row for each line that is not blank, or None unless each holds five numbers."""
    if not plain or plain.isspace():
        return np.empty((0, len(FIELDS)))
    if plain.translate(None, b"0123456789+-.eE \t\n\f\v"):
        return None
    try:
        table = np.loadtxt(io.BytesIO(plain), comments=None, ndmin=2, encoding="ascii")
    except ValueError:
        return None
    return table if table.shape[1] == len(FIELDS) else None


def _checked(body: _Body, header: Header) -> Entries:
    """The entries in the file's order and triangle, counted from 0."""
    *indices, value = body.table.T
    for name, index in zip(FIELDS, indices, strict=False):
        body.refuse(index != np.rint(index), name, "must be an integer")
    matrix, block, row, column = indices
    m, blocks = len(header.c), len(header.shapes)
    body.refuse((matrix < 0) | (matrix > m), "matrix", f"matrices count from 0 to {m}")
    body.refuse((block < 1) | (block > blocks), "block", f"blocks count from 1 to {blocks}")
    own = block.astype(np.int64) - 1
    orders = np.array([shape[0] for shape in header.shapes])[own]
    for name, index in ("row", row), ("column", column):
        if (outside := (index < 1) | (index > orders)).any():
            first = outside.argmax()
            rule = f"those of block {own[first] + 1} count from 1 to {orders[first]}"
            body.refuse(outside, name, rule)
    diagonal = np.array([len(shape) == 1 for shape in header.shapes])[own]
    body.refuse(diagonal & (row != column), "column", "must equal the row in a diagonal block")
    body.refuse(~np.isfinite(value), "value", "must be finite")
    return Entries(
        matrix.astype(np.int64), own, row.astype(np.int64) - 1, column.astype(np.int64) - 1, value
    )


def _upper_triangles(given: Entries, body: _Body, notes: list[Note]) -> Entries:
    """Sorted and without zeros. If both (i, j) and (j, i) are given, they must be equal."""
    matrix, block, row, column, value = given
    places = np.array([matrix, block, np.minimum(row, column), np.maximum(row, column)])
    lower = row > column
    order = np.lexsort((lower, *places[::-1]))
    places, lower, value = places[:, order], lower[order], value[order]
    mirrored = np.append(False, (places[:, 1:] == places[:, :-1]).all(axis=0))[: len(value)]
    if (repeated := mirrored & (lower == np.roll(lower, 1))).any():
        more = f", as are {count - 1} more" if (count := repeated.sum()) > 1 else ""
        cause = f"this entry is repeated{more}; the values are added"
        notes.append(Note(body.line(order[repeated].min()), cause))
        kept = np.flatnonzero(~repeated)
        with np.errstate(over="ignore", invalid="ignore"):
            value = np.add.reduceat(value, kept)
        places, order, mirrored = places[:, kept], order[kept], mirrored[kept]
        if (huge := ~np.isfinite(value)).any():
            raise FileError(body.line(order[huge].min()), "this entry's repeats sum to infinity")
    _check_symmetry(value, mirrored, order, body)
    kept = np.flatnonzero(~mirrored & (value != 0))
    matrix, block, row, column = (each[kept] for each in places)
    return Entries(matrix, block, row, column, value[kept])


def _check_symmetry(
    value: Floats, mirrored: NDArray[np.bool_], order: Integers, body: _Body
) -> None:
    if (unequal := mirrored & (value != np.roll(value, 1))).any():
        at = int(unequal.argmax())
        raise FileError(
            body.line(order[at]),
            f"the block is not symmetric: this entry is {float(value[at])}, but its mirror image "
            f"in line {body.line(order[at - 1])} is {float(value[at - 1])}",
        )
