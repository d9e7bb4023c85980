"""How an attempt or a solve ends, and every message that says so."""

from __future__ import annotations

from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from ipm.options import Options
from ipm.result import Residuals, Status


class Failure(StrEnum):
    """Why an attempt was given up. Another may follow."""

    STALLED = "the iterates stalled"
    REJECTED = "the iterates stalled after the check refused them"
    DIVERGED = "the iterates diverged"
    SHORT_STEPS = "the steps stayed short"
    OVERFLOWED = "the iterates overflowed"
    TOO_SLOW = "the warm start took too many iterations"
    FACTORISATION = "the factorisation failed"


class Note(StrEnum):
    """A sentence that follows the headline."""

    EXPLAIN = "Use `--explain` to list the conflicting constraints."
    CROSSED_BOUNDS = "The lower bound {:.12g} of {} {!r} is above its upper bound {:.12g}."
    LINEAR_CONFLICT = "Its linear constraints and bounds contradict each other."
    MISSING_BOUND = "A bound may be missing."
    HUGE_DUALS = "A dual is {:.0e}, so a tiny change in the data can change the optimum."
    PARTITION = "The solution is strictly complementary: {}."
    NO_PARTITION = "Finite termination found no partition."
    NO_VERTEX = "The solution is not a vertex: crossover failed, as {}."
    RESCALE = "Try a larger tolerance, or scale the data better."
    FEASIBILITY_UNKNOWN = "Neither a feasible point nor a certificate of infeasibility was found."
    NO_INTERIOR = "The problem may have no interior, and need a larger tolerance."
    NOT_MONOTONE = "A solution may still exist: only a monotone problem is sure to converge."
    CHECK_DERIVATIVES = "The problem may have no solution or not be {}; try check_derivatives."
    CALLBACK = "The callback asked to stop."
    KEYBOARD = "Ctrl-C was pressed."
    BACKEND = "The backend {}; try another."
    MEMORY = "Out of memory: {}."


HEADLINES = {
    Status.OPTIMAL: "Optimal within the tolerance of {options.tolerance:g}.",
    Status.INFEASIBLE: "The problem is infeasible.",
    Status.UNBOUNDED: "The problem is unbounded: the objective improves without limit on the ray.",
    Status.INACCURATE: "No answer: {failure}, and the best point's {measure} is {error:.1e}.",
    Status.ITERATION_LIMIT: "Stopped after {iterations} iterations; raise max_iterations.",
    Status.TIME_LIMIT: "Stopped at the limit of {options.time_limit:g} s; raise time_limit.",
    Status.INTERRUPTED: "The solve was interrupted.",
    Status.NUMERICAL_ERROR: "The solve failed.",
}
#: More iterations seldom help once an attempt has stalled.
LIMIT_AFTER_STALL = (
    "Stopped after {iterations} iterations: {failure}, and the best point's {measure} is "
    "{error:.1e}."
)
MEASURES = "primal residual", "dual residual", "gap"
UNMEASURED = Residuals(np.inf, np.inf, np.inf)


class Outcome(NamedTuple):
    """The end of a solve. The point that goes with it is the verifier's best."""

    status: Status
    ray: Any = None
    failure: Failure | None = None
    notes: tuple[str, ...] = ()

    def noting(self, note: Note, *facts: object) -> Outcome:
        return self._replace(notes=(*self.notes, note.format(*facts)))

    def message(
        self, options: Options, iterations: int = 0, residuals: Residuals = UNMEASURED
    ) -> str:
        stalled = self.status == Status.ITERATION_LIMIT and self.failure
        headline = (LIMIT_AFTER_STALL if stalled else HEADLINES[self.status]).format(
            options=options,
            iterations=iterations,
            failure=self.failure,
            measure=MEASURES[np.array(residuals).argmax()],
            error=residuals.worst,
        )
        return " ".join((headline, *self.notes))


def inaccurate(failure: Failure, advice: Note, *facts: object) -> Outcome:
    return Outcome(Status.INACCURATE, failure=failure).noting(advice, *facts)
