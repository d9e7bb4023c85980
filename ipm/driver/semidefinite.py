"""The pipeline of an SDP."""

from __future__ import annotations

from contextlib import closing
from typing import TYPE_CHECKING, Any

import numpy as np

import kkt
from ipm.checks.semidefinite import Blocks, Operator
from ipm.constants import SDP_COPIES
from ipm.driver import retries
from ipm.driver.iterate import iterate
from ipm.driver.monitor import Monitor
from ipm.driver.outcome import Note, Outcome, inaccurate
from ipm.driver.verify import IterateCheck, Verifier
from ipm.errors import InputError
from ipm.models.point import Point
from ipm.models.sdp.form import SemidefiniteForm
from ipm.options import Options
from ipm.problems import SDP
from ipm.result import Status
from linsolve.arrays import Floats
from linsolve.memory import require_memory

if TYPE_CHECKING:
    from ipm.models.sdp.model import SemidefiniteModel


class BlockVerifier(Verifier[Blocks]):
    def __init__(self, problem: SDP, options: Options) -> None:
        self.problem = problem = problem._checked()
        needed = 8.0 * SDP_COPIES * sum(float(shape[0]) ** len(shape) for shape in problem.shapes)
        try:
            require_memory(needed, "this SDP", "state it with smaller blocks")
        except MemoryError as error:
            raise InputError(str(error)) from None
        self.operator = operator = Operator(problem)
        sizes = operator.starts[-1], len(problem.b)
        super().__init__(options.tolerance, lambda: operator.assess(*map(np.zeros, sizes)))

    def check_weights(self, weights: Floats) -> Outcome | None:
        ray = self.operator.infeasibility_proof(weights, self.tolerance)
        return None if ray is None else Outcome(Status.INFEASIBLE, ray)

    def check_direction(self, direction: Floats) -> Outcome | None:
        ray = self.operator.improvement_proof(direction, self.tolerance)
        return None if ray is None else Outcome(Status.UNBOUNDED, ray)


def solve(monitor: Monitor, verifier: BlockVerifier, start: Any) -> Outcome:
    if start is not None:
        raise InputError("an SDP takes no start")
    outcome = run_attempts(monitor, verifier)
    if outcome and outcome.status != Status.UNBOUNDED:
        return outcome
    ending = outcome or inaccurate(monitor.failures[-1], Note.NO_INTERIOR)
    entries = verifier.problem._entries
    doubted = verifier.best.residuals.primal > verifier.tolerances.doubtful_residual
    if outcome or (doubted and any(entries.matrix == 0)):
        # Without the objective: an improving ray needs a feasible point, and there may be none.
        problem = verifier.problem._checked()
        problem._entries = entries.where(entries.matrix > 0)
        feasibility = BlockVerifier(problem, monitor.options)
        found = run_attempts(monitor, feasibility, "feasibility problem")
        if found and found.status != Status.OPTIMAL:
            return found
        if outcome:
            point = feasibility.best
            if point.residuals.primal > verifier.tolerance:
                return inaccurate(monitor.failures[-1], Note.FEASIBILITY_UNKNOWN)
            X = np.concatenate([block.ravel() for block in point.X])
            verifier.adopt(verifier.operator.assess(X, 0 * point.y))
    return ending


def run_attempts(monitor: Monitor, verifier: BlockVerifier, purpose: str = "") -> Outcome | None:
    # These load SciPy's BLAS, which is too slow to do on every import.
    from ipm.cones.directions import DIRECTIONS
    from ipm.models.sdp.cone import SemidefiniteCone
    from ipm.models.sdp.model import SemidefiniteModel, Solver
    from ipm.models.sdp.newton import SchurSolver, SchurSystem
    from ipm.models.sdp.orthogonal import OrthogonalSolver, is_affordable

    b, direction = verifier.problem.b, monitor.options.direction
    empty = np.bincount(verifier.problem._entries.matrix, minlength=len(b) + 1)[1:] == 0
    if b[empty].any() and (outcome := verifier.check_weights(b * empty)):
        return outcome
    with monitor.phase("scale"):
        form = SemidefiniteForm(verifier.operator)
    with monitor.phase("analyse"):
        matrix = SchurSystem(form, symmetric=direction != "aho")
        name = "bordered" if form.free else "normal"
        # Refinement can undo a shift, but not bring back the direction that a repair removes.
        given = kkt.Given(matrix.pattern, matrix.signs, takes_repairs=False)
        system = kkt.choose_for(name, given, monitor.settings, monitor.check_time)
    cone = SemidefiniteCone(form.stacks, DIRECTIONS[direction])
    # A backend that the user has named does every factorisation.
    may_use_qr = monitor.options.backend == "auto" and is_affordable(form)
    with closing(system):
        monitor.use(system)
        for attempt, wants_qr in retries.semidefinite():
            solver: Solver = SchurSolver(cone, matrix, system)
            label = purpose
            if wants_qr and may_use_qr:
                with monitor.phase("analyse"):
                    solver = OrthogonalSolver(SemidefiniteForm(verifier.operator, congruent=True))
                label = ", ".join(filter(None, (purpose, "QR factors")))
            model = SemidefiniteModel(solver, attempt.inflation)
            check = BlockCheck(verifier, model)
            if outcome := iterate(monitor, attempt._replace(purpose=label), model, check):
                return outcome
    return None


class BlockCheck(IterateCheck[Blocks]):
    verifier: BlockVerifier

    def __init__(self, verifier: BlockVerifier, model: SemidefiniteModel) -> None:
        super().__init__(verifier, lambda point: verifier.operator.assess(*self._restored(point)))
        self._model = model

    def certificate(self, point: Point) -> Outcome | None:
        verifier, form, outcome = self.verifier, self._model.form, None
        if self._model.nears_dual_ray():
            outcome = verifier.check_weights(verifier.operator.sense * form.restore_dual(point))
        if outcome is None and self._model.nears_primal_ray():
            outcome = verifier.check_direction(form.restore_primal(point))
        return outcome

    def _restored(self, point: Point) -> tuple[Floats, Floats]:
        form = self._model.form
        X, y = form.restore_primal(point), form.restore_dual(point)
        # Without an objective, y = 0 is exactly optimal.
        return X, y if form.C.any() or form.c.any() else np.zeros_like(y)
