"""Add a symmetric matrix, such as a semidefinite cone's Schur complement, to δ."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kkt.formulation import Diagonals, Formulation
from linsolve import Pattern
from linsolve.arrays import Floats


class RowBlock(NamedTuple):
    pattern: Pattern
    values: Callable[[], Floats]
    #: The product with dy, which may be more accurate than that of the values.
    times: Callable[[Floats], Floats]


class WithRowBlock(Formulation[Diagonals]):
    """dy must be among the inner matrix's unknowns, from `first` on."""

    # Refinement can undo a shift, but not bring back the direction that a repair removes.
    takes_repairs = False

    def __init__(self, inner: Formulation[Diagonals], block: RowBlock, first: int) -> None:
        self._inner, self._block, self.signs, self.products = (
            inner,
            block,
            inner.signs,
            inner.products,
        )
        size, i, j = inner.pattern.size, block.pattern.indices, block.pattern.columns()
        self._source = np.arange(len(i))
        if not inner.pattern.symmetric:
            (below,) = (i != j).nonzero()
            i, j, self._source = np.r_[i, j[below]], np.r_[j, i[below]], np.r_[self._source, below]
        own = inner.pattern.columns().astype(np.int64) * size + inner.pattern.indices
        added = (first + j.astype(np.int64)) * size + first + i
        keys = np.sort(np.concatenate((own, added)), kind="stable")
        keys = keys[np.diff(keys, prepend=-1) != 0]
        self._own, self._added = keys.searchsorted(own), keys.searchsorted(added)
        indptr = keys.searchsorted(size * np.arange(size + 1)).astype(np.int32)
        self.pattern = Pattern(indptr, (keys % max(size, 1)).astype(np.int32), inner.pattern.kind)

    def update(self, data: Diagonals) -> None:
        self._inner.update(data)
        self._values = self._block.values()

    def values(self, shift: float) -> Floats:
        values, diagonal = np.zeros(self.pattern.nonzeros), self._block.pattern.diagonal()
        values[self._added] = self._values[self._source]
        values[self._added[diagonal]] *= 1 + shift
        values[self._own] += self._inner.values(shift)
        return values

    def reduce(self, rhs: Floats) -> Floats:
        return self._inner.reduce(rhs)

    def expand(self, rhs: Floats, reduced: Floats) -> tuple[Floats, Floats]:
        solution, image = self._inner.expand(rhs, reduced)
        rows = slice(len(solution) - self._block.pattern.size, None)
        image[rows] += self._block.times(solution[rows])
        return solution, image
