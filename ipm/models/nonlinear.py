"""The conditions of a convex program, variational inequality or NCP.

At each point they are those of an LP whose costs are the vector field and whose last rows are the
tangents of g. The field's Jacobian enters the Newton matrix as Q, and a line search does the rest.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

import numpy as np
import scipy.sparse as sp

from ipm.checks.curvature import require_convex, symmetrised
from ipm.checks.nonlinear import Stationary, with_tangents
from ipm.constants import BOUNDARY_SHARE, HALVINGS, SAFE_HALVINGS, SAFE_SIGMA
from ipm.models.line_search import LineSearch, Trial
from ipm.models.linear import LinearModel
from ipm.models.model import Measures, Model
from ipm.models.nonlinear_start import NonlinearStart
from ipm.models.orthant import Orthant
from ipm.models.point import Point, Shape, Steps
from ipm.models.standard_form import StandardForm
from ipm.models.system import ChangingSystem
from ipm.problems import Program
from ipm.problems.evaluation import Evaluation, Functions, NotFinite
from ipm.scaling.pairs import scaled
from ipm.scaling.units import Floors
from linsolve.arrays import Floats


class NonlinearModel(Model):
    patience = 4.0

    def __init__(
        self,
        functions: Functions,
        polyhedron: Program,
        start: NonlinearStart,
        system: ChangingSystem,
        assess: Callable[[Evaluation, sp.csc_array, Floats], Stationary],
        inflation: float,
    ) -> None:
        self._functions, self._polyhedron = functions, polyhedron
        self._first = start.at
        self._system, self._assess, self._inflation = system, assess, inflation
        self.cone = Orthant(coupled=True)
        self._moves = polyhedron.lower < polyhedron.upper
        ends = polyhedron.lower, polyhedron.upper
        self._inside = np.nextafter(*ends), np.nextafter(*ends[::-1])
        self._natural, units = start.natural, start.natural.units
        # The steps are judged in natural units alone, so that they do not depend on the user's.
        self._floors = Floors(*units[:2], units.objective / units.columns, units.objective)
        self.form = self._form(start.at)
        self._linearise(start.at, units.objective / units.rows)
        system.take(self.form, self._scaled_curvature())
        self.correctors = system.correctors
        self._search: LineSearch | None = None
        self._damping = 0.0

    def start(self) -> Point:
        """The user's x, slacks well inside their bounds, and equal products."""
        form, (columns, signs, bounds) = self.form, self.form.bounds
        point = Point(Shape(len(form.c), len(form.b), len(columns)))
        point.x[:], point.y[:] = form.scaled(self._first.x, np.zeros(form.problem.A.shape[0]))
        point.x[len(form.columns) :] -= form.b[form.slack_rows]
        s = signs * (point.x[columns] - bounds)
        point.s[:] = np.where(columns < len(form.columns), s, np.maximum(np.abs(s), 1.0))
        pull = np.abs(form.c[columns]) * np.minimum(point.s, 1 + np.abs(point.x[columns]))
        # A slack has no cost, but its row may have to balance the whole field.
        pull[columns >= len(form.columns)] = np.abs(form.c) @ np.abs(point.x) / max(len(form.c), 1)
        point.z[:] = self._inflation * max(pull.sum() / max(len(s), 1), 1.0) / point.s
        duals = np.bincount(columns, signs * point.z, len(point.x))
        point.y[form.slack_rows] = duals[len(form.columns) :]
        return point

    def centred_start(self) -> Point:
        return self.start()

    def measure(self, point: Point) -> Measures:
        if self._search is None:
            trial = self._trial(point)
            self._examine(trial)
            self._search = LineSearch(trial, self._functions.minimises)
        objective, mu = self.answer.objective, abs(self.form.objective_unit) * self.cone.mu(point)
        return Measures(objective, objective - mu * point.shape.pairs, *self.answer.residuals, mu)

    @property
    def _now(self) -> Trial:
        assert self._search
        return self._search.now

    def factor(self, point: Point) -> None:
        Q = self._scaled_curvature()
        if self._damping:
            Q = Q + self._damping * sp.eye_array(Q.shape[0], format="csc")
        self._system.take(self._now.linear.form, Q)
        self._now.linear.factor(point)

    def direction(self, point: Point, target: Floats, reduction: float) -> Point:
        return self._now.linear.direction(point, target, reduction)

    def advance(self, point: Point, direction: Point, steps: Steps) -> tuple[Point, Steps]:
        assert self._search
        lagging, short = self._search.must_hold_mu(SAFE_SIGMA), 0.5**HALVINGS
        step = 0.0 if lagging else self._backtrack(point, direction, min(steps), None)
        self._damping *= short
        if not step:  # a corrected direction need not descend, but Newton's own does
            mu = (1.0 if lagging else SAFE_SIGMA) * self.cone.mu(point)
            direction = self.direction(point, self.cone.centring(point, mu), 1.0)
            pull = np.linalg.norm(self._now.linear.residual[: point.shape.x])
            step = self._backtrack(point, direction, 1.0, mu)
            if 0 < step < short * min(self.cone.boundary(point, direction), 1.0):
                self._damping = float(pull / (np.linalg.norm(step * direction.x) or np.inf))
        return self._now.point, Steps(step, step)

    def require_convex(self) -> None:
        """Check the Hessian at the last iterate."""
        if self._functions.minimises:
            require_convex(self.curvature, self.form.units)

    def _backtrack(self, point: Point, direction: Point, step: float, mu: float | None) -> float:
        """Move to the first good point along a direction, and return its step, or else 0."""
        assert self._search
        step = min(step, BOUNDARY_SHARE * self.cone.boundary(point, direction))
        for _ in range(HALVINGS if mu is None else SAFE_HALVINGS):
            with suppress(NotFinite):
                trial = self._trial(point.moved(direction, Steps(step, step)))
                if self._search.accepts(trial, direction, mu):
                    self._examine(trial)
                    trial.linear.regulariser = self._now.linear.regulariser
                    self._search.move_to(trial)
                    return step
            step /= 2
        return 0.0

    def _trial(self, point: Point) -> Trial:
        x, _ = self.form.restore(point)
        if not np.isfinite(x).all():
            raise NotFinite("the iterate")
        at = self._functions.evaluate(np.clip(x, *self._inside))  # rounding may touch a bound
        linear = LinearModel(self._form(at), self._system)
        measures = linear.measure(point)
        error = max(measures.primal_residual, measures.dual_residual)
        return Trial(point, at, linear, error, measures.gap)

    def _examine(self, trial: Trial) -> None:
        _, y = self.form.restore(trial.point)
        self._linearise(trial.at, -y)
        #: The last iterate, measured on the user's own functions.
        self.answer = self._assess(trial.at, self.curvature, y)

    def _linearise(self, at: Evaluation, weights: Floats) -> None:
        """`weights` has an entry for each row, of which those of g are its multipliers."""
        H = self._functions.curvature(at.x, weights[self._polyhedron.A.shape[0] :])
        self.curvature = symmetrised(H, at.x, self.form.units) if self._functions.minimises else H

    def _scaled_curvature(self) -> sp.csc_array:
        ones = np.ones(len(self._moves))
        return self.form.scaled_square(scaled(self.curvature, 1 / self._natural.weights, ones))

    def _form(self, at: Evaluation) -> StandardForm:
        """The slack of each tangent stands for g itself."""
        # Without fixed columns in the tangents, the slacks of g keep their bound of 0.
        J = at.J if self._moves.all() else at.J @ sp.diags_array(self._moves.astype(float))
        units, c = self._natural.units, self._natural.weights * at.field
        program = with_tangents(self._polyhedron, J, np.zeros(len(at.g)))
        program = program._replace(c=c, offset=at.objective - float(at.field @ at.x))
        form = StandardForm(program, units, self._floors)
        if count := len(at.g):
            form.b[-count:] = (at.J @ (at.x * self._moves) - at.g) / units.rows[-count:]
        return form
