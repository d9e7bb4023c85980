"""Solve a long series of LPs that differ little, each from the basis of the last."""

from __future__ import annotations

from math import inf
from time import perf_counter

import numpy as np

from ipm.driver.monitor import TimeLimit
from ipm.driver.outcome import Outcome
from ipm.driver.solve import NO_SYSTEM, solve
from ipm.driver.verify import ProgramVerifier
from ipm.log import IterationLog
from ipm.options import Options
from ipm.problems import Program
from ipm.problems.basis import Basis
from ipm.result import Result, Status
from ipm.vertex._simplex import Stuck
from ipm.vertex.simplex import Simplex

#: A basis that took more pivots than this is worth going back to.
MANY_PIVOTS = 100


class Resolver:
    """While the problems share one matrix object, the factored basis is kept between them.

    A re-solve often takes only a few pivots, which cost less than the setup of `ipm.solve`. So the
    problems are trusted to be valid and continuous, and a re-solve's result has no `basis`.
    They must all have the shape of the first basis.
    """

    def __init__(self, basis: Basis | None = None) -> None:
        #: The last basis that was costly to find, and the problem that it solved.
        self._basis = basis
        self._origin: Program | None = None
        #: If there is one, it holds the last basis.
        self._simplex: Simplex | None = None
        self._clock = Clock()

    @property
    def basis(self) -> Basis | None:
        return self._simplex.basis() if self._simplex else self._basis

    def solve(self, problem: Program, options: Options) -> Result:
        self._clock.start(options.time_limit)
        if problem.Q is None and options.crossover and (self._simplex or self._basis):
            if result := self._from_last_basis(problem, options):
                return result
            options = options.replace(time_limit=max(options.time_limit - self._clock.seconds, 0))
        result = solve(problem, options)
        if result.basis:
            self._basis, self._origin, self._simplex = result.basis, problem, None
        return result

    def _from_last_basis(self, problem: Program, options: Options) -> Result | None:
        """None if the interior-point method is needed."""
        with np.errstate(all="ignore"):
            verifier = ProgramVerifier(problem, options.tolerance)
            try:
                self._clock.check()
                outcome = verifier.check_bounds() or self._pivot(verifier)
            except TimeLimit:
                outcome = Outcome(Status.TIME_LIMIT)
            if outcome is None:
                return None
            answer = verifier.best
        result = Result(
            status=outcome.status,
            message=outcome.message(options),
            **answer._asdict(),
            ray=outcome.ray,
            iterations=0,
            pivots=self._simplex.tableau.pivots if self._simplex else 0,
            history=[],
            timings={"total": self._clock.seconds},
            kkt=NO_SYSTEM,
        )
        if options.verbose:
            IterationLog(problem).end(result)
        return result

    def _pivot(self, verifier: ProgramVerifier) -> Outcome | None:
        problem, units, simplex = verifier.problem, verifier.units, self._simplex
        if simplex and self._origin and goes_back(self._origin, simplex.problem, problem):
            self._simplex = simplex = None
        if simplex and simplex.fits(problem, units):
            simplex.take(problem, units)
        else:
            basis, simplex = self.basis, Simplex(problem, units, self._clock.check)
            assert basis is not None
            simplex.load(basis)
        simplex.limit_pivots()
        # An exception may leave the factorisation half made, and then the tableau is dropped.
        self._simplex = None
        try:
            outcome = verifier.check(simplex.optimal_answer(verifier.tolerance))
        except Stuck:
            outcome = None
        self._simplex = simplex
        if outcome and (self._origin is None or simplex.tableau.pivots > MANY_PIVOTS):
            self._basis, self._origin = simplex.basis(), problem
        return outcome


def goes_back(origin: Program, last: Program, problem: Program) -> bool:
    """Whether the problem has the origin's objective, and undoes a change to the origin's bounds.

    A knockout can lead in two pivots to a vertex so degenerate that the way back takes thousands.
    """
    if problem.maximize != origin.maximize or not np.array_equal(problem.c, origin.c):
        return False
    first, then, now = (
        np.concatenate((each.lower, each.upper, each.row_lower, each.row_upper))
        for each in (origin, last, problem)
    )
    return bool(((then != first) & (now == first)).any())


class Clock:
    """The time limit of the current solve, for a tableau that outlives it."""

    _began, _limit = 0.0, inf

    def start(self, limit: float) -> None:
        self._began, self._limit = perf_counter(), limit

    @property
    def seconds(self) -> float:
        return perf_counter() - self._began

    def check(self) -> None:
        if self.seconds >= self._limit:
            raise TimeLimit
