"""The geometry of X, S ⪰ 0. A point holds X as its `s` and S as its `z`, each block by rows."""

from __future__ import annotations

from functools import partial
from math import log, sqrt

import numpy as np

from ipm.cones.cholesky import Cholesky
from ipm.cones.directions import Direction
from ipm.cones.stack import Stack, joined
from ipm.constants import LEAST_STEP_SHARE, SDP_MOST_STEP_SHARE
from ipm.models import _orthant
from ipm.models.cone import POTENTIAL_WEIGHT, Centrality, Cone
from ipm.models.point import Point, Steps
from linsolve.arrays import Floats


class SemidefiniteCone(Cone):
    def __init__(self, stacks: list[Stack], direction: type[Direction]) -> None:
        self.stacks, self._kind = stacks, direction
        self.degree = max(sum(stack.blocks * stack.order for stack in stacks), 1)
        self._factored: tuple[Point, list[tuple[Cholesky, Cholesky]]] | None = None

    def factors(self, point: Point) -> list[tuple[Cholesky, Cholesky]]:
        """Those of X and S for each stack. Raises LinAlgError outside the cone."""
        if self._factored is None or self._factored[0] is not point:
            pairs = [
                each.both(*(partial(Cholesky, each.of(v)) for v in (point.s, point.z)))
                for each in self.stacks
            ]
            self._factored = point, [(X, S) for X, S in pairs]
        return self._factored[1]

    def linearise(self, point: Point) -> None:
        factors = self.factors(point)
        self.directions = [
            self._kind(stack, stack.of(point.s), stack.of(point.z), pair)
            for stack, pair in zip(self.stacks, factors, strict=True)
        ]
        self.inverse = joined(dual.inverse for _, dual in factors)

    def apply(self, dS: Floats) -> Floats:
        pairs = zip(self.stacks, self.directions, strict=True)
        return joined(direction.apply(stack.of(dS)) for stack, direction in pairs)

    def mu(self, point: Point) -> float:
        return float(point.s @ point.z) / self.degree

    def mu_after(self, point: Point, direction: Point, steps: Steps) -> float:
        return max(_orthant.product_sum(point, direction, *steps), 0.0) / self.degree

    def ratios(self, point: Point) -> Floats:
        try:
            roots = [dual.L.mT @ primal.L for primal, dual in self.factors(point)]
        except np.linalg.LinAlgError:
            return np.zeros(self.degree)
        return joined(np.linalg.svdvals(root) ** 2 for root in roots) / self.mu(point)

    def centrality(self, point: Point) -> Centrality:
        n, mu, squares = self.degree, self.mu(point), 0.0
        if not mu > 0:
            return Centrality(0.0, 0.0)
        try:
            logs = sum(factor.log_determinant() for pair in self.factors(point) for factor in pair)
        except np.linalg.LinAlgError:
            return Centrality(np.inf, np.inf)
        for stack in self.stacks:
            product = stack.dual_times(stack.of(point.z), stack.of(point.s))
            squares += float(np.einsum("kij,kji", product, product))
        return Centrality(
            sqrt(max(squares / mu / mu - n, 0.0)), POTENTIAL_WEIGHT * n * log(n * mu) - logs
        )

    def centring(self, point: Point, mu: float) -> Floats:
        return mu * self.inverse - point.s if mu else -point.s

    def second_order(self, direction: Point, mu: float) -> Floats:
        pairs = zip(self.stacks, self.directions, strict=True)
        products = (
            each.second_order(stack.of(direction.s), stack.of(direction.z)) for stack, each in pairs
        )
        return mu * self.inverse - joined(products)

    def boundary(self, point: Point, direction: Point) -> float:
        return min(self._reach(point, direction))

    def longest_steps(self, point: Point, direction: Point) -> Steps:
        return Steps(*(min(step, 1.0) for step in self._reach(point, direction)))

    def interior_steps(self, point: Point, direction: Point) -> Steps:
        reach = self._reach(point, direction)
        share = LEAST_STEP_SHARE + (SDP_MOST_STEP_SHARE - LEAST_STEP_SHARE) * min(*reach, 1.0)
        return Steps(*(min(share * step, 1.0) for step in reach))

    def _reach(self, point: Point, direction: Point) -> Steps:
        primal = dual = np.inf
        for stack, (X, S) in zip(self.stacks, self.factors(point), strict=True):
            own = stack.both(
                partial(X.longest_step, stack.of(direction.s)),
                partial(S.longest_step, stack.of(direction.z)),
            )
            primal, dual = min(primal, own[0]), min(dual, own[1])
        return Steps(primal, dual)
