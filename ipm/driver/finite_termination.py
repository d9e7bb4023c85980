"""Go on past an LP's optimal iterate, until one projects exactly on to the optimal face."""

from __future__ import annotations

from math import inf

import kkt
from ipm import constants
from ipm.checks.optimality import Answer
from ipm.checks.partition import strictly_complementary
from ipm.driver.iterate import iterate
from ipm.driver.monitor import Monitor, TimeLimit
from ipm.driver.outcome import Note, Outcome
from ipm.driver.retries import Attempt
from ipm.driver.verify import IterateCheck, LinearCheck, ProgramVerifier
from ipm.models.model import Model
from ipm.models.point import Point
from ipm.result import Status
from ipm.vertex.face import guess_active, partition_of, project
from linsolve.arrays import Floats


def iterate_to_face(
    monitor: Monitor, attempt: Attempt, model: Model, check: LinearCheck, start: Point | None
) -> Outcome | None:
    """An attempt with finite termination. However it ends, an optimal iterate on the way stands."""
    try:
        outcome = iterate(monitor, attempt, model, FaceCheck(check), start)
    except (TimeLimit, kkt.BackendError, MemoryError):
        if not (outcome := check.verifier.verdict()):
            raise
    return check.verifier.verdict() or outcome


def noting_partition(outcome: Outcome, verifier: ProgramVerifier) -> Outcome:
    if outcome.status != Status.OPTIMAL:
        return outcome
    partition = verifier.best.partition
    return outcome.noting(Note.PARTITION if partition else Note.NO_PARTITION, partition)


class FaceCheck(IterateCheck[Answer]):
    """Goes on past an optimal iterate, until one projects on to the optimal face."""

    def __init__(self, plain: LinearCheck) -> None:
        self.verifier, self._plain, self._tried_mu = plain.verifier, plain, inf
        self._ratios: Floats | float = 1.0

    def solution(self, point: Point) -> Outcome | None:
        verifier, model = self._plain.verifier, self._plain.model
        outcome, mu = self._plain.solution(point), model.cone.mu(point)
        if outcome and outcome.status != Status.OPTIMAL:
            return outcome
        if not mu < constants.FACE_RETRY * self._tried_mu:
            return None
        active = guess_active(model.form, point, self._ratios)
        self._ratios, self._tried_mu = point.z / point.s, mu
        if face := project(model.form, model.system, point, active):
            (x, y), partition = model.form.restore(face), partition_of(model.form, active)
            if exact := strictly_complementary(
                verifier.problem, x, y, partition, verifier.tolerance, verifier.units
            ):
                verifier.adopt(exact)
                return verifier.verdict()
        return None

    def keep(self, point: Point) -> None:
        if not self.verifier.verdict():
            self._plain.keep(point)

    def certificate(self, point: Point) -> Outcome | None:
        return self._plain.certificate(point)

    def variables(self, point: Point) -> Floats:
        return self._plain.variables(point)
