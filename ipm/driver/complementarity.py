"""The pipeline of an LCP or horizontal LCP."""

from __future__ import annotations

from contextlib import closing
from functools import partial
from typing import Any

import numpy as np

import kkt
from ipm.checks.complementarity import Pair, assess_pair
from ipm.constants import WARM_LIFT
from ipm.driver import retries
from ipm.driver.feasibility import linear_conflict
from ipm.driver.iterate import iterate
from ipm.driver.monitor import Monitor
from ipm.driver.outcome import Note, Outcome, inaccurate
from ipm.driver.verify import IterateCheck, Verifier
from ipm.models.complementarity import ComplementarityModel, ScaledPairs
from ipm.models.point import Point
from ipm.models.symmetry import symmetrising_signs
from ipm.options import Options
from ipm.problems import LCP, HorizontalLCP
from ipm.problems.convexity import is_monotone
from ipm.problems.start import start_vectors
from ipm.scaling.pairs import PairUnits, constraints, find_pair_units, scaled, with_equal_products
from linsolve.arrays import Floats


class PairVerifier(Verifier[Pair]):
    def __init__(self, problem: LCP | HorizontalLCP, options: Options) -> None:
        super().__init__(options.tolerance, lambda: self.assess(*np.zeros((2, len(self.units.x)))))
        self.problem: LCP | HorizontalLCP = (
            LCP(problem.M, problem.q)
            if isinstance(problem, LCP)
            else HorizontalLCP(problem.M, problem.N, problem.q)
        )
        self.units = find_pair_units(self.problem)

    def assess(self, x: Floats, s: Floats) -> Pair:
        return assess_pair(self.problem, x, s, self.units)

    def restore(self, units: PairUnits, point: Point) -> Pair:
        """The iterate, or else the nearest complementary point if that is better.

        Where the units are large, no iterate comes as near to 0 as the user's own units ask.
        """
        x, s, basic = point.s * units.x, point.z * units.s, point.s > point.z
        if (inside := self.assess(x, s)).residuals.worst <= self.tolerance:
            return inside
        return min(inside, self.assess(x * basic, s * ~basic), key=lambda at: at.residuals.worst)


def solve(monitor: Monitor, verifier: PairVerifier, start: Any) -> Outcome:
    problem = verifier.problem
    given = None if start is None else given_start(verifier, start)
    if outcome := verifier.check(verifier.best):  # x = 0 may be a solution
        return outcome
    with monitor.phase("analyse"):
        form, monotone = scaled_form(problem, verifier.units)
        formulation = kkt.Given(form.pattern, form.signs)
        system = kkt.choose_for("augmented", formulation, monitor.settings, monitor.check_time)
    check = IterateCheck(verifier, partial(verifier.restore, form.units))
    with closing(system):
        monitor.use(system)
        for attempt in retries.complementarity(given is not None, monotone):
            doubted = attempt.checks_feasibility
            if doubted and (outcome := linear_conflict(monitor, constraints(problem)[0])):
                return outcome
            model = ComplementarityModel(form, system, attempt.inflation)
            point = model.point(*interior(*given, form.units)) if given and attempt.warm else None
            if outcome := iterate(monitor, attempt, model, check, point):
                return outcome
    return inaccurate(monitor.failures[-1], Note.RESCALE if monotone else Note.NOT_MONOTONE)


def scaled_form(problem: LCP | HorizontalLCP, natural: PairUnits) -> tuple[ScaledPairs, bool]:
    """The problem for the iterations, and whether it is known to be monotone.

    Units with equal products keep a monotone problem so. Any other may have lost that property
    to the units of its rows, and the natural units bring it back, or nearly.
    """
    equal = with_equal_products(problem, natural)
    if not isinstance(problem, LCP):
        return ScaledPairs(problem, natural, None), False
    M = scaled(problem.M, equal.rows, equal.x)
    if not is_monotone(M):  # its pivots may have any sign, even if it is symmetric
        return ScaledPairs(problem, natural, None), False
    signs = symmetrising_signs(M)
    uneven = signs is None and natural.has_wide_products
    return ScaledPairs(problem, natural if uneven else equal, signs), True


def given_start(verifier: PairVerifier, start: Any) -> tuple[Floats, Floats]:
    size = len(verifier.problem.q)
    given = start_vectors(start, x=size, s=size)
    return given["x"], verifier.assess(given["x"], given.get("s", verifier.units.s)).s


def interior(x: Floats, s: Floats, units: PairUnits) -> tuple[Floats, Floats]:
    """A point in these units, lifted off its bounds unless it is strictly inside them."""
    x, s = x / units.x, s / units.s
    return (x, s) if (x > 0).all() and (s > 0).all() else (x.clip(WARM_LIFT), s.clip(WARM_LIFT))
