"""Which trial points of a nonlinear model are good enough to become its next iterate."""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

import numpy as np

from ipm.constants import MERIT_MEMORY, MU_LEAD, NOISE, SAFE_SIGMA
from ipm.models.linear import LinearModel
from ipm.models.point import Point
from ipm.problems.evaluation import Evaluation
from linsolve.arrays import largest


class Trial(NamedTuple):
    point: Point
    at: Evaluation
    linear: LinearModel
    error: float  # the larger relative residual
    gap: float


class LineSearch:
    """The merit is ‖residuals‖ + ‖sz‖. That can be flat far from the solution, so a minimisation
    also watches its barrier function, with a penalty on the primal residuals."""

    def __init__(self, first: Trial, minimises: bool) -> None:
        self._minimises = minimises
        self._merits: deque[float] = deque(maxlen=MERIT_MEMORY)
        self.move_to(first)
        size = max(self._residual(first), largest(first.point.x), 1.0)
        self._least_gap = self._products(first) / (MU_LEAD * size)

    def move_to(self, trial: Trial) -> None:
        # Near a bound z absorbs a dual residual, which for a logarithm is large after any step.
        self.now, self._weights = trial, np.ones(len(trial.linear.residual))
        np.minimum.at(self._weights, trial.linear.form.bounds.columns, trial.point.s)
        self._merits.append(self._merit(trial))

    def must_hold_mu(self, sigma: float) -> bool:
        """Whether the residuals lag so far behind that μ must not fall by this factor."""
        return self._leads(self.now, sigma) or self.now.error > max(MU_LEAD * self.now.gap, NOISE)

    def accepts(self, trial: Trial, direction: Point, mu: float | None) -> bool:
        """`mu` is the direction's target, if it is Newton's own and so sure to descend."""
        # Where μ already leads, Newton's own step may go on as long as it keeps μ up.
        keeps_mu = mu is not None and self._products(trial) > SAFE_SIGMA * self._products(self.now)
        if self._leads(trial, 1.0) and not keeps_mu:
            return False
        if self._minimises:
            rise = self._barrier_rise(trial, direction, mu or 0.0)
            noise = NOISE * (1 + abs(trial.at.objective) / trial.linear.form.objective_unit)
            if mu is not None and rise < -noise:
                return True
            if rise > self._products(self.now) + noise**0.5:
                return False
        return self._merit(trial) < max(self._merits)

    def _leads(self, trial: Trial, sigma: float) -> bool:
        return sigma * self._products(trial) < self._least_gap * self._residual(trial)

    def _products(self, trial: Trial) -> float:
        return float(trial.point.s @ trial.point.z)

    def _residual(self, trial: Trial) -> float:
        weighted = trial.linear.residual * self._weights
        return 0.0 if trial.error < NOISE else float(np.linalg.norm(weighted))

    def _merit(self, trial: Trial) -> float:
        return self._residual(trial) + float(np.linalg.norm(trial.point.s * trial.point.z))

    def _barrier_rise(self, trial: Trial, direction: Point, mu: float) -> float:
        old, columns = self.now, direction.shape.x
        penalty = 2 * max(largest(old.point.y + direction.y), largest(old.point.z + direction.z))
        before, after = (np.abs(each.linear.residual[columns:]).sum() for each in (old, trial))
        objective = (trial.at.objective - old.at.objective) / old.linear.form.objective_unit
        barrier = -mu * np.log(trial.point.s / old.point.s).sum()
        return float(objective + barrier + penalty * (after - before))
