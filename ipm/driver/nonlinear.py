"""The pipeline of a convex program, variational inequality or NCP."""

from __future__ import annotations

from contextlib import closing
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp

import kkt
from ipm.checks.derivatives import check_derivatives
from ipm.checks.nonlinear import Stationary, as_complementary, assess_stationary
from ipm.driver import retries
from ipm.driver.feasibility import linear_conflict
from ipm.driver.iterate import iterate
from ipm.driver.monitor import Monitor
from ipm.driver.outcome import Note, Outcome, inaccurate
from ipm.driver.verify import IterateCheck, ProgramVerifier, Verifier
from ipm.errors import InputError
from ipm.models.nonlinear import NonlinearModel
from ipm.models.nonlinear_start import settled_start
from ipm.models.point import Point
from ipm.models.standard_form import StandardForm
from ipm.models.system import ChangingSystem
from ipm.options import Options
from ipm.problems.evaluation import Evaluation, Functions, NotFinite
from ipm.problems.nonlinear import Nonlinear
from ipm.problems.start import start_vectors
from ipm.result import Residuals
from ipm.scaling.linearised import FieldUnits
from kkt.unreduced import UnsymmetricAugmented
from linsolve.arrays import Floats


class StationaryVerifier(Verifier[Stationary]):
    def __init__(self, problem: Nonlinear, options: Options) -> None:
        super().__init__(options.tolerance, self._unevaluated)
        self.polyhedron, self.functions = problem._polyhedron(), Functions(problem)
        self.x0 = problem.x0

    def assess(self, natural: FieldUnits, at: Evaluation, H: sp.csc_array, y: Floats) -> Stationary:
        minimises = self.functions.minimises
        answer = assess_stationary(self.polyhedron, at, H, y, natural, minimises, self.tolerance)
        return as_complementary(answer, at, H, natural) if self.functions.complementary else answer

    def _unevaluated(self) -> Stationary:
        y, z = map(np.zeros, self.polyhedron.A.shape)
        return Stationary(self.x0, y, z, z[:0], None, np.nan, Residuals(np.inf, np.inf, np.inf))


def solve(monitor: Monitor, verifier: StationaryVerifier, start: Any) -> Outcome:
    functions, polyhedron = verifier.functions, verifier.polyhedron._uncrossed()
    rows, columns = polyhedron.A.shape
    given = start_vectors(verifier.x0 if start is None else start, x=columns, y=rows)
    verifier.x0 = np.clip(given["x"], polyhedron.lower, polyhedron.upper)
    if outcome := ProgramVerifier(verifier.polyhedron, verifier.tolerance).check_bounds():
        return outcome
    with closing(ChangingSystem(partial(analyse, monitor, functions.minimises))) as system:
        try:
            first = settled_start(functions, polyhedron, given["x"])
            verifier.x0, assess = first.at.x, partial(verifier.assess, first.natural)
            if monitor.options.check_derivatives:
                check_derivatives(functions, polyhedron, *first)
            for attempt in retries.nonlinear():
                doubted = attempt.checks_feasibility and rows
                if doubted and (outcome := linear_conflict(monitor, verifier.polyhedron)):
                    return outcome
                _, duals = attempt.inflation
                model = NonlinearModel(functions, polyhedron, first, system, assess, duals)
                if outcome := iterate(monitor, attempt, model, NonlinearCheck(verifier, model)):
                    return outcome
                model.require_convex()
        except NotFinite as error:
            raise InputError(f"{error} gives NaN or infinity at the start; change x0") from None
        except kkt.BackendError:
            if system.current:
                model.require_convex()  # the likelier cause
            raise
    shape = "convex" if functions.minimises else "monotone"
    return inaccurate(monitor.failures[-1], Note.CHECK_DERIVATIVES, shape)


def analyse(
    monitor: Monitor, minimises: bool, form: StandardForm, A: sp.csc_array, Q: sp.csc_array
) -> kkt.NewtonSystem[kkt.Diagonals]:
    how = monitor.settings, monitor.check_time
    with monitor.phase("analyse"):
        if minimises:
            system = kkt.choose(A, form.free, *how, Q=Q, bound_columns=form.bounds.columns)
        else:
            system = kkt.choose_for("augmented", UnsymmetricAugmented(A, Q), *how)
    monitor.use(system)
    return system


class NonlinearCheck(IterateCheck[Stationary]):
    """The model measures each iterate on the user's own functions, so nothing is restored."""

    def __init__(self, verifier: StationaryVerifier, model: NonlinearModel) -> None:
        super().__init__(verifier, lambda _: model.answer)
        self._model = model

    def solution(self, point: Point) -> Outcome | None:
        if outcome := super().solution(point):
            self._model.require_convex()  # or a stationary point need not be a minimum
        return outcome

    def keep(self, point: Point) -> None:
        """`certificate` has seen every iterate."""

    def certificate(self, point: Point) -> None:
        super().keep(point)
