"""Another statement of a conic program, and the way back from it."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse as sp

from ipm.problems.conic import ConicProgram
from linsolve.arrays import Floats


class Reformulation:
    """`problem` has the optimal value of the original. This base class changes nothing."""

    #: Whether `problem` is the dual, so that each kind of ray restores to the other kind.
    swapped = False

    def __init__(self, problem: ConicProgram) -> None:
        self.problem = problem

    def restore(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return x, y

    def reduce(self, x: Floats, y: Floats) -> tuple[Floats, Floats] | None:
        """The point of `problem` for one of the original, or None if there is no such map."""
        return x, y

    def restore_certificate(self, y: Floats) -> Floats:
        return y

    def restore_direction(self, d: Floats) -> Floats:
        return d


class Composition(Reformulation):
    """`second` reformulates the problem of `first`."""

    def __init__(self, first: Reformulation, second: Reformulation) -> None:
        self._first, self._second = first, second
        self.problem, self.swapped = second.problem, first.swapped != second.swapped

    def restore(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return self._first.restore(*self._second.restore(x, y))

    def reduce(self, x: Floats, y: Floats) -> tuple[Floats, Floats] | None:
        between = self._first.reduce(x, y)
        return between and self._second.reduce(*between)

    def restore_certificate(self, y: Floats) -> Floats:
        first, ray = self._first, self._second.restore_certificate(y)
        return (first.restore_direction if self._second.swapped else first.restore_certificate)(ray)

    def restore_direction(self, d: Floats) -> Floats:
        first, ray = self._first, self._second.restore_direction(d)
        return (first.restore_certificate if self._second.swapped else first.restore_direction)(ray)


def restated(problem: ConicProgram, A: Any, Q: Any, **rest: Any) -> ConicProgram:
    """A problem with other rows and columns, which have no names."""
    Q = None if Q is None else canonical(Q)
    return problem._replace(
        A=canonical(A), Q=Q, row_names=None, column_names=None, integer=None, **rest
    )


def canonical(matrix: Any) -> sp.csc_array:
    result = sp.csc_array(matrix, dtype=float, copy=True)
    result.sum_duplicates()
    result.eliminate_zeros()
    result.indices, result.indptr = result.indices.astype(np.int32), result.indptr.astype(np.int32)
    return result
