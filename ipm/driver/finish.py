"""Exact answers to an LP: a vertex by crossover or from a basis, and finite termination."""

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
from ipm.problems.basis import Basis
from ipm.result import Status
from ipm.vertex._simplex import Stuck
from ipm.vertex.face import guess_active, partition_of, project
from ipm.vertex.simplex import Simplex


def from_basis(monitor: Monitor, verifier: ProgramVerifier, basis: Basis) -> Outcome | None:
    """Simplex steps from the user's basis. None if the interior-point method is needed."""
    with monitor.phase("simplex"):
        simplex = Simplex(verifier.problem, monitor.check_time)
        simplex.tableau.pivot_limit = len(basis.rows) + constants.EXTRA_PIVOTS
        try:
            simplex.load(basis)
            return verifier.check(simplex.optimal_vertex(verifier.tolerance))
        except Stuck:
            return None
        finally:
            monitor.pivots += simplex.tableau.pivots


def cross_over(monitor: Monitor, verifier: ProgramVerifier, outcome: Outcome) -> Outcome:
    """If crossover fails, the interior answer stands."""
    with monitor.phase("crossover"):
        simplex, interior = Simplex(verifier.problem, monitor.check_time), verifier.best
        try:
            simplex.cross_over(interior)
            vertex = simplex.optimal_vertex(verifier.tolerance)
            verifier.adopt(vertex._replace(partition=interior.partition))
            return verifier.verdict() or outcome
        except Stuck as stuck:
            cause = str(stuck)
        except TimeLimit:
            cause = "the time limit was reached"
        except MemoryError:
            cause = "the memory ran out"
        finally:
            monitor.pivots += simplex.tableau.pivots
    return outcome.noting(Note.NO_VERTEX, cause) if outcome.status == Status.OPTIMAL else outcome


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

    def solution(self, point: Point) -> Outcome | None:
        verifier, model = self._plain.verifier, self._plain.model
        outcome, mu = self._plain.solution(point), model.cone.mu(point)
        if outcome and outcome.status != Status.OPTIMAL:
            return outcome
        if not mu < constants.FACE_RETRY * self._tried_mu:
            return None
        active, self._tried_mu = guess_active(model.form, point), mu
        if face := project(model.form, model.system, point, active):
            (x, y), partition = model.form.restore(face), partition_of(model.form, active)
            if exact := strictly_complementary(
                verifier.problem, x, y, partition, verifier.tolerance
            ):
                verifier.adopt(exact)
                return verifier.verdict()
        return None

    def keep(self, point: Point) -> None:
        if not self.verifier.verdict():
            self._plain.keep(point)

    def certificate(self, point: Point) -> Outcome | None:
        return self._plain.certificate(point)
