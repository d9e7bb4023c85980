"""The Newton system with the bounds' duals left in as unknowns: the reference for experiments."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from kkt._elimination import barrier_diagonal
from kkt.formulation import Diagonals, Formulation
from linsolve import Kind, Pattern
from linsolve.arrays import Floats, Indices


class Unreduced(Formulation[Diagonals]):
    """With duals Z, distances S, and a row of E for each bound that picks its column:

        [ -(Q + ρ)  Aᵀ  Eᵀ ] [dx]   [r1]
        [     A     δ   0  ] [dy] = [r2]
        [    ZE     0   S  ] [dz]   [ 0]

    No entry is a quotient. Eliminating dz gives Θ = EᵀS⁻¹ZE. The model has already moved the
    complementarity target into r1, and recovers its own dz from dx.
    """

    signs = None

    def __init__(self, A: sp.csc_array, bound_columns: Indices, Q: sp.csc_array | None) -> None:
        m, n = A.shape
        self._A, self._Q = A, sp.csc_array((n, n)) if Q is None else Q
        self._bound_columns = bound_columns
        a, q, diagonal = A.tocoo(), self._Q.tocoo(), np.arange(n + m + len(bound_columns))
        bounds, size = diagonal[n + m :], len(diagonal)
        # In the order that `values` joins them: the diagonal, ZE, Q, A, Aᵀ and Eᵀ.
        rows = np.concatenate((diagonal, bounds, q.row, n + a.row, a.col, bound_columns))
        columns = np.concatenate((diagonal, bound_columns, q.col, a.col, n + a.row, bounds))
        keys, self._slots = np.unique(columns * size + rows, return_inverse=True)
        indptr = np.searchsorted(keys, size * np.arange(size + 1)).astype(np.int32)
        self.pattern = Pattern(indptr, (keys % max(size, 1)).astype(np.int32), Kind.UNSYMMETRIC)

    def update(self, data: Diagonals) -> None:
        columns = self._bound_columns
        if not len(data.columns):  # no barrier, as for a starting point: these rows say dz = 0
            data = Diagonals(
                columns, np.zeros(len(columns)), np.ones(len(columns)), data.rho, data.delta
            )
        elif not np.array_equal(data.columns, columns):
            raise ValueError("the unreduced system needs the `bound_columns` it was built with")
        self._data = data
        self._corner = barrier_diagonal(data.columns, data.duals, data.distances, data.rho)

    def values(self, shift: float) -> Floats:
        data, A, curvature = self._data, self._A, np.abs(self._Q.diagonal())
        # Pivots are chosen by size, so a tiny entry of the corner does not magnify the rounding.
        delta = data.delta + shift * (A.power(2) @ (1 / (1 + self._corner + curvature)))
        diagonal = -data.rho - shift * curvature, delta, data.distances
        others = data.duals, -self._Q.data, A.data, A.data, np.ones(len(data.duals))
        return np.bincount(self._slots, np.concatenate((*diagonal, *others))).astype(float)

    def reduce(self, rhs: Floats) -> Floats:
        return np.concatenate((rhs, np.zeros(len(self._bound_columns))))

    def expand(self, rhs: Floats, reduced: Floats) -> tuple[Floats, Floats]:
        solution = reduced[: len(rhs)]
        dx, dy = np.split(solution, [len(self._corner)])
        upper = self._A.T @ dy - self._Q @ dx - self._corner * dx
        return solution, np.concatenate((upper, self._A @ dx + self._data.delta * dy))


class UnsymmetricAugmented(Unreduced):
    """The augmented system for an unsymmetric Q: the same matrix, with Θ counted as part of ρ."""

    def __init__(self, A: sp.csc_array, Q: sp.csc_array) -> None:
        super().__init__(A, np.empty(0, np.int32), Q)

    def update(self, data: Diagonals) -> None:
        corner = barrier_diagonal(data.columns, data.duals, data.distances, data.rho)
        super().update(data._replace(columns=self._bound_columns, rho=corner))
