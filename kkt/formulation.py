"""The contract between a Newton system and the matrix that is factored for it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Generic, NamedTuple, TypeVar

from linsolve import Pattern
from linsolve.arrays import Floats, Indices, Signs

Data = TypeVar("Data")


class Diagonals(NamedTuple):
    """What changes between iterations in

        [ -(Q + Θ + ρ)   Aᵀ ] [dx]   [r1]
        [       A        δ  ] [dy] = [r2]

    Each finite bound adds its dual over its distance to Θ, at its column. The values of A and Q
    are read again at each factorisation, so a nonlinear model may change them in place.
    """

    columns: Indices
    duals: Floats
    distances: Floats
    rho: Floats
    delta: Floats


class Formulation(ABC, Generic[Data]):
    """Turns a system into a matrix of fixed pattern, and that matrix's solutions back."""

    pattern: Pattern
    signs: Signs | None
    #: Whether a backend may replace a vanished pivot. If not, regularise and factor again.
    takes_repairs = True
    #: The time that `values` takes, in sparse multiply-adds.
    products = 0.0

    @abstractmethod
    def update(self, data: Data) -> None:
        """Take this iteration's system."""

    @abstractmethod
    def values(self, shift: float) -> Floats:
        """The matrix to factor. `shift`, from 0 to 1, moves it away from singularity."""

    @abstractmethod
    def reduce(self, rhs: Floats) -> Floats:
        """The matrix's right-hand side for the system's."""

    @abstractmethod
    def expand(self, rhs: Floats, reduced: Floats) -> tuple[Floats, Floats]:
        """The system's solution for the matrix's, and its product with the unshifted system."""

    def recover(self, rhs: Floats, reduced: Floats) -> Floats:
        """That solution alone, which may be cheaper."""
        return self.expand(rhs, reduced)[0]
