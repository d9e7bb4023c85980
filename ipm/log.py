"""The iteration log."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ipm.problems import Program
from ipm.scaling.units import is_wide, ranges
from ipm.terminal import aligned, tell

if TYPE_CHECKING:
    from ipm.result import Iteration, Result
    from kkt import Choice

# Heading, field of Iteration, width, format.
COLUMNS = (
    ("iter", "iteration", 4, "d"),
    ("objective", "objective", 15, ".8e"),
    ("dual objective", "dual_objective", 15, ".8e"),
    ("primal", "primal_residual", 8, ".1e"),
    ("dual", "dual_residual", 8, ".1e"),
    ("gap", "gap", 8, ".1e"),
    ("mu", "mu", 8, ".1e"),
    ("p.step", "primal_step", 6, ".3f"),
    ("d.step", "dual_step", 6, ".3f"),
    ("corr", "correctors", 4, "d"),
    ("time", "seconds", 7, ".2f"),
)


class IterationLog:
    """Writes a solve's progress to standard error. An instance is a callback."""

    def __init__(self, problem: object) -> None:
        self._problem = problem

    def begin(self, attempt: str, previous_failure: str, choice: Choice) -> None:
        """Open the table of iterations; again for each attempt."""
        if self._problem is not None:
            tell(repr(self._problem).strip("<>"))
            self._tell_ranges()
        else:
            tell("")
            if previous_failure:
                tell(f"Restarting, as {previous_failure}.")
        tell(f"Attempt: {attempt}")
        tell(
            f"Formulation {choice.formulation}, backend {choice.backend}, "
            f"ordering {choice.ordering}"
        )
        tell(choice.reason)
        tell("")
        tell(" ".join(heading.rjust(width) for heading, _, width, _ in COLUMNS))

    def __call__(self, iteration: Iteration) -> None:
        cells = (f"{getattr(iteration, name):{width}{form}}" for _, name, width, form in COLUMNS)
        tell(" ".join(cells))

    def end(self, result: Result) -> None:
        self._tell_ranges()  # presolve may have left nothing to iterate on
        primal, dual, gap = result.residuals
        tell("")
        tell(f"Stopped after {result.iterations} iterations: {result.status}")
        tell(f"On the problem as given: primal {primal:.1e}, dual {dual:.1e}, gap {gap:.1e}")
        tell("Seconds: " + ", ".join(f"{name} {time:.3f}" for name, time in result.timings.items()))

    def _tell_ranges(self) -> None:
        """Once, and only for an LP or QP whose data span many orders of magnitude."""
        problem, self._problem = self._problem, None
        if isinstance(problem, Program) and is_wide(found := ranges(problem._checked())):
            tell("The data span many orders of magnitude:")
            rows = [
                (name.replace("_", " "), f"{least:.0e} to {most:.0e}")
                for name, (least, most) in found.items()
            ]
            for line in aligned(rows, left={0}):
                tell(f"  {line}")
