"""What the Bounds, Generals and Binaries sections say about the columns."""

from __future__ import annotations

import re
from math import inf

import numpy as np

from ipm.formats.lp._parse import mark_free, set_side
from ipm.formats.lp.tokens import Indices, Tokens
from ipm.formats.messages import Note, quote
from ipm.problems.validation import INFINITE_BOUND
from linsolve.arrays import Floats, Mask

BOUNDS = re.compile(r"(?:L?(?:(?:s?n(?:<v(?:<s?n)?|>v(?:>s?n)?|=v)|v[<>=]s?n|vv)(?![<>=])))*+")
FORMS = "a bound such as x <= 4, -1 <= x <= 4, x = 2 or x free"


class Bounds:
    """Columns are identified by word index until the whole file is read."""

    def __init__(self, tokens: Tokens) -> None:
        self.tokens = tokens
        #: The start and stop of each Bounds section.
        self.spans: list[tuple[int, int]] = []
        self.integer = [np.empty(0, np.int32)]
        self.binary = [np.empty(0, np.int32)]

    def read(self, start: int, stop: int) -> None:
        tokens = self.tokens
        bounds = BOUNDS.match(tokens.kinds, start, stop)
        assert bounds  # it matches the empty string
        if (wrong := mark_free(tokens, start, bounds.end())) < stop:
            raise tokens.fault(wrong, f"expected {FORMS}, from {quote(tokens.text(wrong))} on")
        self.spans.append((start, stop))

    def read_integers(self, start: int, stop: int, binary: bool) -> None:
        if rest := self.tokens.kinds[start:stop].lstrip("v"):
            raise self.tokens.unexpected(stop - len(rest), "a column's name")
        (self.binary if binary else self.integer).append(self.tokens.word[start:stop])

    def of(self, columns: Indices, notes: list[Note]) -> tuple[Floats, Floats, Mask]:
        """Lower bounds, upper bounds and which are integer, for the columns with these words."""
        tokens, count = self.tokens, len(self.tokens.words)
        lower, upper, integer = np.zeros(count), np.full(count, inf), np.zeros(count, bool)
        lowers = self._set_side(lower, "lower", notes)
        uppers = self._set_side(upper, "upper", notes)
        negative = uppers[upper[tokens.word[uppers]] < 0]
        tokens.note(
            negative[~np.isin(tokens.word[negative], tokens.word[lowers])],
            "column {} has a negative upper bound, and its lower bound is still 0; "
            "to remove it, write -inf <= before the name",
            notes,
        )
        binary = np.concatenate(self.binary)
        lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
        integer[np.concatenate(self.integer + self.binary)] = True
        return lower[columns], upper[columns], integer[columns]

    def _set_side(self, side: Floats, noun: str, notes: list[Note]) -> Indices:
        """Apply the lower or the upper bounds, and return the tokens of their names."""
        names, replacing = set_side(self.tokens, self.spans, side, noun == "upper", INFINITE_BOUND)
        self.tokens.note(replacing, f"this {noun} bound of {{}} replaces an earlier one", notes)
        return names
