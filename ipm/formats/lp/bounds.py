"""What the Bounds, Generals and Binaries sections say about the columns."""

from __future__ import annotations

import re
from math import inf

import numpy as np

from ipm.formats.lp.tokens import Indices, Tokens
from ipm.formats.messages import Note, quote
from ipm.formats.mps.records import previous_of_same
from ipm.problems.validation import INFINITE_BOUND
from linsolve.arrays import Floats, Mask

BOUNDS = re.compile(r"(?:L?(?:(?:s?n(?:<v(?:<s?n)?|>v(?:>s?n)?|=v)|v[<>=]s?n|vv)(?![<>=])))*+")
FORMS = "a bound such as x <= 4, -1 <= x <= 4, x = 2 or x free"


class Bounds:
    """Columns are identified by word index until the whole file is read."""

    def __init__(self, tokens: Tokens) -> None:
        self.tokens = tokens
        #: The tokens of the names in Bounds sections, and of the keyword `free` there.
        self.names = [np.empty(0, np.intp)]
        self.keywords: list[int] = []
        self.integer = [np.empty(0, np.int32)]
        self.binary = [np.empty(0, np.int32)]

    def read(self, start: int, stop: int) -> None:
        tokens = self.tokens
        bounds = BOUNDS.match(tokens.kinds, start, stop)
        assert bounds  # it matches the empty string
        name = start + np.flatnonzero(tokens.kind[start : bounds.end()] == ord("v"))
        bare = ~tokens.are("<>=", name - 1) & ~tokens.are("<>=", name + 1)
        keywords = name[bare][1::2].tolist()
        wrong = next((at - 1 for at in keywords if tokens.text(at).lower() != "free"), bounds.end())
        if wrong < stop:
            raise tokens.fault(wrong, f"expected {FORMS}, from {quote(tokens.text(wrong))} on")
        self.names.append(np.setdiff1d(name, keywords, assume_unique=True))
        self.keywords += keywords

    def read_integers(self, start: int, stop: int, binary: bool) -> None:
        if rest := self.tokens.kinds[start:stop].lstrip("v"):
            raise self.tokens.unexpected(stop - len(rest), "a column's name")
        (self.binary if binary else self.integer).append(self.tokens.word[start:stop])

    def of(self, columns: Indices, notes: list[Note]) -> tuple[Floats, Floats, Mask]:
        """Lower bounds, upper bounds and which are integer, for the columns with these words."""
        tokens, count = self.tokens, len(self.tokens.words)
        lower, upper, integer = np.zeros(count), np.full(count, inf), np.zeros(count, bool)
        lowers = self._set_side(lower, "<=", ">=", -inf, notes)
        uppers = self._set_side(upper, ">=", "<=", inf, notes)
        negative = uppers[upper[tokens.word[uppers]] < 0]
        tokens.note(
            negative[~np.isin(tokens.word[negative], tokens.word[lowers])].tolist(),
            "column {} has a negative upper bound, and its lower bound is still 0; "
            "to remove it, write -inf <= before the name",
            notes,
        )
        binary = np.concatenate(self.binary)
        lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
        integer[np.concatenate(self.integer + self.binary)] = True
        return lower[columns], upper[columns], integer[columns]

    def _set_side(
        self, side: Floats, before: str, after: str, absent: float, notes: list[Note]
    ) -> Indices:
        """Apply the bounds with one of these comparisons before or after the name, and `free`.

        A later bound replaces an earlier one. Return the tokens of their names.
        """
        tokens, name = self.tokens, np.concatenate(self.names)
        on_left, on_right = tokens.are(before, name - 1), tokens.are(after, name + 1)
        free = ~tokens.are("<>=", name - 1) & ~tokens.are("<>=", name + 1)
        number = np.where(on_left, name - 2, name + 2 + tokens.are("s", name + 2))
        stated = on_left | on_right | free
        name, value = name[stated], np.where(free, absent, tokens.value[number])[stated]
        if (unmeetable := value * np.sign(absent) <= -INFINITE_BOUND).any():
            at = int(name[unmeetable.argmax()])
            raise tokens.fault(at, f"no value satisfies this bound of {quote(tokens.text(at))}")
        side[tokens.word[name]] = value
        earlier = value[previous_of_same(tokens.word[name])]
        replacing = name[(value != earlier) & np.isfinite(earlier)].tolist()
        noun = "upper" if absent > 0 else "lower"
        tokens.note(replacing, f"this {noun} bound of {{}} replaces an earlier one", notes)
        return name
