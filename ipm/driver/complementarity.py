"""The pipeline of an LCP or horizontal LCP."""

from __future__ import annotations

from contextlib import closing
from typing import Any

import numpy as np
import scipy.sparse as sp

import kkt
from ipm.checks.complementarity import Pair, assess_pair
from ipm.constants import WARM_LIFT
from ipm.driver import retries
from ipm.driver.feasibility import linear_conflict
from ipm.driver.iterate import iterate
from ipm.driver.monitor import Monitor
from ipm.driver.outcome import Note, Outcome, inaccurate
from ipm.driver.verify import IterateCheck, Verifier
from ipm.models.complementarity import ComplementarityModel, NewtonMatrix
from ipm.models.point import Point
from ipm.models.symmetry import is_monotone, symmetrising_signs
from ipm.options import Options
from ipm.problems import LCP, LP, HorizontalLCP
from ipm.problems.start import start_vectors
from linsolve.arrays import Floats


class PairVerifier(Verifier[Pair]):
    def __init__(self, problem: LCP | HorizontalLCP, options: Options) -> None:
        super().__init__(options.tolerance, lambda: assess_pair(own, *np.zeros((2, len(own.q)))))
        own: LCP | HorizontalLCP
        if isinstance(problem, LCP):
            own = LCP(problem.M, problem.q)
            self.horizontal = HorizontalLCP(own.M, -sp.eye_array(len(own.q)), -own.q)
        else:
            own = self.horizontal = HorizontalLCP(problem.M, problem.N, problem.q)
        self.problem = own

    def assess(self, point: Point) -> Pair:
        return assess_pair(self.problem, point.s.copy(), point.z.copy())


def solve(monitor: Monitor, verifier: PairVerifier, start: Any) -> Outcome:
    problem, check = verifier.problem, IterateCheck(verifier, verifier.assess)
    given = None if start is None else interior_start(problem, start)
    if outcome := verifier.check(verifier.best):  # x = 0 may be a solution
        return outcome
    with monitor.phase("analyse"):
        signs = symmetrising_signs(problem.M) if isinstance(problem, LCP) else None
        if signs is not None and not is_monotone(problem.M):
            signs = None  # its pivots may have any sign
        matrix = NewtonMatrix(verifier.horizontal, signs)
        formulation = kkt.Given(matrix.pattern, signs)
        system = kkt.choose_for("augmented", formulation, monitor.settings, monitor.check_time)
    with closing(system):
        monitor.use(system)
        for attempt in retries.complementarity(warm=given is not None):
            if attempt.checks_feasibility and (outcome := linear_conflict(monitor, rows(problem))):
                return outcome
            model = ComplementarityModel(verifier.horizontal, matrix, system, attempt.inflation)
            point = model.point(*given) if given and attempt.warm else None
            if outcome := iterate(monitor, attempt, model, check, point):
                return outcome
    monotone = isinstance(problem, LCP) and is_monotone(problem.M)
    return inaccurate(monitor.failures[-1], Note.RESCALE if monotone else Note.NOT_MONOTONE)


def rows(problem: LCP | HorizontalLCP) -> LP:
    """The problem's constraints without complementarity."""
    M, q = problem.M, problem.q
    if isinstance(problem, LCP):
        return LP(np.zeros(len(q)), M, -q)
    return LP(np.zeros(2 * len(q)), sp.hstack([M, problem.N]), q, q)


def interior_start(problem: LCP | HorizontalLCP, start: Any) -> tuple[Floats, Floats]:
    given = start_vectors(start, x=len(problem.q), s=len(problem.q))
    x = given["x"]
    s = assess_pair(problem, x, given.get("s", np.ones(len(x)))).s
    return (x, s) if (x > 0).all() and (s > 0).all() else (x.clip(WARM_LIFT), s.clip(WARM_LIFT))
