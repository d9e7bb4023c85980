"""The contract between a kind of cone and the solver."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from ipm.compressed import trusted
from kkt.blocks import Scaling
from linsolve.arrays import Floats, Indices


class Cone(ABC):
    """One cone, which takes `size` rows of b - Ax."""

    @property
    @abstractmethod
    def size(self) -> int: ...

    @classmethod
    @abstractmethod
    def batch(cls, cones: Sequence[Any]) -> Block:
        """The block for all of a problem's cones of this class, which come sorted by size."""

    def dual_map(self) -> sp.sparray | None:
        """A matrix that maps the dual cone on to this one, if there is any."""
        return None


class Block(ABC):
    """Cones of one kind, side by side, with a barrier F. Vectors are this block's slices.

    `linearise` finds a scaling Θ with Θs = z. The Newton equation of the block is then
    dz + Θ ds = target if `scaling` is a `Root`, and ds + Θ⁻¹dz = target if it is an `Operator`.
    """

    #: F's parameter: -∇F(s)ᵀs.
    degree: float
    #: A self-scaled cone needs no neighbourhood, and allows separate primal and dual steps.
    symmetric = True
    #: The search direction, for a kind that has several.
    direction = "hkm"
    #: The pattern is fixed, and `linearise` writes the values.
    scaling: Scaling
    #: The target that brings the products to 0, and the one that adds 1 to each.
    removal: Floats
    shadow: Floats

    def __init__(self, cones: Sequence[Cone]) -> None:
        self.sizes = np.fromiter((cone.size for cone in cones), np.int32, len(cones))
        self.starts = np.zeros(len(cones) + 1, np.int32)
        np.cumsum(self.sizes, out=self.starts[1:])
        self.size = int(self.starts[-1])

    @abstractmethod
    def centre(self) -> tuple[Floats, Floats]:
        """A point s well inside the cones, and z = -∇F(s)."""

    @abstractmethod
    def linearise(self, s: Floats, z: Floats) -> None: ...

    @abstractmethod
    def correction(self, ds: Floats, dz: Floats) -> Floats:
        """The second-order term of this direction, as a target."""

    @abstractmethod
    def outliers(self, ds: Floats, dz: Floats, low: float, high: float) -> Floats:
        """The target that pulls the products after this move into [low, high]."""

    @abstractmethod
    def reach(self, v: Floats, dv: Floats, dual: bool, limit: float) -> float:
        """The longest step, at most `limit`, that stays in the cones or in their duals."""

    @abstractmethod
    def products(self, s: Floats, z: Floats) -> Floats:
        """Numbers that all equal μ on the central path, and of which one is 0 on the boundary."""

    @abstractmethod
    def distance(self, v: Floats, dual: bool) -> Floats:
        """For each cone, the least multiple of its centre that brings v in, or 0 if v is in."""

    def sums(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.starts[:-1])

    def maxima(self, values: Floats) -> Floats:
        return np.maximum.reduceat(values, self.starts[:-1])

    def spread(self, each: Floats) -> Floats:
        """One value for each cone, repeated for each of its entries."""
        return each.repeat(self.sizes)


class Group(NamedTuple):
    """A problem's cones of one class, and their rows in that order."""

    kind: type[Cone]
    cones: list[Cone]
    rows: Indices


def grouped(cones: Sequence[Cone]) -> list[Group]:
    sizes = np.fromiter((cone.size for cone in cones), np.int32, len(cones))
    firsts, members = np.cumsum(sizes) - sizes, defaultdict(list)
    for k in np.argsort(sizes, kind="stable")[np.count_nonzero(sizes == 0) :].tolist():
        members[type(cones[k])].append(k)
    return [
        Group(kind, [cones[k] for k in chosen], ranges(firsts[chosen], sizes[chosen]))
        for kind, chosen in members.items()
    ]


def ranges(firsts: Any, lengths: Any) -> Indices:
    """The runs of integers with these starts and lengths, one after another."""
    ends = np.cumsum(lengths)
    return (np.arange(lengths.sum()) + (firsts - ends + lengths).repeat(lengths)).astype(np.int32)


def dense_blocks(sizes: Indices) -> sp.csc_array:
    """A block-diagonal matrix of zeros, each block stored whole and by columns."""
    size, lengths = int(sizes.sum()), sizes.repeat(sizes)
    rows = ranges((np.cumsum(sizes) - sizes).repeat(sizes), lengths)
    indptr = np.concatenate(([0], np.cumsum(lengths)), dtype=np.int32)
    return trusted(np.zeros(len(rows)), rows, indptr, (size, size))


def pull(products: Floats, low: float, high: float) -> Floats:
    """Gondzio's change: into [low, high], but at most `high` down."""
    return np.maximum(np.clip(products, low, high) - products, -high)
