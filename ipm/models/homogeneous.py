"""The homogeneous self-dual embedding, on top of the plain model.

Its iterate is τ times a plain point p, with one more pair τ, κ and one more equation,
κ + τ·gap(p) = 0, where gap is the primal less the dual objective. With θ = dτ/τ, a direction is
τ·(dp + θp), and the Newton equations make dp a sum of two plain directions from p. Written so,
no large terms cancel near the solution.
"""

from __future__ import annotations

from ipm.models._point import with_pair, without_pair
from ipm.models.linear import LinearModel
from ipm.models.model import Measures, Model
from ipm.models.point import Point, Steps
from linsolve.arrays import Floats


class HomogeneousModel(Model):
    """τ and κ are the last entries of s and z."""

    def __init__(self, plain: LinearModel) -> None:
        self.plain, self.correctors = plain, plain.correctors
        self.cone = plain.cone.embedded()
        self.shape = plain.shape._replace(pairs=plain.shape.pairs + 1)

    def start(self) -> Point:
        return self.plain.start()

    def centred_start(self) -> Point:
        return self.plain.centred_start()

    def iterate(self, point: Point) -> Point:
        return with_pair(self.shape, 1.0, point, 0.0, point, 1.0, self.plain.cone.mu(point) or 1.0)

    def solution(self, point: Point) -> Point:
        return without_pair(self.plain.shape, 1 / point.s[-1], point)

    def measure(self, point: Point) -> Measures:
        self._point = self.solution(point)
        measures = self.plain.measure(self._point)
        return measures._replace(mu=abs(self.plain.form.objective_unit) * self.cone.mu(point))

    def factor(self, point: Point) -> None:
        plain, p, self._tau, self._kappa = self.plain, self._point, point.s[-1], point.z[-1]
        plain.factor(p)
        along_tau = plain.direction(p, 2 * plain.cone.centring(p, 0.0), 1.0)
        self._per_theta = p.moved(along_tau, Steps(1.0, 1.0))
        self._gap, self._gap_change = plain.gap(p)
        self._slope = self._gap + self._gap_change(along_tau) - self._kappa / self._tau

    def direction(self, point: Point, target: Floats, reduction: float) -> Point:
        tau, kappa = self._tau, self._kappa
        target = target * (1 / tau**2)
        last = target[-1]
        step = self.plain.direction(self._point, target[:-1], reduction)
        change = reduction * (kappa / tau + self._gap) + last + self._gap_change(step)
        theta = -change / self._slope
        kappa_change = last - theta * kappa / tau
        return with_pair(self.shape, tau, step, theta, self._per_theta, theta, kappa_change)
