"""The logarithmic barrier methods of Frisch, of Fiacco and McCormick, and of Gill and others."""

from __future__ import annotations

import numpy as np

from ipm.methods.method import Move
from ipm.methods.one_sided import OneSided, damped_step, room
from ipm.models.model import Model
from ipm.models.point import Point, Steps

#: μ is cut by this factor, as far as this share of the way to the boundary allows.
CUT, SHARE = 0.05, 0.8


class PrimalBarrier(OneSided):
    """Damped Newton steps on cᵀx - μ Σ log sᵢ, and a cut in μ once no entry would change by more
    than `centred` times itself. The cut follows the path's tangent, as the old Hessian gives it."""

    def __init__(self, mu: float = 0.0, centred: float = 1.2) -> None:
        super().__init__(mu)
        self.centred = centred

    def step(self, model: Model, point: Point) -> Move:
        newton = self.toward(model, point, 0.0, reduction=1.0)
        r = self.relative(point, newton)
        if np.abs(r).max(initial=0) > self.centred:
            return self.move(point, newton, damped_step(r), newton)
        onward = newton.moved(self.toward(model, point, CUT - 1, 0.0), Steps(1.0, 1.0))
        step = min(SHARE * room(self.relative(point, onward)), 1.0)
        self.mu *= 1 - step * (1 - CUT)
        return self.move(point, onward, step, onward)


class DualBarrier(PrimalBarrier):
    """The same on bᵀy + μ Σ log zᵢ, where D = μZ⁻²."""

    is_dual = True
