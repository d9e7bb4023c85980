"""Argument and call-order checks, shared by the built-in backends."""

from __future__ import annotations

from abc import abstractmethod
from importlib.util import find_spec

import numpy as np

from linsolve.arrays import Floats, Indices, Signs, largest
from linsolve.backend import Backend, FactorError, FactorInfo
from linsolve.backends.scaling import equilibrate
from linsolve.pattern import Kind, Pattern, checked_permutation

#: The kinds whose pivots must be chosen by size. A backend gets them equilibrated.
PIVOTED = frozenset({Kind.INDEFINITE, Kind.UNSYMMETRIC})


def installed(module: str) -> bool:
    """Whether a top-level module is there, without importing it."""
    try:
        return find_spec(module) is not None
    except (ImportError, ValueError):
        return False


def inertia_of(pivots: Floats, definite: bool) -> tuple[int, int, int]:
    """Count the pivots by sign, or raise FactorError if they cannot be used."""
    size, positive = len(pivots), int(np.count_nonzero(pivots > 0))
    if np.count_nonzero(pivots) < size or not _finite(pivots):
        raise FactorError("a pivot is zero or not finite")
    if definite and positive < size:
        raise FactorError("the matrix is not positive definite")
    return positive, size - positive, 0


def _finite(array: Floats) -> bool:
    return largest(array.ravel("K")) < np.inf


class CheckedBackend(Backend):
    """Passes on only calls that come in order, with finite, non-empty arrays of the right shape."""

    _pattern: Pattern | None = None
    _factored = False
    _scales: tuple[Floats, Floats] | None = None
    #: Whether `_factor` itself fails on an entry that is not finite, which saves a pass.
    _finds_non_finite = False

    def analyse(self, pattern: Pattern, signs: Signs | None, permutation: Indices | None) -> None:
        if pattern.kind not in self.kinds:
            kinds = ", ".join(sorted(self.kinds))
            raise ValueError(f"{self.name} cannot factor {pattern.kind} matrices, only {kinds}")
        if signs is not None and np.shape(signs) != (pattern.size,):
            raise ValueError(f"expected {pattern.size} signs, not shape {np.shape(signs)}")
        if permutation is not None:
            permutation = checked_permutation(permutation, pattern.size)
        self.close()
        self.factor_nonzeros = None if pattern.size else 0
        if pattern.size:
            self._analyse(pattern, permutation)
        self._pattern = pattern

    def factor(self, values: Floats) -> FactorInfo:
        pattern = self._pattern
        if pattern is None:
            raise RuntimeError(f"{self.name} must analyse a pattern before it can factor")
        self._factored = False
        values = np.asarray(values, dtype=np.float64)
        if values.shape != (pattern.nonzeros,):
            raise ValueError(f"expected {pattern.nonzeros} values, not shape {values.shape}")
        if not (self._finds_non_finite or _finite(values)):
            raise FactorError("the matrix has an entry that is not finite")
        self._scales = None
        if pattern.kind in PIVOTED:
            values, self._scales = equilibrate(pattern, values)
        if pattern.size:
            info = self._factor(values)
        else:
            info = FactorInfo((0, 0, 0) if pattern.symmetric else None, 0)
        self._factored = True
        return info

    def solve(self, rhs: Floats) -> Floats:
        if self._pattern is None or not self._factored:
            raise RuntimeError(f"{self.name} must factor a matrix before it can solve")
        rhs = np.asarray(rhs, dtype=np.float64)
        if rhs.ndim not in (1, 2) or len(rhs) != self._pattern.size:
            raise ValueError(
                f"expected a right-hand side of {self._pattern.size} rows, not shape {rhs.shape}"
            )
        if rhs.size == 0:
            return rhs.copy()
        if _finite(rhs):
            return self._solve_scaled(rhs)
        # A non-finite right-hand side comes from an earlier overflow, so return NaN and do not
        # raise.
        good = np.isfinite(rhs).all(axis=0)
        return np.where(good, self._solve_scaled(np.where(good, rhs, 0.0)), np.nan)

    def close(self) -> None:
        self._pattern, self._factored = None, False
        self._release()

    def _solve_scaled(self, rhs: Floats) -> Floats:
        if self._scales is None:
            return self._solve(rhs)
        rows, columns = self._scales
        return (columns * self._solve((rows * rhs.T).T).T).T

    @abstractmethod
    def _analyse(self, pattern: Pattern, permutation: Indices | None) -> None: ...

    @abstractmethod
    def _factor(self, values: Floats) -> FactorInfo: ...

    @abstractmethod
    def _solve(self, rhs: Floats) -> Floats: ...

    def _release(self) -> None:
        """Free the factor, if there is one."""
