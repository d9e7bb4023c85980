"""The rows of a Subject To section: their names, their bounds, and where each one ends."""

from __future__ import annotations

import re
from math import inf

import numpy as np

from ipm.formats.lp.expressions import Expressions
from ipm.formats.lp.names import unused
from ipm.formats.messages import FileError, Note
from ipm.problems.validation import INFINITE_BOUND
from linsolve.arrays import Floats

MIRRORED = {"<": ">", ">": "<", "=": "="}
SIGNED_TERMS = re.compile(r"(?:s(?:n?\[[^\]]*+\](?:/n)?|n?v(?:\*v|\^n)?|n))*+")
SIDE = re.compile(r"[snv*^/\[\]]*+")
#: Rows as programs write them. Enough of them together are read at once, which is far quicker.
PLAIN_ROWS = re.compile(r"(?:Ls?n?v(?:sn?v)*+[<>=]s?n(?=L)){8,}+")
COMPARISON = "+, - or a comparison such as <="


class Rows:
    def __init__(self, expressions: Expressions) -> None:
        self.expressions, self.tokens = expressions, expressions.tokens
        self.kinds = self.tokens.kinds
        ends_term = np.roll(self.tokens.are("nv]"), 1)
        #: Where a row may start: at a label, or on a line after one that ends with a term.
        self.breaks = (self.tokens.starts_line & ends_term | self.tokens.are("L")).tobytes()
        self.starts: list[int] = []
        self.lower: list[float] = []
        self.upper: list[float] = []
        self.doubtful: list[int] = []

    def read(self, at: int, stop: int) -> None:
        while at < stop:
            if plain := PLAIN_ROWS.match(self.kinds, at, stop):
                self._take_plain(at, plain.end())
                at = plain.end()
            start = at
            at, lower, upper = self._row(start, stop)
            if at < stop and not self.breaks[at]:
                raise self._fault(at, "the end of the row")
            self.starts.append(start)
            self.lower.append(lower)
            self.upper.append(upper)

    def _take_plain(self, start: int, stop: int) -> None:
        tokens, span = self.tokens, slice(start, stop)
        label = start + np.flatnonzero(tokens.are("L", span))
        sense = start + np.flatnonzero(tokens.are("<>=", span))
        bound = tokens.value[np.append(label[1:], stop) - 1]
        row = len(self.starts) + np.arange(len(label))
        runs = np.column_stack([label + 1, sense, row, np.ones_like(row)])
        self.expressions.runs += runs.ravel().tolist()
        self.starts += label.tolist()
        self.lower += np.where(tokens.are("<", sense), -inf, bound).tolist()
        self.upper += np.where(tokens.are(">", sense), inf, bound).tolist()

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
        if kinds[after] not in MIRRORED:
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

    def names(self, notes: list[Note]) -> list[str]:
        """The rows' names. An unnamed row, or one with a duplicate name, is named by its index."""
        words, kinds = self.tokens.words, self.kinds
        labels = [
            words[word] if kinds[start] == "L" else ""
            for start, word in zip(self.starts, self.tokens.word[self.starts].tolist(), strict=True)
        ]
        taken, seen, repeats = set(labels), set(), []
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
