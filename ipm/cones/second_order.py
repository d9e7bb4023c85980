"""Second-order cones, with the scaling of Nesterov and Todd."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ipm.compressed import trusted
from ipm.cones._second_order import SecondOrderCones
from ipm.cones.block import Block, Cone, dense_blocks
from kkt.blocks import Root
from linsolve.arrays import Floats

#: A larger cone's scaling is a diagonal plus two terms of rank one, and not a dense block.
DENSE_SIZE = 8


class SecondOrderBlock(Block):
    """F(v) = -½ log(v₀² - ‖v₁…‖²). The products are the eigenvalues of the scaled s ∘ z."""

    def __init__(self, cones: Sequence[Cone]) -> None:
        super().__init__(cones)
        self.degree, self._cones = len(cones), SecondOrderCones(self.starts, DENSE_SIZE)
        small = dense_blocks(self.sizes[self.sizes <= DENSE_SIZE])
        rows, lengths, first = [small.indices], [[0], np.diff(small.indptr)], small.shape[0]
        large = self.sizes[self.sizes > DENSE_SIZE].tolist()
        for extra, size in enumerate(large, self.size):
            # The first column is full. Each other has its diagonal and the cone's extra row.
            own = np.arange(first, first + size)
            rows += [own, np.column_stack((own[1:], np.full(size - 1, extra))).ravel()]
            lengths += [[size], np.full(size - 1, 2)]
            first += size
        indices, indptr = (
            np.concatenate(rows, dtype="i4"),
            np.concatenate(lengths).cumsum(dtype="i4"),
        )
        self._root = np.zeros(len(indices))
        shape = self.size + len(large), self.size
        self.scaling = Root(trusted(self._root, indices, indptr, shape))

    def centre(self) -> tuple[Floats, Floats]:
        unit = np.zeros(self.size)
        unit[self.starts[:-1]] = 1.0
        return unit, unit.copy()

    def linearise(self, s: Floats, z: Floats) -> None:
        self.removal, self.shadow = -z, self._cones.linearise(s, z, self._root)

    def correction(self, ds: Floats, dz: Floats) -> Floats:
        return self._cones.correction(ds, dz)

    def outliers(self, ds: Floats, dz: Floats, low: float, high: float) -> Floats:
        return self._cones.outliers(ds, dz, low, high)

    def reach(self, v: Floats, dv: Floats, dual: bool, limit: float) -> float:
        return self._cones.reach(v, dv, limit)

    def products(self, s: Floats, z: Floats) -> Floats:
        return self._cones.products(s, z)

    def distance(self, v: Floats, dual: bool) -> Floats:
        return self._cones.distance(v)
