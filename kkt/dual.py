"""The normal equations of the dual, for a problem with far more inequalities than variables."""

from __future__ import annotations

from math import inf

import numpy as np
import scipy.sparse as sp

from kkt._elimination import barrier_diagonal
from kkt._slacks import Slacks
from kkt.formulation import Diagonals, Formulation
from kkt.reduced import Reduced
from linsolve.arrays import Floats, Mask


class Dual(Formulation[Diagonals]):
    """The `slacks`, columns with one entry, add only to δ. That gives their rows a pivot W, and

        [ -W   A          ] [ dy]   [-r2]
        [  Aᵀ  Q + Θ + ρ  ] [-dx] = [ r1]

    is the usual system for Aᵀ. Eliminating the rows that are not kept leaves AᵀW⁻¹A + Q + Θ + ρ.
    Q must be diagonal.
    """

    def __init__(
        self,
        A: sp.csc_array,
        slacks: Mask,
        kept_rows: Mask,
        limit: float = inf,
        Q: sp.csc_array | None = None,
    ) -> None:
        self._A, self._Q, self._slacks = A, Q, Slacks(A, slacks)
        self._entries, self._others = A.indptr[:-1][slacks], np.flatnonzero(~slacks)
        self._read = A.data.copy()
        self._transposed = self._transpose()
        self._inner = inner = Reduced(self._transposed, kept_rows, limit)
        self.pattern, self.signs, self.products = inner.pattern, inner.signs, inner.products

    def _transpose(self) -> sp.csc_array:
        return self._A[:, self._others].tocsr().T

    def update(self, data: Diagonals) -> None:
        if not np.array_equal(self._read, self._A.data):  # a nonlinear model changes A in place
            self._read, self._transposed.data[:] = self._A.data.copy(), self._transpose().data
        corner = barrier_diagonal(data.columns, data.duals, data.distances, data.rho)
        if self._Q is not None:
            corner += self._Q.diagonal()
        pivots, rest = self._slacks.update(self._A.data[self._entries], corner, data.delta)
        no_bounds = data.columns[:0], data.duals[:0], data.distances[:0]
        self._inner.update(Diagonals(*no_bounds, pivots, rest))

    def values(self, shift: float) -> Floats:
        return self._inner.values(shift)

    def reduce(self, rhs: Floats) -> Floats:
        self._rhs = self._slacks.reduce(rhs)
        return self._inner.reduce(self._rhs)

    def expand(self, rhs: Floats, reduced: Floats) -> tuple[Floats, Floats]:
        """For the right-hand side that was last reduced."""
        return self._slacks.expand(rhs, self._rhs, *self._inner.expand(self._rhs, reduced))
