"""The rows of a Subject To section: their names, their bounds, and where each one ends."""

from __future__ import annotations

import re
from array import array
from math import inf

import numpy as np

from ipm.formats.lp._parse import Expressions
from ipm.formats.lp.names import unused
from ipm.formats.messages import FileError, Note
from ipm.problems.validation import INFINITE_BOUND
from linsolve.arrays import Floats

MIRRORED = {"<": ">", ">": "<", "=": "="}
SIGNED_TERMS = re.compile(r"(?:s(?:n?\[[^\]]*+\](?:/n)?|n?v(?:\*v|\^n)?|n))*+")
SIDE = re.compile(r"[snv*^/\[\]]*+")
EMPTY_ROW = re.compile(r"[<>=]s?n")
COMPARISON = "+, - or a comparison such as <="


class Rows:
    def __init__(self, expressions: Expressions) -> None:
        self.expressions, self.tokens = expressions, expressions.tokens
        self.kinds = self.tokens.kinds
        ends_term = np.roll(self.tokens.are("nv]"), 1)
        #: Where a row may start: at a label, or on a line after one that ends with a term.
        self.breaks = (self.tokens.starts_line & ends_term | self.tokens.are("L")).tobytes()
        self.starts, self.lower, self.upper = array("i"), array("d"), array("d")
        #: Lines read as new rows that may be meant to continue a sum, or to complete a range.
        self.doubtful, self.doubtful_empty = array("i"), array("i")

    def read(self, at: int, stop: int) -> None:
        while (at := self.expressions.read_plain_rows(at, stop, self)) < stop:
            start = at
            at, lower, upper = self._row(start, stop)
            if at < stop and not self.breaks[at]:
                raise self._fault(at, "the end of the row")
            self.starts.append(start)
            self.lower.append(lower)
            self.upper.append(upper)

    def _row(self, start: int, stop: int) -> tuple[int, float, float]:
        """Read `sum <= sum` or `constant <= sum <= constant`. Return its end and its bounds."""
        kinds, read, row = self.kinds, self.expressions.read, len(self.starts)
        named = kinds[start] == "L"
        at, left, columns_left = read(start + named, stop, row)
        sense = kinds[at]
        if at == stop:
            raise self.tokens.fault(at - 1, "the row ends with no comparison such as <=")
        if sense not in MIRRORED:
            raise self._fault(at, COMPARISON)
        # Terms go to the left, unless that side has none.
        end = self._end_of_side(at + 1, stop, may_be_range=named and not columns_left)
        after, right, columns_right = read(at + 1, end, row, -1 if columns_left else 1)
        if after == at + 1:
            raise self._fault(after, "a number after the comparison")
        # A comparison that starts a line opens a row with no terms, unless it may close a range.
        opens_row = not columns_right and self._is_empty_row(after, stop)
        if opens_row and columns_left:
            if "=" != sense == MIRRORED[kinds[after]]:
                self.doubtful_empty.append(after)
        elif opens_row and at > start + named:
            opens_row = not "=" != sense == kinds[after]
        if kinds[after] not in MIRRORED or opens_row:
            if columns_right and not columns_left:
                sense, left, right = MIRRORED[sense], right, left
            bound = right - left
            return after, -inf if sense == "<" else bound, inf if sense == ">" else bound

        end = self._end_of_side(after + 1, stop, may_be_range=False)
        end, last, columns_last = read(after + 1, end, row)
        if columns_left or columns_last or end == after + 1 or not "=" != sense == kinds[after]:
            raise self.tokens.fault(
                after, "a row with two comparisons must be as in 1 <= x + y <= 2, or with >= twice"
            )
        lower, upper = (left, last) if sense == "<" else (last, left)
        return end, lower - right, upper - right

    def _is_empty_row(self, at: int, stop: int) -> bool:
        row = EMPTY_ROW.match(self.kinds, at, stop)
        return bool(row and self.breaks[at] and (row.end() == stop or self.breaks[row.end()]))

    def _end_of_side(self, start: int, stop: int, may_be_range: bool) -> int:
        """The end of a right-hand side: the end of its line, unless it has columns and continues.

        The format has no row terminator, and the next row may be unnamed and start with a sign.
        """
        end = self.breaks.find(1, start + 1, stop)
        if end < 0:
            return stop
        if self.kinds[end] != "s":
            return end
        own = SIDE.match(self.kinds, start, end)
        more = SIGNED_TERMS.match(self.kinds, end, stop)
        assert own and more  # both match the empty string
        if own.end() < end or "v" not in own[0]:
            return end
        if self.kinds[more.end()] not in MIRRORED or may_be_range:
            return more.end()
        if "v" in more[0]:
            self.doubtful.append(end)
        return end

    def _fault(self, at: int, wanted: str) -> FileError:
        if self.kinds[at] == "a":
            return self.tokens.fault(at, "indicator constraints are not supported")
        if self.kinds.startswith("L:", at) or self.kinds.startswith("L:", at - 1):
            return self.tokens.fault(at, "special ordered sets are not supported")
        return self.tokens.unexpected(at, wanted)

    def bounds(self) -> tuple[Floats, Floats]:
        lower, upper = np.array(self.lower), np.array(self.upper)
        meetable = (lower < INFINITE_BOUND) & (upper > -INFINITE_BOUND)
        if not meetable.all():
            start = self.starts[meetable.argmin()]
            raise self.tokens.fault(start, "no value satisfies this row's infinite bound")
        return lower, upper

    def note_doubts(self, notes: list[Note]) -> None:
        cause = (
            "this line is read as a new row; to continue the row above, end that line with the {}"
        )
        self.tokens.note(self.doubtful, cause, notes)
        cause = "this line is read as a row with no terms; write a range as in 1 <= x + y <= 2"
        self.tokens.note(self.doubtful_empty, cause, notes)

    def names(self, notes: list[Note]) -> list[str]:
        """The rows' names. An unnamed row, or one with a duplicate name, is named by its index."""
        starts = np.asarray(self.starts)
        named = np.asarray(self.tokens.token_kinds)[starts] == ord("L")
        labels = self.tokens.texts(starts[named])
        if named.all() and np.bincount(self.tokens.word[starts]).max(initial=0) <= 1:
            return labels
        taken, seen, repeats = set(labels), set(), array("i")
        stated = iter(labels)
        labels = [next(stated) if has_name else "" for has_name in named.data]
        for row, label in enumerate(labels):
            if not label:
                labels[row] = unused(f"R{row}", taken)
            elif label in seen:
                labels[row] = unused(f"{label}_{row}", taken)
                repeats.append(self.starts[row])
            seen.add(label)
        cause = "an earlier row is also named {}, so this one's name is given a suffix"
        self.tokens.note(repeats, cause, notes)
        return labels
