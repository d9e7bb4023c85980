"""A file's quadratic rows and cones as a conic program, and its result in the file's terms."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from ipm.cones import Cone, Nonnegative, SecondOrder, Zero
from ipm.errors import InputError
from ipm.formats.messages import FileError, Note
from ipm.formats.row_cones import QuadraticRow, RowCone, row_cone
from ipm.formats.squares import Triplets
from ipm.problems import Program
from ipm.problems.conic import ConicProgram
from ipm.result import Result, Status
from linsolve.arrays import Floats


def with_cones(
    stated: Program,
    rows: Sequence[QuadraticRow],
    notes: list[Note],
    column_cones: Sequence[Triplets] = (),
) -> Program | ConicProgram:
    """Add the quadratic terms and cones to the rest of a file's problem, if there are any.

    For each G of `column_cones`, Gx lies in a second-order cone.
    """
    if not rows and not column_cones:
        return stated
    A, cones = sp.csr_array(stated.A), {}
    with np.errstate(all="ignore"):  # what overflows is refused by the problem's own checks
        for row in rows:
            span = slice(A.indptr[row.row], A.indptr[row.row + 1])
            if cone := row_cone(stated, row, (A.indices[span], A.data[span]), notes):
                cones[row.row] = cone
    if not cones and not column_cones:
        return stated
    try:
        return QuadraticRowProgram(stated, rows, cones, column_cones)
    except InputError as error:
        raise FileError(None, str(error)) from None


class QuadraticRowProgram(ConicProgram):
    """The file's columns, with its equations, upper bounds, lower bounds and cones as rows."""

    def __init__(
        self,
        stated: Program,
        rows: Sequence[QuadraticRow],
        cones: dict[int, RowCone],
        column_cones: Sequence[Triplets],
    ) -> None:
        #: The file's problem without the quadratic terms of its rows.
        self.stated, self._rows, self._row_cones = stated, rows, cones
        count, columns = stated.A.shape
        # The file's rows and then its columns are numbered as one list.
        lower = np.append(stated.row_lower, stated.lower)
        upper = np.append(stated.row_upper, stated.upper)
        lower[list(cones)], upper[list(cones)] = -np.inf, np.inf
        equal = lower == upper
        kinds = equal, ~equal & (upper < np.inf), ~equal & (lower > -np.inf)
        fixed, capped, floored = map(np.flatnonzero, kinds)
        source = np.concatenate([fixed, capped, floored])
        sign = np.repeat([1.0, -1.0], [len(fixed) + len(capped), len(floored)])
        shape = len(source), count + columns
        self._bounds = sp.csr_array((sign, (np.arange(len(source)), source)), shape)

        blocks = [(cone.G, cone.h) for cone in cones.values()]
        blocks += [(G, np.zeros(G.row.max() + 1)) for G in column_cones]
        sizes = [len(h) for _, h in blocks]
        starts = np.cumsum([0, *sizes])
        G = Triplets.joined(
            [G._replace(row=G.row + at) for (G, _), at in zip(blocks, starts[:-1], strict=True)]
        )
        self._heads = len(source) + starts[: len(cones) + 1]
        linear = self._bounds @ sp.vstack([stated.A, sp.eye_array(columns)], format="csr")
        A = sp.vstack([linear, sp.csr_array((-G.value, G[:2]), (starts[-1], columns))])
        b = np.concatenate([upper[fixed], upper[capped], -lower[floored], *(h for _, h in blocks)])
        orthants = (Zero, len(fixed)), (Nonnegative, len(capped) + len(floored))
        product: list[Cone] = [kind(size) for kind, size in orthants if size]
        product += [SecondOrder(size) if size > 1 else Nonnegative(1) for size in sizes]

        super().__init__(
            stated.c, A, b, product, Q=stated.Q, offset=stated.offset, maximize=stated.maximize
        )
        self.column_names, self.integer = stated.column_names, stated.integer

    def activities(self, x: Floats) -> Floats:
        """aᵀx + xᵀQx for each of the file's rows."""
        values = self.stated.A @ x
        for row, _, (i, j, weight) in self._rows:
            values[row] += weight @ (x[i] * x[j])
        return values

    def stated_result(self, result: Result) -> Result:
        """The result as an LP's: y and z are the objective's derivatives by the file's bounds."""
        count, heads = self.stated.A.shape[0], self._heads[:-1]
        duals = self._linear_duals(result.y)
        # The cone's dual is 2λ(v₀, -v₁…), where λ is the multiplier of ‖v₁…‖² - v₀² <= 0.
        # At the apex there may be no multiplier.
        twice = 2 * (self.b - self.A @ result.x)[heads]
        multipliers = np.divide(result.y[heads], twice, np.zeros(len(heads)), where=twice > 0)
        sides = np.array([cone.side for cone in self._row_cones.values()])
        duals[list(self._row_cones)] = -sides * multipliers
        y, z = np.split((-duals if self.maximize else duals) + 0.0, [count])
        ray = result.ray
        if ray is not None and result.status == Status.INFEASIBLE:
            ray = self._row_weights(ray)
        return replace(result, y=y, z=z, s=None, ray=ray)

    def _linear_duals(self, y: Floats) -> Floats:
        """For the file's rows and columns. A cone of columns counts as their bound."""
        duals = -(self._bounds.T @ y[: self._heads[0]])
        last = self._heads[-1]
        duals[self.stated.A.shape[0] :] -= self.A[last:].T @ y[last:]
        return duals

    def _row_weights(self, ray: Floats) -> Floats | None:
        weights = self._linear_duals(ray)[: self.stated.A.shape[0]]
        for (row, cone), head in zip(self._row_cones.items(), self._heads[:-1], strict=True):
            if not cone.weights:
                return None
            weights[row] = -cone.side * (ray[head : head + len(cone.weights)] @ cone.weights)
        return weights


def as_stated(problem: Any, result: Result) -> Result:
    """The result by the rows of the file that the problem came from."""
    return problem.stated_result(result) if isinstance(problem, QuadraticRowProgram) else result
