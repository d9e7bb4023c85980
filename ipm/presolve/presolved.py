"""A presolved LP or QP, and the postsolve of its solutions and rays."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from ipm._sparse import transposed_product
from ipm.checks.optimality import assess
from ipm.checks.rays import improvement_proof, infeasibility_proof
from ipm.compressed import trusted
from ipm.presolve import _reduce
from ipm.presolve.step import Step
from ipm.problems import Program
from ipm.scaling.units import Units, find_units
from linsolve.arrays import Floats


def presolve(
    problem: Program, tolerance: float, check_time: Callable[[], None], units: Units | None = None
) -> Presolved:
    """Reduce a problem whose bounds do not cross. `check_time` is called often, and may raise."""
    units = units or find_units(problem)
    workspace = _reduce.Workspace(
        problem,
        units,
        _sense(problem),
        tolerance,
        check_time,
        lambda weights: infeasibility_proof(problem, weights, tolerance, units) is not None,
        lambda direction: improvement_proof(problem, direction, tolerance, units) is not None,
    )
    _reduce.reduce(workspace)
    return Presolved(problem, workspace, tolerance, units)


class Presolved(Step):
    """The reduced `problem`, and `counts` of how often each reduction applied.

    If presolve found a Farkas certificate for the original, it is in `weights`; if it found an
    improving ray, that is in `direction`. `problem` is then only partly reduced.
    """

    def __init__(
        self,
        original: Program,
        workspace: _reduce.Workspace,
        tolerance: float,
        units: Units | None = None,
    ) -> None:
        units = units or find_units(original)
        self.weights, self.direction = workspace.weights, workspace.direction
        self.counts = workspace.counts
        self._tape, self._shape, self._tolerance = workspace.tape, original.A.shape, tolerance

        self._rows, row_lower, row_upper, _ = _reduce.remaining_rows(workspace)
        self._columns, lower, upper, cost = _reduce.remaining_columns(workspace)
        self.units = Units(
            units.rows.take(self._rows), units.columns.take(self._columns), units.objective
        )
        self.problem = original._replace(
            Q=_remaining_curvature(original.Q, workspace, len(cost)),
            c=_sense(original) * cost,
            A=_remaining_matrix(original.A, workspace, (len(row_lower), len(cost))),
            row_lower=row_lower,
            row_upper=row_upper,
            lower=lower,
            upper=upper,
            offset=original.offset + _sense(original) * workspace.offset,
            row_names=None,
            column_names=None,
            integer=None,
        )

    def reduce(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Map the original problem's x and y to the reduced problem's."""
        x, y = x.copy(), y.copy()
        self._tape.redo(x, y)
        return x[self._columns], y[self._rows]

    def restore(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The original's x and y. The point may be interior."""
        # This drops the duals on far-off bounds, which are noise and must not pass to a row.
        answer = assess(self.problem, x, y, self._tolerance, units=self.units)
        sense = _sense(self.problem)
        x, y = self._undo(answer.x, sense * answer.y, sense * answer.z, ray=False)
        return x, sense * y

    def restore_weights(self, y: Floats) -> Floats:
        """A Farkas certificate for the original problem, from one for the reduced problem."""
        combined, _ = transposed_product(self.problem.A, np.ascontiguousarray(y, float))
        return self._undo(0.0, y, -combined, ray=True)[1]

    def restore_direction(self, d: Floats) -> Floats:
        """An improving ray of the original, from one of the reduced problem."""
        return self._undo(d, 0.0, 0.0, ray=True)[0]

    def _undo(
        self, x: Floats | float, y: Floats | float, z: Floats | float, ray: bool
    ) -> tuple[Floats, Floats]:
        rows, columns = self._shape
        whole_x, whole_y, whole_z = np.zeros(columns), np.zeros(rows), np.zeros(columns)
        whole_x[self._columns], whole_y[self._rows], whole_z[self._columns] = x, y, z
        self._tape.undo(whole_x, whole_y, whole_z, ray)
        return whole_x, whole_y


def _remaining_matrix(
    A: sp.csc_array, workspace: _reduce.Workspace, shape: tuple[int, int]
) -> sp.csc_array:
    """No reduction changes an entry without removing a line."""
    return A if shape == A.shape else trusted(*_reduce.remaining_matrix(workspace), shape)


def _remaining_curvature(
    Q: sp.csc_array | None, workspace: _reduce.Workspace, columns: int
) -> sp.csc_array | None:
    if Q is None or Q.shape[0] == columns:
        return Q
    arrays = _reduce.remaining_curvature(workspace)
    return trusted(*arrays, (columns, columns)) if len(arrays[0]) else None


def _sense(problem: Program) -> float:
    return -1.0 if problem.maximize else 1.0
