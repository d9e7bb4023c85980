"""The geometry of s, z >= 0: products, distances to the boundary and step lengths."""

from __future__ import annotations

from math import log

import numpy as np

from ipm.constants import CENTRED_INFLATION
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
        return _orthant.longest_steps(point, direction, self.coupled)

    def best_weights(
        self, point: Point, direction: Point, corrector: Point, least: float
    ) -> tuple[Steps, Steps]:
        return _orthant.best_weights(point, direction, corrector, least, self.coupled)

    def interior_steps(self, point: Point, direction: Point) -> Steps:
        """Steps that stop short of the boundary by Mehrotra's rule."""
        return _orthant.interior_steps(point, direction, self.coupled)


def centred(point: Point) -> Point:
    """A point with equal products, large enough that an infeasible method takes long steps."""
    mu = float(point.s @ point.z) / max(point.shape.pairs, 1)
    result = Point(point.shape, point.values.copy())
    result.s[:] *= CENTRED_INFLATION
    result.z[:] = CENTRED_INFLATION**2 * mu / result.s
    return result
