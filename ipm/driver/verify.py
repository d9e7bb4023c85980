"""Restore an iterate, check it on the user's own data, and keep the best.

`Verifier.verdict` is the one place where a solve is called `optimal`.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from math import inf
from sys import float_info
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from ipm.checks.optimality import Answer, assess
from ipm.checks.rays import crossing, improvement_proof, infeasibility_proof
from ipm.constants import Tolerances
from ipm.driver.outcome import Note, Outcome
from ipm.models.given_start import violation
from ipm.models.linear import LinearModel
from ipm.models.point import Point
from ipm.presolve.chain import Reduction
from ipm.problems import Program
from ipm.result import Residuals, Status
from ipm.scaling.units import Units, find_units
from linsolve.arrays import Floats, largest


class Measured(Protocol):
    """Fields of `Result`, measured on the user's own data by a function of `ipm.checks`."""

    @property
    def residuals(self) -> Residuals: ...


A = TypeVar("A", bound=Measured)


class Verifier(Generic[A]):
    """Holds the best answer to one problem. `fallback` makes one if no iterate has given any."""

    def __init__(self, tolerance: float, fallback: Callable[[], A]) -> None:
        self.tolerance, self.tolerances = tolerance, Tolerances.of(tolerance)
        self._fallback, self._error = fallback, inf

    @property
    def best(self) -> A:
        return self._best if self._error < inf else self._fallback()

    def adopt(self, answer: A) -> None:
        self._best, self._error = answer, answer.residuals.worst

    def keep(self, answer: A) -> None:
        if answer.residuals.worst <= self._error:
            self.adopt(answer)

    def check(self, answer: A) -> Outcome | None:
        self.keep(answer)
        return self.verdict()

    def verdict(self) -> Outcome | None:
        return Outcome(Status.OPTIMAL) if self._error <= self.tolerance else None


class IterateCheck(Generic[A]):
    """What an attempt does with its iterates. `restore` gives the user's answer for one."""

    #: Whether the model has offered an answer or a ray.
    was_asked = False

    def __init__(self, verifier: Verifier[A], restore: Callable[[Point], A]) -> None:
        self.verifier, self.restore = verifier, restore

    def solution(self, point: Point) -> Outcome | None:
        """Called for each iterate that the model takes to be nearly optimal."""
        return self.verifier.check(self.restore(point))

    def keep(self, point: Point) -> None:
        """Called for an attempt's best iterate, if that was not checked."""
        self.verifier.keep(self.restore(point))

    def certificate(self, point: Point) -> Outcome | None:
        """Called for every iterate, which may be a ray."""
        return None

    def variables(self, point: Point) -> Floats:
        """The user's x, unchecked. Only an LP or QP is asked for it."""
        raise NotImplementedError


class LinearVerifier(Verifier[A], ABC):
    """Takes the points and rays of an LP or QP, which may stand for another problem."""

    problem: Program
    units: Units
    has_objective = True

    @abstractmethod
    def assess(self, x: Floats, y: Floats | None = None) -> A: ...

    @abstractmethod
    def check_weights(self, weights: Floats) -> Outcome | None: ...

    @abstractmethod
    def check_direction(self, direction: Floats) -> Outcome | None: ...


class ProgramVerifier(LinearVerifier[Answer]):
    """For an LP or QP. It also decides `infeasible`, and the ray's half of `unbounded`."""

    def __init__(self, problem: Program, tolerance: float, units: Units | None = None) -> None:
        super().__init__(tolerance, lambda: self.assess(np.zeros(len(problem.c))))
        self.problem, self.units = problem, units or find_units(problem)
        self.has_objective = problem.Q is not None or largest(problem.c) > 0
        #: Whether a direction has been checked, which suggests that an improving ray exists.
        self.saw_direction = False

    def assess(self, x: Floats, y: Floats | None = None) -> Answer:
        y = np.zeros(self.problem.A.shape[0]) if y is None else y
        return assess(self.problem, x, y, self.tolerance, units=self.units)

    def check_weights(self, weights: Floats) -> Outcome | None:
        ray = infeasibility_proof(self.problem, weights, self.tolerance, self.units)
        return None if ray is None else Outcome(Status.INFEASIBLE, ray).noting(Note.EXPLAIN)

    def check_direction(self, direction: Floats) -> Outcome | None:
        """`feasibility.diagnose` must still find a feasible point."""
        self.saw_direction = True
        ray = improvement_proof(self.problem, direction, self.tolerance, self.units)
        return None if ray is None else Outcome(Status.UNBOUNDED, ray).noting(Note.MISSING_BOUND)

    def noting_huge_duals(self, outcome: Outcome) -> Outcome:
        """Past this size, rounding in a row's bound moves the objective by its whole unit."""
        if outcome.status != Status.OPTIMAL:
            return outcome
        best, units = self.best, self.units
        y = best.y
        huge = largest(y * units.rows) * float_info.epsilon > units.objective + abs(best.objective)
        return outcome.noting(Note.HUGE_DUALS, largest(y)) if huge else outcome

    def check_bounds(self) -> Outcome | None:
        problem, units = self.problem, self.units
        for kind, lower, upper, unit, name in (
            ("column", problem.lower, problem.upper, units.columns, problem.column_name),
            ("row", problem.row_lower, problem.row_upper, units.rows, problem.row_name),
        ):
            if not np.count_nonzero(lower > upper):
                continue
            crossed = crossing(lower, upper, unit) > self.tolerance
            if crossed.any():
                k = int(crossed.argmax())
                facts = lower[k], kind, name(k), upper[k]
                return Outcome(Status.INFEASIBLE).noting(Note.CROSSED_BOUNDS, *facts)
        return None


class LinearCheck(IterateCheck[Any]):
    """Unscales and postsolves the iterates of an LP or QP."""

    verifier: LinearVerifier[Any]

    def __init__(
        self, verifier: LinearVerifier[Any], reduction: Reduction, model: LinearModel, warm: bool
    ) -> None:
        self.verifier, self.reduction, self.model, self._warm = verifier, reduction, model, warm

    def solution(self, point: Point) -> Outcome | None:
        if self._is_inflated(point):
            return None
        self.was_asked = True
        verifier, (x, y) = self.verifier, self._restored(point)
        if verifier.has_objective:
            return verifier.check(verifier.assess(x, y))
        # Without an objective, y is either a Farkas certificate or as good as zero.
        return verifier.check_weights(y) or verifier.check(verifier.assess(x))

    def keep(self, point: Point) -> None:
        if not self._is_inflated(point):
            self.verifier.keep(self.verifier.assess(*self._restored(point)))

    def certificate(self, point: Point) -> Outcome | None:
        form, reduction, outcome = self.model.form, self.reduction, None
        if self.model.nears_dual_ray():
            self.was_asked = True
            weights = reduction.restore_weights(form.restore_weights(point))
            outcome = self.verifier.check_weights(weights)
        if outcome is None and self.model.nears_primal_ray():
            self.was_asked = True
            direction = reduction.restore_direction(form.restore_direction(point))
            outcome = self.verifier.check_direction(direction)
        return outcome

    def variables(self, point: Point) -> Floats:
        return self._restored(point)[0]

    def _restored(self, point: Point) -> tuple[Floats, Floats]:
        return self.reduction.restore(*self.model.form.restore(point))

    def _is_inflated(self, point: Point) -> bool:
        """Residuals are relative to their terms, so a huge start satisfies even contradictory
        rows. A warm attempt's residuals must therefore be small beside the data too."""
        limit = self.verifier.tolerances.near_residual
        return self._warm and not violation(self.model.form, point) <= limit
