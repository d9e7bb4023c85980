"""What a method may ask of the cone that holds the pairs s, z."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

from ipm.models.point import Point, Steps
from linsolve.arrays import Floats

#: ρ/n in the Tanabe-Todd-Ye potential, ρ log sᵀz - Σ log sᵢzᵢ.
POTENTIAL_WEIGHT = 3.0


class Centrality(NamedTuple):
    distance: float  # from the central path: ‖sz - μe‖₂ / μ
    potential: float


class Cone(ABC):
    """A target, as `centring` and `second_order` give, means something only to the cone's model."""

    #: Whether it has `outliers` and `best_weights`, which Gondzio's correctors need.
    takes_correctors = False

    def outliers(
        self, point: Point, direction: Point, steps: Steps, low: float, high: float
    ) -> Floats:
        """The change that pulls the products after this step into [low, high]."""
        raise NotImplementedError

    def best_weights(
        self, point: Point, direction: Point, corrector: Point, least: float
    ) -> tuple[Steps, Steps]:
        """The corrector's weights in [least, 1] that allow the longest steps, and those steps."""
        raise NotImplementedError

    def embedded(self) -> Cone:
        """This cone with one more pair, τ and κ. Its targets are τ² times those of point / τ."""
        raise NotImplementedError

    @abstractmethod
    def mu(self, point: Point) -> float:
        """The mean product."""

    @abstractmethod
    def mu_after(self, point: Point, direction: Point, steps: Steps) -> float: ...

    @abstractmethod
    def ratios(self, point: Point) -> Floats:
        """Each product over their mean."""

    @abstractmethod
    def centrality(self, point: Point) -> Centrality: ...

    @abstractmethod
    def centring(self, point: Point, mu: float) -> Floats:
        """The change in the products that makes each equal to `mu`."""

    @abstractmethod
    def second_order(self, direction: Point, mu: float) -> Floats:
        """The change that makes up for the direction's own products, and adds `mu` to each."""

    @abstractmethod
    def boundary(self, point: Point, direction: Point) -> float:
        """The one step that reaches the boundary first, however long."""

    @abstractmethod
    def longest_steps(self, point: Point, direction: Point) -> Steps:
        """The steps to the boundary, at most 1."""

    @abstractmethod
    def interior_steps(self, point: Point, direction: Point) -> Steps:
        """Steps that stop short of the boundary."""
