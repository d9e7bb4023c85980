"""The geometry of s, z >= 0: products, distances to the boundary and step lengths."""

from __future__ import annotations

from math import log

import numpy as np

from ipm.constants import BLOCKING_SHARE, CENTRED_INFLATION, LEAST_STEP_SHARE, MOST_STEP_SHARE
from ipm.models import _orthant
from ipm.models.cone import POTENTIAL_WEIGHT, Centrality, Cone
from ipm.models.point import Point, Steps
from linsolve.arrays import Floats


class Orthant(Cone):
    """`coupled` makes the primal and dual steps equal, as all but a plain LP or QP need."""

    takes_correctors = True

    def __init__(self, coupled: bool) -> None:
        self.coupled = coupled

    def embedded(self) -> Cone:
        return Orthant(coupled=True)

    def mu(self, point: Point) -> float:
        return _orthant.product_sum(point, point, 0.0, 0.0) / (point.shape.pairs or 1)

    def mu_after(self, point: Point, direction: Point, steps: Steps) -> float:
        return _orthant.product_sum(point, direction, *steps) / (point.shape.pairs or 1)

    def ratios(self, point: Point) -> Floats:
        return point.s * point.z / self.mu(point)

    def centrality(self, point: Point) -> Centrality:
        pairs, mu = point.shape.pairs, self.mu(point)
        if not mu > 0:
            return Centrality(0.0, np.inf if pairs else 0.0)
        distance, logs = _orthant.spread(point, mu)
        potential = pairs * (POTENTIAL_WEIGHT * log(pairs * mu) - log(mu)) - logs
        return Centrality(distance, potential)

    def centring(self, point: Point, mu: float) -> Floats:
        return _orthant.shortfall(point, mu)

    def second_order(self, direction: Point, mu: float) -> Floats:
        return _orthant.shortfall(direction, mu)

    def outliers(
        self, point: Point, direction: Point, steps: Steps, low: float, high: float
    ) -> Floats:
        return _orthant.pull_into_range(point, direction, steps, low, high)

    def boundary(self, point: Point, direction: Point) -> float:
        primal, _, dual, _ = _orthant.boundaries(point, direction)
        return min(primal, dual)

    def longest_steps(self, point: Point, direction: Point) -> Steps:
        primal, _, dual, _ = _orthant.boundaries(point, direction)
        return self._steps(primal, dual)

    def best_weights(
        self, point: Point, direction: Point, corrector: Point, least: float
    ) -> tuple[Steps, Steps]:
        found = _orthant.best_weights(point, direction, corrector, least, self.coupled)
        return Steps(found[0], found[2]), Steps(found[1], found[3])

    def interior_steps(self, point: Point, direction: Point) -> Steps:
        """Steps that stop short of the boundary by Mehrotra's rule."""
        primal, primal_block, dual, dual_block = _orthant.boundaries(point, direction)
        full = self._steps(primal, dual)
        product = BLOCKING_SHARE * self.mu_after(point, direction, full)
        first, second = _orthant.blocking_products(point, direction, primal_block, dual_block, full)
        return self._steps(primal * step_share(product, first), dual * step_share(product, second))

    def _steps(self, primal: float, dual: float) -> Steps:
        if self.coupled:
            primal = dual = min(primal, dual)
        return Steps(1.0 if primal > 1 else primal, 1.0 if dual > 1 else dual)


def step_share(wanted: float, whole: float) -> float:
    """The share of the way to the boundary that leaves `wanted` of the blocking product."""
    share = 1 - wanted / whole if whole > 0 else 0.0
    return min(max(share, LEAST_STEP_SHARE), MOST_STEP_SHARE)


def centred(point: Point) -> Point:
    """A point with equal products, large enough that an infeasible method takes long steps."""
    mu = float(point.s @ point.z) / max(point.shape.pairs, 1)
    result = Point(point.shape, point.values.copy())
    result.s[:] *= CENTRED_INFLATION
    result.z[:] = CENTRED_INFLATION**2 * mu / result.s
    return result
