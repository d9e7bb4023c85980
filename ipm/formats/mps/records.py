"""The data lines of a section, as arrays."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ipm.formats.messages import FileError, Note, quote
from ipm.formats.mps._scan import Names
from linsolve.arrays import Floats, Mask

#: Gives the message for the record at an index.
Cause = Callable[[int], str]


class Records(NamedTuple):
    """An element for each row, entry or bound that a section states, in the file's order."""

    line: NDArray[np.intp]
    kind: NDArray[np.int8]  # the type of a row or bound
    owner: NDArray[np.int32]  # the column in COLUMNS and in Q, else the set
    target: NDArray[np.int32]  # the column in BOUNDS and in Q, else the row
    value: Floats

    @classmethod
    def none(cls) -> Records:
        types: list[Any] = [np.intp, np.int8, np.int32, np.int32, float]
        return cls(*(np.empty(0, dtype) for dtype in types))

    def where(self, keep: Mask) -> Records:
        return self if keep.all() else Records._make(array[keep] for array in self)

    def refuse(self, bad: Mask, cause: Cause) -> None:
        if bad.any():
            first = int(bad.argmax())
            raise FileError(int(self.line[first]), cause(first))

    def note(self, doubtful: Mask, cause: Cause, notes: list[Note]) -> None:
        """One warning for all the doubtful records, at the first of them."""
        if count := np.count_nonzero(doubtful):
            first = int(doubtful.argmax())
            others = f" (and {count - 1} more like it)" if count > 1 else ""
            notes.append(Note(int(self.line[first]), cause(first) + others))

    def first_set(self, sets: Names, keyword: str, notes: list[Note]) -> Records:
        self.note(
            self.owner != 0,
            lambda i: (
                f"only the first {keyword} set, {quote(sets[0])}, is used; "
                f"this entry of {quote(sets[self.owner[i]])} is ignored"
            ),
            notes,
        )
        return self.where(self.owner == 0)

    def summed(self, shape: tuple[int, int], entry: Cause, notes: list[Note]) -> sp.csc_array:
        """A matrix with a column for each owner. Entries stated more than once are added up."""
        _, _, column, row, value = self
        self.refuse(np.isinf(value), lambda i: f"{entry(i)} is infinite or overflows")
        matrix = sp.csc_array((value, (row, column)), shape)
        if matrix.nnz < len(value):
            previous = previous_of_same(column.astype(np.int64) * shape[0] + row)
            repeated = previous != np.arange(len(value))
            self.refuse(
                repeated & ~np.isfinite(matrix[row, column]),
                lambda i: f"{entry(i)} is stated again, and the sum overflows",
            )
            self.note(
                repeated,
                lambda i: f"{entry(i)} is added to the one on line {self.line[previous[i]]}",
                notes,
            )
        return matrix


def previous_of_same(keys: NDArray[np.integer]) -> NDArray[np.intp]:
    """For each key, the index at which it last occurred before, or its own if it is new."""
    order = np.argsort(keys, kind="stable")
    repeats = np.flatnonzero(keys[order[1:]] == keys[order[:-1]])
    previous = np.arange(len(keys))
    previous[order[repeats + 1]] = order[repeats]
    return previous
