"""Measure a nonlinear problem's optimality conditions, which at x are those of a QP."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ipm._sparse import product
from ipm.checks.optimality import assess
from ipm.problems import Program
from ipm.problems.evaluation import Evaluation
from ipm.result import Residuals
from ipm.scaling.linearised import FieldUnits
from linsolve.arrays import Floats, largest


class Stationary(NamedTuple):
    x: Floats
    y: Floats
    z: Floats
    multipliers: Floats
    s: Floats | None
    objective: float
    residuals: Residuals


def with_tangents(polyhedron: Program, J: sp.csc_array, limits: Floats) -> Program:
    """The polyhedron with the further rows Jx <= limits."""
    if not len(limits):
        return polyhedron
    return polyhedron._replace(
        A=sp.vstack([polyhedron.A, J], format="csc"),
        row_lower=np.concatenate((polyhedron.row_lower, np.full(len(limits), -np.inf))),
        row_upper=np.concatenate((polyhedron.row_upper, limits)),
    )


def assess_stationary(
    polyhedron: Program,
    at: Evaluation,
    H: sp.csc_array,
    y: Floats,
    natural: FieldUnits,
    minimises: bool,
    tolerance: float,
) -> Stationary:
    """`y` holds the duals of the linear rows and then of g. H only sets the size of the terms."""
    x, rows = at.x, polyhedron.A.shape[0]
    Hx = H @ x
    # A variational inequality has no objective to judge the gap by, so its terms stand in.
    size = at.objective if minimises else abs(at.objective) + abs(x @ Hx)
    local = with_tangents(polyhedron, at.J, at.J @ x - at.g)._replace(
        Q=H, c=at.field - Hx, offset=size - float(x @ (at.field - Hx / 2))
    )
    largest_product = natural.units.objective / float(natural.weights.min(initial=1))
    units = natural.units._replace(objective=largest_product)
    _, y, z, _, residuals, *_ = assess(local, x, y, tolerance, units=units)
    return Stationary(x, y[:rows], z, np.abs(y[rows:]), None, at.objective, residuals)


def as_complementary(
    answer: Stationary, at: Evaluation, H: sp.csc_array, natural: FieldUnits
) -> Stationary:
    """An NCP is also held to min(x, s) = 0, which a small gap does not imply.

    That must hold both in the user's units and in the natural ones.
    """
    terms = product(H, at.x)[1]
    errors = (
        largest(np.minimum(at.x / columns, at.field / rows) / (1 + terms / rows))
        for columns, rows in ((1.0, 1.0), (natural.units.columns, natural.field))
    )
    residuals = answer.residuals._replace(dual=max(answer.residuals.dual, *errors))
    return answer._replace(s=at.field, residuals=residuals)
