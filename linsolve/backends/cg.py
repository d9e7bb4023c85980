"""Preconditioned conjugate gradients, as a backend that stores no factor."""

from __future__ import annotations

import numpy as np

from linsolve.arrays import Floats, Indices
from linsolve.backend import FactorError, FactorInfo
from linsolve.backends.checked import CheckedBackend
from linsolve.pattern import Kind, Pattern

#: A solve ends at this relative residual, or after this many steps. The caller refines further.
TOLERANCE, MOST_STEPS = 1e-14, 5000
#: The limit on the numbers stored for directions p. Their products Mp take as many again.
MOST_STORED = 2**23


class ConjugateGradients(CheckedBackend):
    """Jacobi's preconditioner, applied by scaling the matrix M to a unit diagonal.

    Near an optimum M is so ill-conditioned that the usual short recurrence loses conjugacy and
    stalls. So directions are kept while there is room, and each new one is made conjugate to them
    all. They also speed up later solves with the same M.
    """

    name = "cg"
    kinds = frozenset({Kind.DEFINITE})

    def _analyse(self, pattern: Pattern, permutation: Indices | None) -> None:
        self._diagonal = pattern.diagonal()
        self._ends = pattern.indices, pattern.columns()
        self._matrix, self._source = pattern.template()
        room = min(pattern.size, max(MOST_STORED // pattern.size, 1))
        self._store = np.empty((2, room, pattern.size))
        self.factor_nonzeros = pattern.size  # of the preconditioner

    def _factor(self, values: Floats) -> FactorInfo:
        diagonal = values[self._diagonal]
        if diagonal.min() <= 0:
            raise FactorError("the matrix is not positive definite")
        self._scale = scale = 1 / np.sqrt(diagonal)
        rows, columns = self._ends
        self._matrix.data = (values * scale[rows] * scale[columns])[self._source]
        self._kept = 0
        return FactorInfo()

    def _solve(self, rhs: Floats) -> Floats:
        if rhs.ndim == 2:
            return np.column_stack([self._solve(column) for column in rhs.T])
        residual = self._scale * rhs
        size = np.abs(residual).max() or 1.0  # divided out, so that no square overflows
        return size * self._scale * self._iterate(residual / size)

    def _iterate(self, residual: Floats) -> Floats:
        solution, goal = np.zeros_like(residual), TOLERANCE * np.linalg.norm(residual)
        for _ in range(MOST_STEPS):
            directions, images = self._store[:, : self._kept]
            # In exact arithmetic, only the newest direction has a nonzero step after the first
            # pass.
            steps = directions @ residual
            solution += steps @ directions
            residual -= steps @ images
            if self._kept == len(residual) or np.linalg.norm(residual) <= goal:
                break
            direction = residual - (images @ residual) @ directions
            direction -= (images @ direction) @ directions  # reorthogonalise
            self._keep(direction)
        return solution

    def _keep(self, direction: Floats) -> None:
        """Store p and Mp with pᵀMp = 1. Once the store is full, its last place is used again."""
        image = self._matrix @ direction
        curvature = direction @ image
        if not curvature > 0:
            self._kept = 0
            raise FactorError("the matrix is not positive definite")
        self._kept = min(self._kept + 1, self._store.shape[1])
        self._store[:, self._kept - 1] = direction, image
        self._store[:, self._kept - 1] /= np.sqrt(curvature)

    def _release(self) -> None:
        self._store = np.empty((2, 0, 0))
