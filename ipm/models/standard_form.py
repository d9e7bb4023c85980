"""The scaled problem that the models work on, and the way back from it."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

import kkt
from ipm._sparse import product, scaled_values
from ipm.compressed import trusted
from ipm.models._standard_form import bound_duals, finite_bounds, scaled_vectors, scaled_with_slacks
from ipm.models.point import Point
from ipm.problems import Program
from ipm.scaling.units import Floors, Units
from kkt.blocks import Transformed
from linsolve.arrays import Floats, Indices


class Bounds(NamedTuple):
    """One entry for each finite bound; the sign is +1 for a lower and -1 for an upper one."""

    columns: Indices
    signs: Floats
    values: Floats


class StandardForm:
    """min ½xᵀQx + cᵀx with Ax = b and lower <= x <= upper.

    Fixed columns and rows without bounds are left out. An inequality gets a slack column that
    holds its activity and carries its bounds; the slacks come last. Everything is measured in
    `units`. The residuals are relative to `floors`, which are those of the final check.
    """

    def __init__(self, problem: Program, units: Units, floors: Floors | None = None) -> None:
        self.problem, self.units, floors = problem, units, floors or units.floors()
        self.objective_floor = floors.objective
        A, cost, activity = self._drop_fixed_columns_and_free_rows()
        Q = problem.Q if problem.Q is not None and problem.Q.nnz else None
        row_scale, self._x_units = 1 / units.rows[self.rows], units.columns[self.columns]
        #: Negative for a maximum.
        self.objective_unit = -units.objective if problem.maximize else units.objective
        self._y_units = row_scale * self.objective_unit
        #: `equation_floors` has the floor of each dual and each primal equation.
        self.slack_rows, self.b, self.c, self.lower, self.upper, self.equation_floors = (
            scaled_vectors(problem, units, floors, self.rows, self.columns, cost, activity)
        )
        self.A = scaled_with_slacks(A, row_scale, self._x_units, self.slack_rows)
        self.Q = None if Q is None else self.scaled_square(Q)
        self.free, bounds = finite_bounds(self.lower, self.upper)
        self.bounds, self.blocks, count = Bounds(*bounds), problem._blocks, len(self.columns)
        self.cone_columns = slice(count - problem._cone_columns, count)
        self.free[self.cone_columns] = False

    @cached_property
    def transformed(self) -> Transformed:
        scalings = [block.scaling for block in self.blocks]
        return Transformed(self.A, self.cone_columns.start, scalings)

    @property
    def newton_matrix(self) -> sp.csc_array:
        """The A of the Newton system with a diagonal Θ."""
        return self.transformed.A if self.blocks else self.A

    def _drop_fixed_columns_and_free_rows(self) -> tuple[sp.csc_array, Floats, Floats]:
        """What remains of A, and the costs and row activities once the fixed columns are set."""
        problem = self.problem
        A, Q, cost, (rows, columns) = problem.A, problem.Q, problem.c, problem.A.shape
        (self.columns,) = (problem.lower != problem.upper).nonzero()
        (self.rows,) = ((problem.row_lower > -np.inf) | (problem.row_upper < np.inf)).nonzero()
        self._fixed_x, self._offset, activity = np.zeros(columns), problem.offset, np.zeros(rows)
        if len(self.columns) < columns:
            self._fixed_x = np.where(problem.lower == problem.upper, problem.lower, 0.0)
            self._offset += float(cost @ self._fixed_x)
            A, activity = A[:, self.columns], A @ self._fixed_x
            if Q is not None:
                pull = Q @ self._fixed_x
                cost = cost + pull
                self._offset += float(pull @ self._fixed_x) / 2
        if len(self.rows) < A.shape[0]:
            A = A[self.rows]
        return A, cost, activity

    def analyse(
        self, settings: kkt.Settings, check_time: Callable[[], None]
    ) -> kkt.NewtonSystem[kkt.Diagonals]:
        """Choose a formulation and a backend for this form's Newton system."""
        return kkt.choose(
            self.newton_matrix,
            self.free,
            settings,
            check_time,
            Q=self.Q,
            bound_columns=self.bounds.columns,
            row_blocks=self.transformed.row_blocks() if self.blocks else (),
        )

    def gradient(self, x: Floats) -> Floats:
        return self.c if self.Q is None else self.c + product(self.Q, x)[0]

    def objective(self, cost: float) -> float:
        """The problem's objective where this form's is `cost`."""
        return self.objective_unit * cost + self._offset

    def scaled_square(self, Q: sp.csc_array) -> sp.csc_array:
        """This form's Q for the problem's own, with empty rows and columns for the slacks."""
        scale = self._x_units
        if len(scale) < Q.shape[0]:
            Q = Q[:, self.columns][self.columns]
        size, values = self.A.shape[1], scaled_values(Q, scale / self.objective_unit, scale)
        indptr = np.empty(size + 1, np.int32)
        indptr[: len(scale)], indptr[len(scale) :] = Q.indptr[:-1], len(values)
        return trusted(values, Q.indices, indptr, (size, size))

    def scaled(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """This form's x and y for the problem's own."""
        own = np.zeros(self.A.shape[1])
        own[: len(self.columns)] = x[self.columns] / self._x_units
        own[len(self.columns) :] = (self.A @ own)[self.slack_rows]
        return own, y[self.rows] / self._y_units

    def restore(self, point: Point) -> tuple[Floats, Floats]:
        """The problem's own x and y."""
        # An inequality's dual equals its slack's, which has the right sign at every iterate.
        duals = point.y.copy()
        duals[self.slack_rows] = self.column_duals(point)[len(self.columns) :]
        y = np.zeros(self.problem.A.shape[0])
        y[self.rows] = duals * self._y_units
        return self._fixed_x + self.restore_direction(point), y

    def column_duals(self, point: Point) -> Floats:
        z = bound_duals(point, self.bounds)
        if self.blocks:
            z[self.cone_columns] = point.z[len(self.bounds.signs) :]
        return z

    def restore_weights(self, point: Point) -> Floats:
        """y as row weights, whose signs do not follow the objective's sense."""
        return self.restore(point)[1] * (-1 if self.problem.maximize else 1)

    def restore_direction(self, point: Point) -> Floats:
        direction = np.zeros(self.problem.A.shape[1])
        direction[self.columns] = point.x[: len(self.columns)] * self._x_units
        return direction
