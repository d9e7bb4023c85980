"""The pipeline of a conic program, which is that of an LP with cones on its last columns."""

from __future__ import annotations

from typing import Any

import numpy as np

from ipm.checks.conic import ConicAnswer, ConicCheck
from ipm.cones import Semidefinite
from ipm.driver.linear_attempts import run_attempts
from ipm.driver.monitor import Monitor
from ipm.driver.outcome import Note, Outcome, inaccurate
from ipm.driver.verify import LinearVerifier
from ipm.errors import InputError
from ipm.options import Options
from ipm.presolve.conic_forms import Reformulation, reformulated
from ipm.presolve.lifting import Lifting
from ipm.problems.conic import ConicProgram
from ipm.problems.start import Start, checked_start
from ipm.result import Status
from ipm.scaling.units import find_units
from linsolve.arrays import Floats


class ConicVerifier(LinearVerifier[ConicAnswer]):
    """Takes points and rays of the lifted `problem`, and checks them on the user's own."""

    def __init__(self, conic: ConicProgram, options: Options) -> None:
        self.conic = conic = conic._continuous(options.relax)
        semidefinite = Semidefinite in set(map(type, conic.cones))
        if semidefinite and options.direction == "aho":
            raise InputError("a conic program takes the direction 'hkm' or 'nt', not 'aho'")
        self._form = (
            reformulated(conic) if semidefinite and options.presolve else Reformulation(conic)
        )
        self._lifting = given = Lifting(self._form.problem)
        self.problem, self.units = given.problem, find_units(given.problem)
        for block in self.problem._blocks:
            block.direction = options.direction
        units = self.units
        if self._form.problem is not conic:
            given = Lifting(conic)
            units = find_units(given.problem)
        self._check = check = ConicCheck(conic, given.groups, given.units(units))
        zeros = np.zeros(len(conic.c)), np.zeros(len(conic.b))
        super().__init__(options.tolerance, lambda: check.assess(*zeros, options.tolerance))

    def assess(self, x: Floats, y: Floats | None = None) -> ConicAnswer:
        y = np.zeros(self.problem.A.shape[0]) if y is None else y
        return self._check.assess(*self._form.restore(*self._lifting.restore(x, y)), self.tolerance)

    def adopt_feasible(self, x: Floats) -> None:
        self.adopt(self._check.assess(x, np.zeros(len(self.conic.b)), self.tolerance))

    def lifted_start(self, start: Any) -> Start | None:
        given = None if start is None else checked_start(start, *self.conic.A.shape)
        reduced = given and self._form.reduce(*given)
        return Start(*self._lifting.reduce(*reduced)) if reduced else None

    def check_weights(self, weights: Floats) -> Outcome | None:
        ray = self._form.restore_certificate(self._lifting.restore_certificate(weights))
        return self._proof(ray, is_certificate=not self._form.swapped)

    def check_direction(self, direction: Floats) -> Outcome | None:
        ray = self._form.restore_direction(self._lifting.restore_direction(direction))
        return self._proof(ray, is_certificate=self._form.swapped)

    def _proof(self, ray: Floats, is_certificate: bool) -> Outcome | None:
        if is_certificate:
            proof = self._check.infeasibility_proof(ray, self.tolerance)
            return None if proof is None else Outcome(Status.INFEASIBLE, proof)
        proof = self._check.improvement_proof(ray, self.tolerance)
        return (
            None if proof is None else Outcome(Status.UNBOUNDED, proof).noting(Note.MISSING_BOUND)
        )


def solve(monitor: Monitor, verifier: ConicVerifier, start: Any) -> Outcome:
    _ = monitor.settings.pairs  # an impossible choice is an error even if presolve leaves nothing
    outcome = run_attempts(monitor, verifier, verifier.lifted_start(start))
    if outcome and outcome.status != Status.UNBOUNDED:
        return outcome
    ending = outcome or inaccurate(monitor.failures[-1], Note.NO_INTERIOR)
    conic, doubted = (
        verifier.conic,
        verifier.best.residuals.primal > verifier.tolerances.doubtful_residual,
    )
    if not (outcome or (doubted and (conic.Q is not None or conic.c.any()))):
        return ending
    # Without the objective: an improving ray needs a feasible point, and there may be none.
    feasibility = ConicVerifier(conic._replace(c=0 * conic.c, Q=None), monitor.options)
    found = run_attempts(monitor, feasibility, purpose="feasibility problem")
    if found and found.status != Status.OPTIMAL:
        return found
    if outcome:
        if feasibility.best.residuals.primal > verifier.tolerance:
            return inaccurate(monitor.failures[-1], Note.FEASIBILITY_UNKNOWN)
        verifier.adopt_feasible(feasibility.best.x)
    return ending
