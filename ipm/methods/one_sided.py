"""What the methods share that iterate on one side alone: the primal s, or the dual z."""

from __future__ import annotations

import numpy as np

from ipm.methods.method import Move
from ipm.models.model import Model
from ipm.models.point import Point, Steps
from linsolve.arrays import Floats

#: An estimate that would be negative keeps this share of its value.
LEAST_ESTIMATE = 1e-8


class OneSided:
    """With z = μ/s, the primal-dual Newton system is that of the primal barrier: D = S²/μ.

    So the other side is only an estimate, which each iteration makes afresh.
    """

    linear_only = True
    #: How many iterations it may take for each of Mehrotra's.
    pace = 5.0
    #: Whether the iterate is z, and the estimate s.
    is_dual = False

    def __init__(self, mu: float = 0.0) -> None:
        self.mu = mu

    def sides(self, point: Point) -> tuple[Floats, Floats]:
        """The iterate and the estimate."""
        return (point.z, point.s) if self.is_dual else (point.s, point.z)

    def linearisation(self, model: Model, point: Point) -> Point:
        self.mu = self.mu or model.cone.mu(point) or 1.0
        result = Point(point.shape, point.values.copy())
        own, estimate = self.sides(result)
        estimate[:] = self.mu / own
        return result

    def toward(self, model: Model, point: Point, share: float, reduction: float) -> Point:
        """The direction that adds this share of μ to every product."""
        return model.direction(point, np.full(point.shape.pairs, share * self.mu), reduction)

    def relative(self, point: Point, direction: Point) -> Floats:
        """The direction in the scaled space, where the iterate is all ones."""
        return self.sides(direction)[0] / self.sides(point)[0]

    def move(self, point: Point, direction: Point, step: float, estimates: Point) -> Move:
        """The iterate takes this step along `direction`, and the other side all of `estimates`."""
        weights = Steps(1.0, 0.0) if self.is_dual else Steps(0.0, 1.0)
        joined = direction.moved(estimates.moved(direction, Steps(-1.0, -1.0)), weights)
        change = self.sides(joined)[1]
        np.maximum(change, (LEAST_ESTIMATE - 1) * self.sides(point)[1], out=change)
        return Move(joined, Steps(1.0, step) if self.is_dual else Steps(step, 1.0))


def room(r: Floats) -> float:
    """The step along r from all ones to the boundary."""
    return 1 / max(-float(r.min(initial=0)), 1e-300)


def damped_step(r: Floats, limit: float = 1.0) -> float:
    """The step that minimises a logarithmic barrier along its Newton direction r."""
    low, high, squares = 0.0, min(limit, room(r)), r * r
    if high * 1.001 < room(r) and (squares * high / (1 + high * r)).sum() <= squares.sum():
        return high
    for _ in range(30):
        middle = (low + high) / 2
        descends = (squares * middle / (1 + middle * r)).sum() < squares.sum()
        low, high = (middle, high) if descends else (low, middle)
    return low
