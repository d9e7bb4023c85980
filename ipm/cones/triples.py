"""Exponential and power cones, which have three entries each and are not self-scaled."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ipm.cones._triples import Triples
from ipm.cones.block import Block, Cone, dense_blocks, pull
from kkt.blocks import Root
from linsolve.arrays import Floats


class UnsymmetricBlock(Block):
    """A block whose Gondzio's correctors move each cone's mean product along the central path."""

    symmetric = False
    degrees: Floats | float
    _s: Floats
    _z: Floats

    def outliers(self, ds: Floats, dz: Floats, low: float, high: float) -> Floats:
        means = self.sums((self._s + ds) * (self._z + dz)) / self.degrees
        return self.spread(pull(means, low, high)) * self.shadow


class TripleBlock(UnsymmetricBlock):
    """An alpha of 0 stands for an exponential cone."""

    degrees = 3.0

    def __init__(self, cones: Sequence[Cone], alphas: Sequence[float]) -> None:
        super().__init__(cones)
        self.degree, self._cones = self.size, Triples(np.array(alphas))
        self.scaling = Root(root := dense_blocks(self.sizes))
        self._root = root.data

    def centre(self) -> tuple[Floats, Floats]:
        return self._cones.centre()

    def linearise(self, s: Floats, z: Floats) -> None:
        self._s, self._z, self.removal = s, z, -z
        self.shadow = self._cones.linearise(s, z, self._root)

    def correction(self, ds: Floats, dz: Floats) -> Floats:
        return self._cones.correction(ds, dz)

    def reach(self, v: Floats, dv: Floats, dual: bool, limit: float) -> float:
        return self._cones.reach(v, dv, dual, limit)

    def products(self, s: Floats, z: Floats) -> Floats:
        return self._cones.products(s, z)

    def distance(self, v: Floats, dual: bool) -> Floats:
        return self._cones.distance(v, dual)
