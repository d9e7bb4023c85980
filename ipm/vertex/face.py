"""Mehrotra and Ye's projection of an iterate on to the primal and dual optimal faces."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ipm.constants import NO_BARRIER
from ipm.models.point import Point
from ipm.models.standard_form import StandardForm
from ipm.models.system import System
from ipm.problems.basis import LOWER, UPPER
from ipm.problems.partition import BETWEEN, FIXED, Partition
from kkt import Diagonals
from linsolve.arrays import Floats, Mask, largest

#: The weight of an active bound is its barrier weight times this.
STIFFNESS = 1e4
#: Added to the distances, so that the weights' range stays within the factor's precision.
NEAR = 1e-3
#: A face is reached when the relative residual is this small, within this many solves.
ROUNDING, SOLVES = 1e-13, 5
#: A wrong guess can leave noise of the right sign, so each value must keep this fraction of its
#: size.
KEPT_SHARE = 1e-2


def guess_active(form: StandardForm, point: Point, earlier: Floats | float) -> Mask:
    """The bounds whose dual will soon pass their distance, at most one to a column.

    The change in z/s since it was `earlier` is carried two steps on, since a very small dual
    passes its distance only after μ has fallen below rounding error.
    """
    ratios, strongest = point.z / point.s, np.ones(point.shape.x)
    evidence = ratios * (ratios / earlier) ** 2
    np.maximum.at(strongest, form.bounds.columns, evidence)
    return (evidence > 1) & (evidence == strongest[form.bounds.columns])


def project(form: StandardForm, system: System, point: Point, active: Mask) -> Point | None:
    """A nearby point with s = 0 where `active` and z = 0 elsewhere, if the rest stay positive.

    Both projections are weighted least-squares problems. They share one Newton matrix, whose
    diagonal nearly fixes the active columns and frees the others.
    """
    A, magnitudes, (columns, signs, bounds) = form.A, abs(form.A), form.bounds
    n, m, pairs = point.shape
    mu = float(point.s @ point.z) / pairs if pairs else NO_BARRIER
    weights = np.where(active, STIFFNESS * point.z**2 / mu, mu / (point.s + NEAR) ** 2)
    rho, delta = mu / (1 + point.x**2), mu / (1 + point.y**2) / STIFFNESS
    system.factor(Diagonals(columns, weights, np.ones(pairs), rho, delta))

    face = Point(point.shape, point.values.copy())
    x, y, loose = face.x, face.y, np.ones(n)
    x[columns[active]], loose[columns[active]] = bounds[active], 0.0
    # The matrix only approximates the faces' equations, so refine against the exact ones.
    unrefined = np.zeros(n + m)
    reached = corrected(
        x,
        lambda: form.b - A @ x,
        1 + magnitudes @ np.abs(x),
        lambda residual: loose * system.solve(np.r_[np.zeros(n), residual], unrefined)[:n],
    ) and corrected(
        y,
        lambda: loose * (form.c - A.T @ y),
        1 + magnitudes.T @ np.abs(y),
        lambda residual: system.solve(np.r_[residual, np.zeros(m)], unrefined)[n:],
    )
    face.s[:] = signs * (x[columns] - bounds)
    face.z[:] = np.where(active, signs * (form.c - A.T @ y)[columns], 0.0)
    kept = np.where(active, face.z / point.z, face.s / point.s) > KEPT_SHARE
    return face if reached and kept.all() else None


def corrected(
    values: Floats,
    residual: Callable[[], Floats],
    sizes: Floats,
    correction: Callable[[Floats], Floats],
) -> bool:
    """Refine `values` in place. Return whether the residual fell to rounding level."""
    for solves in range(SOLVES + 1):
        left = residual()
        if largest(left / sizes) <= ROUNDING:
            return True
        if solves < SOLVES:
            values += correction(left)
    return False


def partition_of(form: StandardForm, active: Mask) -> Partition:
    """The states of the problem's own rows and columns."""
    states = np.full(form.A.shape[1], BETWEEN)
    states[form.bounds.columns[active]] = np.where(form.bounds.signs[active] > 0, LOWER, UPPER)
    rows = np.full(form.problem.A.shape[0], BETWEEN)
    columns = np.full(form.problem.A.shape[1], FIXED, states.dtype)
    rows[form.rows] = FIXED
    columns[form.columns], rows[form.rows[form.slack_rows]] = np.split(states, [len(form.columns)])
    return Partition(rows, columns)
