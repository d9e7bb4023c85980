"""The two linear cones. A solve turns them into rows with bounds, and uses only their distances."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ipm.cones.block import Block, Cone, dense_blocks, pull
from kkt.blocks import Root
from linsolve.arrays import Floats


class NonnegativeBlock(Block):
    """Each entry is a cone of its own."""

    def __init__(self, cones: Sequence[Cone]) -> None:
        self.size = self.degree = sum(cone.size for cone in cones)
        self.sizes, self.starts = np.ones(self.size, np.int32), np.arange(self.size + 1, dtype="i4")

    def centre(self) -> tuple[Floats, Floats]:
        return np.ones(self.size), np.ones(self.size)

    def linearise(self, s: Floats, z: Floats) -> None:
        self._s, self._z, self.removal, self.shadow = s, z, -z, 1 / s
        self.scaling = root = Root(dense_blocks(self.sizes))
        root.matrix.data[:] = np.sqrt(s / z)

    def correction(self, ds: Floats, dz: Floats) -> Floats:
        return ds * dz / self._s

    def outliers(self, ds: Floats, dz: Floats, low: float, high: float) -> Floats:
        return pull((self._s + ds) * (self._z + dz), low, high) / self._s

    def reach(self, v: Floats, dv: Floats, dual: bool, limit: float) -> float:
        return 1 / float((-dv / v).max(initial=1 / limit))

    def products(self, s: Floats, z: Floats) -> Floats:
        return s * z

    def distance(self, v: Floats, dual: bool) -> Floats:
        return np.maximum(-v, 0.0)

    def sums(self, values: Floats) -> Floats:
        return values

    def maxima(self, values: Floats) -> Floats:
        return values

    def spread(self, each: Floats) -> Floats:
        return each


class ZeroBlock(NonnegativeBlock):
    """It has no interior, and its dual is everything."""

    def __init__(self, cones: Sequence[Cone]) -> None:
        super().__init__(cones)
        self.degree = 0

    def distance(self, v: Floats, dual: bool) -> Floats:
        return np.zeros(self.size) if dual else np.abs(v)
