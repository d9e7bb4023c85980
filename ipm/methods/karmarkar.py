"""Karmarkar's projective method, with the lower bounds of Todd and Burrell."""

from __future__ import annotations

import numpy as np

from ipm.methods.method import Move
from ipm.methods.one_sided import OneSided, damped_step, room
from ipm.models.model import Model
from ipm.models.point import Point, Steps
from linsolve.arrays import Floats

#: A reduced cost counts as nonnegative above this share of μ/s.
NOISE = 1e-3
#: The method proper begins at this relative primal residual.
FEASIBLE = 1e-9
#: The direction also removes any residual of Ax = b, which a longer step would magnify.
LONGEST = 1.5


class Karmarkar(OneSided):
    """A projective map takes s to the centre of a simplex. Mapped back, the projected cost there is
    a sum of the affine-scaling direction d and the centring direction e (Gonzaga). The step
    minimises the potential (n + 1) log(cᵀx - bound) - Σ log sᵢ."""

    #: cᵀx less the lower bound.
    gap = np.inf

    def step(self, model: Model, point: Point) -> Move:
        downhill = self.toward(model, point, -1.0, reduction=1.0)
        inward = self.toward(model, point, 1.0, reduction=0.0)
        d, e = self.relative(point, downhill), self.relative(point, inward)
        newton = downhill.moved(inward, Steps(1.0, 1.0))
        # Each t gives duals with sz/μ = t(1 - e) - d. The least t that is feasible is the best.
        t = least_feasible(-d, 1 - e)
        if model.measure(point).primal_residual > FEASIBLE:
            self.gap = np.inf
        elif t is not None:
            self.gap = min(self.gap, self.mu * float(np.abs(t * (1 - e) - d).sum()))
        if not -self.mu * (d @ e) < self.gap < np.inf:  # centre until there is a valid bound
            self.gap, step = np.inf, damped_step(d + e)
            self.mu *= 1 - step / 2
            return self.move(point, newton, step, newton)
        gap, size = self.gap / self.mu, len(d) + 1
        weight = float((gap + d @ e) / (size - e @ e))
        r = d + weight * e
        gain = float(d @ r) / gap
        step = least_potential(r, gain, size)
        estimates = newton if t is None else downhill.moved(inward, Steps(t, t))
        self.gap *= 1 - step * gain
        self.mu *= min(max(LONGEST / 2 / step, 0.1), 2.0) if step else 2.0
        return self.move(point, downhill.moved(inward, Steps(weight, weight)), step, estimates)


def least_feasible(base: Floats, slope: Floats) -> float | None:
    """The least t >= 0 with base + t·slope >= 0, if there is one."""
    rising = slope > NOISE
    t = float((-base[rising] / slope[rising]).max(initial=0))
    return t if (base + t * slope).min(initial=0) >= -NOISE * max(t, 1) else None


def least_potential(r: Floats, gain: float, size: int) -> float:
    """The potential is quasiconvex along a line, so its slope changes sign once."""
    low, high = 0.0, min(0.95 * room(r), LONGEST, 1 / max(gain, 1e-300))
    for _ in range(30):
        middle = (low + high) / 2
        descends = -size * gain / (1 - middle * gain) < (r / (1 + middle * r)).sum()
        low, high = (middle, high) if descends else (low, middle)
    return low
