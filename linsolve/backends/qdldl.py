"""QDLDL: LDLᵀ with static pivots, a column at a time. Best when the factor is very sparse."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse as sp

from linsolve import _structure
from linsolve.analysis import analyse
from linsolve.arrays import Floats, Indices
from linsolve.backend import FactorError, FactorInfo
from linsolve.backends.checked import CheckedBackend, inertia_of, installed
from linsolve.memory import SMALL, require_memory
from linsolve.pattern import Kind, Pattern

#: An entry of L and its index, in the wrapper and in the copy that `factors` returns.
ENTRY_BYTES = 32


class Qdldl(CheckedBackend):
    name = "qdldl"
    kinds = frozenset({Kind.DEFINITE, Kind.QUASIDEFINITE})
    uses_permutation = False  # the wrapper always runs its own minimum degree

    _solver: Any = None

    @classmethod
    def missing(cls) -> str | None:
        return None if installed("qdldl") else "qdldl is not installed: pip install qdldl"

    def _analyse(self, pattern: Pattern, permutation: Indices | None) -> None:
        if ENTRY_BYTES * pattern.size**2 / 2 > SMALL:  # otherwise even a full factor fits
            needed = ENTRY_BYTES * analyse(pattern).nonzeros
            require_memory(needed, "qdldl's factor", "try another backend")
        indptr, indices, self._source = _structure.transpose(pattern.indptr, pattern.indices)
        shape = pattern.size, pattern.size
        self._upper = sp.csc_matrix((np.empty(pattern.nonzeros), indices, indptr), shape)
        self._definite = pattern.kind == Kind.DEFINITE

    def _factor(self, values: Floats) -> FactorInfo:
        self._upper.data = values[self._source]
        if self._solver is None:
            self._solver = self._first_factor()
        else:
            self._solver.update(self._upper, upper=True)
        # `update` stops silently at a zero pivot, and keeps the rest of the old factor.
        lower, pivots, _ = self._solver.factors()
        self.factor_nonzeros = len(lower.data) + len(pivots)
        return FactorInfo(inertia_of(pivots, self._definite), 0)

    def _first_factor(self) -> Any:
        """The wrapper cannot order without factoring, so its analysis waits for real values."""
        import qdldl

        try:
            return qdldl.Solver(self._upper, upper=True)
        except RuntimeError as error:
            raise FactorError(f"qdldl could not factor the matrix: {error}") from error

    def _solve(self, rhs: Floats) -> Floats:
        if rhs.ndim == 1:
            return self._solver.solve(rhs)
        return np.array([self._solver.solve(column) for column in rhs.T]).T

    def _release(self) -> None:
        self._solver = None
