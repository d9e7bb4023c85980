"""Mehrotra's predictor-corrector method, with Gondzio's centrality correctors."""

from __future__ import annotations

from math import prod

from ipm.methods.method import Move
from ipm.models.model import Model
from ipm.models.point import Point, Steps

#: Products within these multiples of σμ count as centred.
LOW, HIGH = 0.1, 10.0
#: A corrector aims at a step that is this much longer, by a factor and then a sum.
AIM_FACTOR, AIM_SUM = 1.5, 0.3
#: A corrector is kept if a step grows by this factor, and not tried once both are this long.
GAIN, LONG_ENOUGH = 1.01, 0.9


class Mehrotra:
    """With no correctors this is Mehrotra's method as published. With any, each corrector,
    Mehrotra's included, is weighted by a line search (Colombo and Gondzio)."""

    def __init__(self, correctors: int = 2) -> None:
        self.correctors = correctors

    def step(self, model: Model, point: Point) -> Move:
        cone = model.cone
        mu = cone.mu(point)
        direction = model.direction(point, cone.centring(point, 0.0), reduction=1.0)  # predictor
        steps = cone.longest_steps(point, direction)
        sigma = min(cone.mu_after(point, direction, steps) / mu, 1.0) ** 3 if mu else 0.0

        corrector = model.direction(point, cone.second_order(direction, sigma * mu), reduction=0.0)
        if not self.correctors or not cone.takes_correctors:
            direction = direction.moved(corrector, Steps(1.0, 1.0))
            return Move(direction, cone.interior_steps(point, direction))
        weights, steps = cone.best_weights(point, direction, corrector, prod(steps))
        direction = direction.moved(corrector, weights)

        kept = 0
        while kept < self.correctors and min(steps) < LONG_ENOUGH:
            del corrector  # its memory serves the next
            aim = Steps(aimed(steps.primal), aimed(steps.dual))
            pull = cone.outliers(point, direction, aim, LOW * sigma * mu, HIGH * sigma * mu)
            corrector = model.direction(point, pull, reduction=0.0)
            weights, longer = cone.best_weights(point, direction, corrector, prod(steps))
            if longer.primal < GAIN * steps.primal:
                weights, longer = Steps(0.0, weights.dual), Steps(steps.primal, longer.dual)
            if longer.dual < GAIN * steps.dual:
                weights, longer = Steps(weights.primal, 0.0), Steps(longer.primal, steps.dual)
            if longer == steps:
                break
            direction, steps, kept = direction.moved(corrector, weights), longer, kept + 1
        return Move(direction, cone.interior_steps(point, direction), kept)


def aimed(step: float) -> float:
    return min(AIM_FACTOR * step + AIM_SUM, 1.0)
