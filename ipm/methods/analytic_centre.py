"""The method of centres of Huard, of Sonnevend and of Renegar."""

from __future__ import annotations

import numpy as np

from ipm.methods.method import Move
from ipm.methods.one_sided import OneSided, damped_step
from ipm.models.model import Model
from ipm.models.point import Point, Steps

#: The objective's bound counts this many times for each other bound.
WEIGHT = 10.0
#: At a centre, the bound moves until this share of its slack is left.
CUT = 0.2


class AnalyticCentre(OneSided):
    """Newton steps on -q log w - Σ log sᵢ, where w is the slack of a bound on the objective.

    The centre is the point of the central path at μ = w/q, so `mu` holds w. The bound adds a term
    of rank one to the Hessian, which takes a second solve.
    """

    def __init__(self, mu: float = 0.0, centred: float = 1.2) -> None:
        super().__init__(mu)
        self.centred = centred

    def step(self, model: Model, point: Point) -> Move:
        q = WEIGHT * max(point.shape.pairs, 1)
        downhill = self.toward(model, point, -1.0, reduction=1.0)
        inward = self.toward(model, point, 1.0, reduction=0.0)
        d, e = self.relative(point, downhill), self.relative(point, inward)
        newton = downhill.moved(inward, Steps(1.0, 1.0))
        centred = np.abs(d + e).max(initial=0) <= self.centred
        left = CUT if centred else 1.0
        # Along e + t·d the objective changes by -μ dᵀ(e + t·d), and the slack is w = left·qμ.
        t = float((q * left - d @ e) / (q * left**2 + d @ d))
        r, gain = e + t * d, float(d @ (e + t * d))
        step = damped_step(np.append(r, gain / (q * left)), 1 / max(t, 1.0))
        direction = newton.moved(downhill, Steps(t - 1, t - 1))
        self.mu *= max(left + step * gain / q, 1e-3)
        return self.move(point, direction, step, newton)
