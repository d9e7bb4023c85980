"""CHOLMOD through scikit-sparse: supernodal Cholesky, or LDLᵀ a column at a time."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import scipy.sparse as sp

from linsolve.analysis import analyse_given
from linsolve.arrays import Floats, Indices
from linsolve.backend import FactorError, FactorInfo
from linsolve.backends.checked import CheckedBackend, inertia_of, installed
from linsolve.memory import require_memory
from linsolve.pattern import Kind, Pattern

INSTALL = "install SuiteSparse (Debian: libsuitesparse-dev), then pip install 'scikit-sparse<0.5'"


class Cholmod(CheckedBackend):
    name = "cholmod"
    kinds = frozenset({Kind.DEFINITE, Kind.QUASIDEFINITE})
    uses_permutation = True

    _solver: Any = None

    @classmethod
    def missing(cls) -> str | None:
        if not installed("sksparse"):
            return f"scikit-sparse is not installed: {INSTALL}"
        from sksparse import __version__ as version

        if not version.startswith("0.4."):
            return f"scikit-sparse 0.4 is needed, not {version}: {INSTALL}"
        return None

    def _analyse(self, pattern: Pattern, permutation: Indices | None) -> None:
        from sksparse import cholmod

        analysis = analyse_given(pattern, permutation)
        require_memory(8 * analysis.nonzeros, "cholmod's factor", "try another ordering")
        # The wrapper takes no permutation, so it gets the matrix already permuted.
        self._order = analysis.permutation
        self._place = np.argsort(self._order)
        ends = self._place[pattern.indices], self._place[pattern.columns()]
        where = np.maximum(*ends), np.minimum(*ends)
        lower = sp.csc_matrix((np.arange(pattern.nonzeros), where), (pattern.size, pattern.size))
        self._source, lower.data = lower.data, np.ones(pattern.nonzeros)
        # CHOLMOD indexes the factor with the matrix's own integers.
        lower.indptr, lower.indices = lower.indptr.astype(np.int64), lower.indices.astype(np.int64)
        self._lower = lower
        self._definite = pattern.kind == Kind.DEFINITE
        mode = "auto" if self._definite else "simplicial"  # supernodes take positive pivots only
        with _our_errors():
            self._solver = cholmod.analyze(lower, mode, ordering_method="natural", use_long=True)
        self.factor_nonzeros = analysis.nonzeros

    def _factor(self, values: Floats) -> FactorInfo:
        self._lower.data = values[self._source]
        with _our_errors():
            self._solver.cholesky_inplace(self._lower)
        return FactorInfo(inertia_of(self._solver.D(), self._definite), 0)

    def _solve(self, rhs: Floats) -> Floats:
        with _our_errors():
            return self._solver.solve_A(rhs[self._order])[self._place]

    def _release(self) -> None:
        self._solver = None


@contextmanager
def _our_errors() -> Iterator[None]:
    from sksparse import cholmod

    try:
        yield
    except cholmod.CholmodNotPositiveDefiniteError as error:
        raise FactorError("cholmod found a pivot that is zero or of the wrong sign") from error
    except (cholmod.CholmodOutOfMemoryError, cholmod.CholmodTooLargeError) as error:
        raise MemoryError(f"cholmod has too little memory for the factor: {error}") from error
