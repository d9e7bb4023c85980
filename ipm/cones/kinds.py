"""The built-in cones. Each describes the rows v of b - Ax that it takes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import scipy.sparse as sp

from ipm.cones.block import Block, Cone
from ipm.cones.linear import NonnegativeBlock, ZeroBlock
from ipm.cones.second_order import SecondOrderBlock
from ipm.cones.triples import TripleBlock
from ipm.errors import InputError


def require_count(cone: Cone, name: str, least: int) -> None:
    value = getattr(cone, name)
    if type(value) is int and value >= least:
        return
    if isinstance(value, bool) or not isinstance(value, Integral) or value < least:
        kind = type(cone).__name__
        raise InputError(f"{kind} needs a whole number {name} of at least {least}, not {value!r}")
    object.__setattr__(cone, name, int(value))


@dataclass(frozen=True)
class Sized(Cone):
    n: int

    def __post_init__(self) -> None:
        require_count(self, "n", int(isinstance(self, SecondOrder)))

    @property
    def size(self) -> int:
        return self.n

    def dual_map(self) -> sp.sparray | None:
        return sp.eye_array(self.n)


class Zero(Sized):
    """v = 0."""

    @classmethod
    def batch(cls, cones: Sequence[Any]) -> Block:
        return ZeroBlock(cones)

    def dual_map(self) -> None:
        return None


class Nonnegative(Sized):
    """v >= 0."""

    @classmethod
    def batch(cls, cones: Sequence[Any]) -> Block:
        return NonnegativeBlock(cones)


class SecondOrder(Sized):
    """v₀ >= ‖(v₁, v₂, ...)‖, with n entries in all."""

    @classmethod
    def batch(cls, cones: Sequence[Any]) -> Block:
        return SecondOrderBlock(cones)


@dataclass(frozen=True)
class Exponential(Cone):
    """v₁ exp(v₀/v₁) <= v₂ with v₁ > 0, and its closure."""

    @property
    def size(self) -> int:
        return 3

    @classmethod
    def batch(cls, cones: Sequence[Any]) -> Block:
        return TripleBlock(cones, [0.0] * len(cones))

    def dual_map(self) -> sp.sparray:
        return sp.coo_array([[1.0, -1, 0], [-1, 0, 0], [0, 0, 1]])


@dataclass(frozen=True)
class Power(Cone):
    """v₀^α v₁^(1-α) >= |v₂| with v₀, v₁ >= 0."""

    alpha: float

    def __post_init__(self) -> None:
        if not isinstance(self.alpha, Real) or not 0 < self.alpha < 1:
            raise InputError(f"Power needs an alpha strictly between 0 and 1, not {self.alpha!r}")
        object.__setattr__(self, "alpha", float(self.alpha))

    @property
    def size(self) -> int:
        return 3

    @classmethod
    def batch(cls, cones: Sequence[Any]) -> Block:
        return TripleBlock(cones, [cone.alpha for cone in cones])

    def dual_map(self) -> sp.sparray:
        return sp.diags_array([1 / self.alpha, 1 / (1 - self.alpha), 1])


@dataclass(frozen=True)
class Semidefinite(Cone):
    """The upper triangle by columns, times √2 off the diagonal, of a matrix ⪰ 0."""

    order: int

    def __post_init__(self) -> None:
        require_count(self, "order", 1)

    @property
    def size(self) -> int:
        return self.order * (self.order + 1) // 2

    @classmethod
    def batch(cls, cones: Sequence[Any]) -> Block:
        from ipm.cones.semidefinite import SemidefiniteBlock  # loads SciPy's LAPACK

        return SemidefiniteBlock(cones, [cone.order for cone in cones])

    def dual_map(self) -> sp.sparray:
        return sp.eye_array(self.size)
