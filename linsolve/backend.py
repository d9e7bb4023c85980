"""The interface that every backend implements."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

from linsolve.arrays import Floats, Indices, Signs
from linsolve.pattern import Kind, Pattern


class FactorError(ArithmeticError):
    """The factorisation failed. It may succeed with other values, such as more regularised ones."""


class FactorInfo(NamedTuple):
    """What a backend knows of its last factorisation; None where it cannot tell."""

    inertia: tuple[int, int, int] | None = None  # positive, negative and zero eigenvalues
    repaired: int | None = None  # pivots that were replaced


class Backend(ABC):
    """Analyse a pattern once, then factor and solve for many sets of values."""

    name: ClassVar[str]
    kinds: ClassVar[frozenset[Kind]]
    uses_permutation: ClassVar[bool] = False

    def __init__(self, threads: int = 1) -> None:
        self.threads = threads
        #: Entries of the factor with its diagonal, once the backend knows them.
        self.factor_nonzeros: int | None = None

    @classmethod
    def missing(cls) -> str | None:
        """Why this backend cannot run here and how to get it, or None. Loads nothing slow."""
        return None

    @classmethod  # noqa: B027
    def gather_ranks(cls) -> None:
        """For a backend that uses MPI: return on rank 0, and make the other ranks serve it.

        A solve that names the backend calls this before it prints or computes anything.
        """

    @abstractmethod
    def analyse(self, pattern: Pattern, signs: Signs | None, permutation: Indices | None) -> None:
        """Do the work that depends on the pattern alone.

        `signs` holds each pivot's expected sign, ±1, for a definite or quasidefinite matrix.
        `permutation[k]` is the row to eliminate k-th; with None the backend picks its own order.
        """

    @abstractmethod
    def factor(self, values: Floats) -> FactorInfo:
        """Factor the matrix with these entries, in the pattern's order, or raise FactorError."""

    @abstractmethod
    def solve(self, rhs: Floats) -> Floats:
        """Return a new array that solves for a vector, or for each column of a matrix."""

    def close(self) -> None:  # noqa: B027
        """Free what garbage collection would not. May be called twice."""
