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


class Resolver:
    """While the problems share one matrix object, the factored basis is kept between them.

    A re-solve often takes only a few pivots, which cost less than the setup of `ipm.solve`. So the
    problems are trusted to be valid and continuous, and a re-solve's result has no `basis`.
    """

    def __init__(self, basis: Basis | None = None) -> None:
        self._basis = basis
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
            self._basis, self._simplex = result.basis, None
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
        return outcome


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
