"""What a method may ask of a problem class."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

from ipm.models.cone import Cone
from ipm.models.orthant import centred
from ipm.models.point import Point, Steps
from linsolve.arrays import Floats


class Measures(NamedTuple):
    """A model's own estimate of an iterate's quality, in the user's units."""

    objective: float
    dual_objective: float
    primal_residual: float
    dual_residual: float
    gap: float
    mu: float

    @property
    def error(self) -> float:
        return max(self.primal_residual, self.dual_residual, self.gap)


class Model(ABC):
    """One problem class's optimality conditions.

    Each iteration calls `measure`, then `factor`, then `direction` several times, at one point.
    """

    cone: Cone
    #: A factor on the number of iterations without progress that count as a stall.
    patience = 1.0
    #: How many of Gondzio's correctors are worth their solves, given the cost of a factorisation.
    correctors = 0

    @abstractmethod
    def start(self) -> Point:
        """A point of the problem itself, inside the cone."""

    def centred_start(self) -> Point:
        """Such a point with equal products."""
        return centred(self.start())

    def iterate(self, point: Point) -> Point:
        """The iterate that stands for a point of the problem itself."""
        return point

    def solution(self, point: Point) -> Point:
        """The point of the problem itself that an iterate stands for."""
        return point

    @abstractmethod
    def measure(self, point: Point) -> Measures:
        """Evaluate the residuals, and keep them for the directions from this point."""

    @abstractmethod
    def factor(self, point: Point) -> None:
        """Linearise the conditions."""

    @abstractmethod
    def direction(self, point: Point, target: Floats, reduction: float) -> Point:
        """The Newton direction that changes the products by `target` and removes the share
        `reduction` of the residuals."""

    def advance(self, point: Point, direction: Point, steps: Steps) -> tuple[Point, Steps]:
        """The next iterate, and the steps that were taken: a nonlinear model may shorten them."""
        return point.moved(direction, steps), steps
