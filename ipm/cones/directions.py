"""The search directions. Each turns XS = μI into dX + E(dS) = μS⁻¹ - X, with its own E."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from ipm.cones.cholesky import Cholesky
from ipm.cones.stack import Stack, times
from linsolve.arrays import Floats


def symmetric_part(blocks: Floats) -> Floats:
    total = blocks + blocks.mT
    total *= 0.5
    return total


class Direction(ABC):
    """For one stack of blocks, at one point."""

    #: U and V where E(dS) = sym(U dS V), which makes the Schur complement symmetric.
    sides: tuple[Floats, Floats]

    @abstractmethod
    def __init__(
        self, stack: Stack, X: Floats, S: Floats, factors: tuple[Cholesky, Cholesky]
    ) -> None: ...

    @abstractmethod
    def apply(self, dS: Floats) -> Floats:
        """E(dS)."""

    @abstractmethod
    def second_order(self, dX: Floats, dS: Floats) -> Floats:
        """The product dX dS, as a term of the equation for dX."""


class HKM(Direction):
    """Helmberg, Rendl, Vanderbei and Wolkowicz; Kojima, Shindoh and Hara; Monteiro."""

    def __init__(
        self, stack: Stack, X: Floats, S: Floats, factors: tuple[Cholesky, Cholesky]
    ) -> None:
        self._stack, self.sides = stack, (X, factors[1].inverse)

    def apply(self, dS: Floats) -> Floats:
        return self.second_order(self.sides[0], dS)

    def second_order(self, dX: Floats, dS: Floats) -> Floats:
        return symmetric_part(times(dX, self._stack.dual_times(dS, self.sides[1])))


class NT(Direction):
    """Nesterov and Todd: W = GGᵀ, where GᵀSG and G⁻¹XG⁻ᵀ are the same diagonal matrix."""

    def __init__(
        self, stack: Stack, X: Floats, S: Floats, factors: tuple[Cholesky, Cholesky]
    ) -> None:
        L, R = factors[0].L, factors[1].L
        left, values, right = np.linalg.svd(R.mT @ L)
        root = np.sqrt(values)[:, None, :]
        self.G, self._inverse = L @ right.mT / root, (R @ left / root).mT
        self._means = (values[:, None, :] + values[:, :, None]) / 2
        W = self.G @ self.G.mT
        self._stack, self.sides = stack, (W, W)

    def apply(self, dS: Floats) -> Floats:
        return symmetric_part(times(self.sides[0], self._stack.dual_times(dS, self.sides[1])))

    def second_order(self, dX: Floats, dS: Floats) -> Floats:
        scaled = symmetric_part((self._inverse @ dX) @ (dS @ self.G)) / self._means
        return symmetric_part(self.G @ scaled @ self.G.mT)


class AHO(Direction):
    """Alizadeh, Haeberly and Overton: XS + SX = 2μI, solved for dX in the eigenvectors of S."""

    def __init__(
        self, stack: Stack, X: Floats, S: Floats, factors: tuple[Cholesky, Cholesky]
    ) -> None:
        self._X, (self._Q, roots, _) = X, np.linalg.svd(factors[1].L)
        self._means = (roots[:, None, :] ** 2 + roots[:, :, None] ** 2) / 2

    def apply(self, dS: Floats) -> Floats:
        return self.second_order(self._X, dS)

    def second_order(self, dX: Floats, dS: Floats) -> Floats:
        Q = self._Q
        return symmetric_part(Q @ (symmetric_part(Q.mT @ dX @ dS @ Q) / self._means) @ Q.mT)


DIRECTIONS: dict[str, type[Direction]] = {"hkm": HKM, "nt": NT, "aho": AHO}
