"""The product of an orthant and blocks of other cones."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise
from math import log

import numpy as np

from ipm import constants
from ipm.cones import Block
from ipm.models import _orthant
from ipm.models.cone import POTENTIAL_WEIGHT, Centrality, Cone
from ipm.models.point import Point, Steps
from linsolve.arrays import Floats


class Product(Cone):
    """The pairs are the orthant's, then each block's, and on the embedding τ and κ.

    The model linearises the blocks at the point over τ, before a method asks for any target.
    """

    takes_correctors = True

    def __init__(
        self, linear: int, blocks: Sequence[Block], coupled: bool, has_tau: bool = False
    ) -> None:
        ends = list(accumulate((block.size for block in blocks), initial=linear))
        self.parts = list(zip(blocks, (slice(*each) for each in pairwise(ends)), strict=True))
        self._windows = [(0, linear)] * (linear > 0) + [(ends[-1], ends[-1] + 1)] * has_tau
        self._last: tuple[Floats, list[Floats]] | None = None
        self._linear, self._has_tau = linear, has_tau
        self._coupled = coupled or has_tau or not all(block.symmetric for block in blocks)
        self.degree = linear + has_tau + sum(block.degree for block in blocks)

    def embedded(self) -> Cone:
        return Product(self._linear, [block for block, _ in self.parts], True, has_tau=True)

    def mu(self, point: Point) -> float:
        return _orthant.product_sum(point, point, 0.0, 0.0) / self.degree

    def mu_after(self, point: Point, direction: Point, steps: Steps) -> float:
        return max(_orthant.product_sum(point, direction, *steps), 0.0) / self.degree

    def ratios(self, point: Point) -> Floats:
        return self._all_products(point) / self.mu(point)

    def centrality(self, point: Point) -> Centrality:
        products, mu, n = self._all_products(point), self.mu(point), self.degree
        if not mu > 0:
            return Centrality(0.0, np.inf)
        distance, logs = _orthant.spread_of(products, mu)
        potential = n * (POTENTIAL_WEIGHT * log(n * mu) - log(mu) - logs / len(products))
        return Centrality(distance, potential)

    def centring(self, point: Point, mu: float) -> Floats:
        target, scale = _orthant.shortfall(point, mu), self._tau(point) ** 2
        for block, part in self.parts:
            target[part] = (
                scale * block.removal + mu * block.shadow if mu else scale * block.removal
            )
        return target

    def second_order(self, direction: Point, mu: float) -> Floats:
        target, ds, dz = _orthant.shortfall(direction, mu), direction.s, direction.z
        for block, part in self.parts:
            target[part] = mu * block.shadow - block.correction(ds[part], dz[part])
        return target

    def outliers(
        self, point: Point, direction: Point, steps: Steps, low: float, high: float
    ) -> Floats:
        target, tau = _orthant.pull_into_range(point, direction, steps, low, high), self._tau(point)
        for block, part in self.parts:
            ds, dz = (
                direction.s[part] * (steps.primal / tau),
                direction.z[part] * (steps.dual / tau),
            )
            target[part] = tau**2 * block.outliers(ds, dz, low / tau**2, high / tau**2)
        return target

    def best_weights(
        self, point: Point, direction: Point, corrector: Point, least: float
    ) -> tuple[Steps, Steps]:
        """A search would cost a pass over the cones for each weight, and saves no iterations."""
        whole = Steps(1.0, 1.0)
        return whole, self.longest_steps(point, direction.moved(corrector, whole))

    def boundary(self, point: Point, direction: Point) -> float:
        return min(self._reach(point, direction, constants.FAR_BOUND))

    def longest_steps(self, point: Point, direction: Point) -> Steps:
        return self._reach(point, direction, 1.0)

    def interior_steps(self, point: Point, direction: Point) -> Steps:
        least, most = constants.LEAST_STEP_SHARE, constants.CONE_MOST_STEP_SHARE
        reach = self._reach(point, direction, 1 / most)
        share = least + (most - least) * min(*reach, 1.0)
        steps = Steps(min(share * reach.primal, 1.0), min(share * reach.dual, 1.0))
        for _ in range(constants.SAFE_HALVINGS):
            if self._is_near_path(point.moved(direction, steps)):
                break
            steps = Steps(*(constants.CONE_BACKTRACK * step for step in steps))
        return steps

    def _is_near_path(self, point: Point) -> bool:
        """A self-scaled cone need only hold the point, which rounding can spoil."""
        least = constants.CONE_NEIGHBOURHOOD * self.mu(point)
        self._last = point.values, self._products(point)
        pairs = zip(self.parts, self._last[1], strict=True)
        return all(own.min() > (0 if block.symmetric else least) for (block, _), own in pairs)

    def _all_products(self, point: Point) -> Floats:
        s, z = point.s, point.z
        linear = [s[start:stop] * z[start:stop] for start, stop in self._windows]
        return np.concatenate(linear + self._products(point))

    def _products(self, point: Point) -> list[Floats]:
        """The next iterate is the last point that was tried, so its products are kept."""
        if self._last and np.array_equal(self._last[0], point.values):
            return self._last[1]
        s, z = point.s, point.z
        return [block.products(s[part], z[part]) for block, part in self.parts]

    def _reach(self, point: Point, direction: Point, limit: float) -> Steps:
        primal = dual = limit
        for window in self._windows:
            own = _orthant.boundaries(point.window(*window), direction.window(*window))
            primal, dual = min(primal, own[0]), min(dual, own[2])
        s, ds, z, dz = point.s, direction.s, point.z, direction.z
        for block, part in self.parts:
            primal = block.reach(
                s[part], ds[part], False, min(primal, dual) if self._coupled else primal
            )
            dual = block.reach(
                z[part], dz[part], True, min(primal, dual) if self._coupled else dual
            )
        return Steps(dual, dual) if self._coupled else Steps(primal, dual)

    def _tau(self, point: Point) -> float:
        return float(point.s[-1]) if self._has_tau else 1.0
