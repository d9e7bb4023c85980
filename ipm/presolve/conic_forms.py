"""Choose the statement of a conic program whose iterations cost least."""

from __future__ import annotations

from ipm.presolve.reformulation import Reformulation
from ipm.problems.conic import ConicProgram

__all__ = ["Reformulation", "reformulated"]


def reformulated(problem: ConicProgram) -> Reformulation:
    return Reformulation(problem)
