"""SuperLU from SciPy: sparse LU with row pivoting, for every kind of matrix."""

from __future__ import annotations

from typing import Any

import numpy as np

from linsolve.analysis import analyse_given
from linsolve.arrays import Floats, Indices
from linsolve.backend import FactorError, FactorInfo
from linsolve.backends.checked import PIVOTED, CheckedBackend, inertia_of
from linsolve.memory import require_memory
from linsolve.pattern import Kind, Pattern

#: A diagonal pivot is kept if it is this share of its column's largest entry.
PIVOT_THRESHOLD = 0.1


class SuperLU(CheckedBackend):
    name = "superlu"
    kinds = frozenset(Kind)
    uses_permutation = True  # where the pivots stay on the diagonal

    _lu: Any = None

    def _analyse(self, pattern: Pattern, permutation: Indices | None) -> None:
        self._definite = pattern.kind == Kind.DEFINITE
        self._static = pattern.kind not in PIVOTED
        self._order: Indices | None = None
        if self._static:
            analysis = analyse_given(pattern, permutation)
            require_memory(24 * analysis.nonzeros, "superlu's factors", "try another ordering")
            self._order = analysis.permutation if permutation is None else permutation
        self._matrix, self._source = pattern.template(self._order)

    def _factor(self, values: Floats) -> FactorInfo:
        from scipy.sparse.linalg import splu

        self._release()
        self._matrix.data = values[self._source]
        try:
            # Row exchanges would spoil a symmetric ordering, whereas COLAMD allows for any.
            self._lu = lu = splu(
                self._matrix,
                permc_spec="NATURAL" if self._static else "COLAMD",
                diag_pivot_thresh=0.0 if self._static else PIVOT_THRESHOLD,
                options={"SymmetricMode": self._static},
            )
        except RuntimeError as error:
            kind = MemoryError if "malloc" in str(error).lower() else FactorError
            raise kind(f"superlu could not factor the matrix: {error}") from error
        self.factor_nonzeros = lu.nnz
        inertia = inertia_of(lu.U.diagonal(), self._definite)
        on_diagonal = self._static and np.array_equal(lu.perm_r, lu.perm_c)
        if self._definite and not on_diagonal:
            raise FactorError("the matrix is not positive definite")
        return FactorInfo(inertia if on_diagonal else None, 0)

    def _solve(self, rhs: Floats) -> Floats:
        if self._order is None:
            return self._lu.solve(rhs)
        solution = np.empty_like(rhs)
        solution[self._order] = self._lu.solve(rhs[self._order])
        return solution

    def _release(self) -> None:
        self._lu = None
