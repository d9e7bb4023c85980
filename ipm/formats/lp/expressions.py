"""Sums of terms: the objective, and each side of a row."""

from __future__ import annotations

import re
from math import isfinite

import numpy as np

from ipm.formats.lp.tokens import Indices, Tokens
from linsolve.arrays import Floats

#: The row index used for the objective's terms.
OBJECTIVE = -1

TERM = re.compile(
    r"""(?P<linear>s?n?v(?![*^])(?:sn?v(?![*^]))*+)  # as many as follow each other
    | (?P<product>s?n?v(?:\*v|\^n))
    | (?P<bracket>s?n?\[)
    | (?P<constant>s?n)""",
    re.VERBOSE,
)


class Expressions:
    """Reads sums and keeps their terms. A run of linear terms is kept as a range of tokens."""

    def __init__(self, tokens: Tokens) -> None:
        self.tokens = tokens
        self.kinds = tokens.kinds
        self.value = tokens.value.data  # quicker than the array, one number at a time
        #: Start, stop, row and side of each run, one after another.
        self.runs: list[int] = []
        #: The tokens of the two names in each product, its coefficient in ½xᵀQx, and its row.
        self.factors: list[tuple[int, int]] = []
        self.weights: list[float] = []
        self.product_rows: list[int] = []

    def read(self, at: int, stop: int, row: int, side: int = 1) -> tuple[int, float, bool]:
        """Read a sum, which may be empty. Return its end, its constant and if it has columns."""
        start, constant, has_columns = at, 0.0, False
        while (at == start or self.kinds[at] == "s") and (term := TERM.match(self.kinds, at, stop)):
            kind, end = term.lastgroup, term.end()
            if kind == "linear":
                self.runs += at, end, row, side
                has_columns = True
            elif kind == "constant":
                constant = constant + self.value[end - 1] if constant else self.value[end - 1]
            else:
                before = len(self.factors)
                if kind == "product":
                    self._product(at, end, 2 * side)
                else:
                    end = self._bracket(at, end, stop, side)
                self.product_rows += [row] * (len(self.factors) - before)
                has_columns |= len(self.factors) > before
            at = end
        if self.kinds[at] == "s" and at < stop:
            raise self.tokens.unexpected(at + 1, "a number or a name after the sign")
        if not isfinite(constant) and (has_columns or row == OBJECTIVE or constant != constant):
            raise self.tokens.fault(start, "a constant in this sum is infinite or overflows")
        return at, constant, has_columns

    def _coefficient(self, start: int, token: int) -> float:
        return self.value[token - 1] if token > start else 1.0

    def _product(self, start: int, end: int, scale: float) -> None:
        first, second = end - 3, end - 1
        if self.kinds[second] == "n":
            if self.value[second] != 2:
                raise self.tokens.unexpected(second, "the power 2")
            second = first
        self.factors.append((first, second))
        self.weights.append(self._coefficient(start, first) * scale)

    def _bracket(self, start: int, inside: int, stop: int, side: int) -> int:
        """Read [ products ], with or without a divisor, and return its end."""
        close = self.kinds.find("]", inside, stop)
        if close < 0:
            raise self.tokens.fault(inside - 1, "this [ is not closed")
        divided = self.kinds[close + 1] == "/"
        if divided and (self.kinds[close + 2] != "n" or self.value[close + 2] != 2):
            raise self.tokens.unexpected(close + 2, "2 after ] /")
        scale = side * self._coefficient(start, inside - 1) * (1 if divided else 2)
        at = inside
        while at < close:
            term = TERM.match(self.kinds, at, close)
            if at > inside and self.kinds[at] != "s":
                raise self.tokens.unexpected(at, "+, - or ]")
            if term is None or term.lastgroup != "product":
                raise self.tokens.fault(at, "a term inside [ ] must be as in 3 x^2 or 3 x * y")
            self._product(at, term.end(), scale)
            at = term.end()
        return close + (3 if divided else 1)

    def linear_terms(self) -> tuple[Indices, Indices, Floats, Indices]:
        """For each linear term: its name's token, its row, its coefficient and its side."""
        start, stop, row, side = np.array(self.runs, np.intp).reshape(-1, 4).T
        edges = np.zeros(len(self.kinds), np.int8)
        edges[start] = 1
        edges[stop] -= 1
        name = np.flatnonzero(self.tokens.are("v") & (np.cumsum(edges, dtype=np.int8) > 0))
        sizes = np.diff(np.searchsorted(name, stop), prepend=0)
        coefficient = np.where(name > np.repeat(start, sizes), self.tokens.value[name - 1], 1)
        return name, np.repeat(row, sizes), coefficient, np.repeat(side.astype(np.int8), sizes)
