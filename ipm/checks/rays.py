"""Decide whether a ray proves that a problem is infeasible or has no finite optimum."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ipm._sparse import product, transposed_product
from ipm.problems import Program
from ipm.scaling.units import Units, find_units
from linsolve.arrays import Floats, largest

#: An interior-point ray has noise where the exact one has zeros, so entries below each of these
#: shares of the largest are dropped in turn.
NOISE_LEVELS = (1e-9, 1e-12, 0.0, 1e-6)
#: Qd is only the root of an error in the objective, so it need cancel only to this share.
FLAT = 1e-4
#: A sum that cancels to this share of its terms is as near to 0 as floating point can bring it.
ROUNDING = 1e-14


class Violations(NamedTuple):
    """The sums that an exact ray would make 0."""

    sums: Floats
    terms: Floats  # the size of each sum's terms
    prices: Floats  # how much of the margin a point of natural size could make up for each 1


def crossing(lower: Floats, upper: Floats, units: Floats) -> Floats:
    """How far each lower bound is above its upper bound, relative to their size."""
    return np.maximum(lower - upper, 0.0) / (np.minimum(units, 1.0) + np.abs(lower) + np.abs(upper))


def infeasibility_proof(
    problem: Program, weights: Floats, tolerance: float, units: Units | None = None
) -> Floats | None:
    """The row weights, cleaned and with maximum norm 1, if they prove that no x is feasible."""
    units = units or find_units(problem)
    lower = np.concatenate((problem.row_lower, problem.lower))
    upper = np.concatenate((problem.row_upper, problem.upper))

    def holds(y: Floats) -> bool:
        combined, sizes = transposed_product(problem.A, y)
        whole = np.concatenate((y, -combined))
        bounds = np.where(whole > 0, lower, upper)
        finite = np.isfinite(bounds)
        left = Violations(np.where(finite[len(y) :], 0.0, combined), sizes, units.columns)
        floor = largest(y * units.floors().rows)
        return is_proof(whole[finite] * bounds[finite], floor, left, tolerance)

    usable = np.isfinite(np.where(weights > 0, problem.row_lower, problem.row_upper))
    return first_proof(np.where(usable, weights, 0.0), units.rows, holds)


def improvement_proof(
    problem: Program, direction: Floats, tolerance: float, units: Units | None = None
) -> Floats | None:
    """The direction, cleaned and with maximum norm 1, if the objective gains along it for ever."""
    units = units or find_units(problem)

    def holds(d: Floats) -> bool:
        move, sizes = product(problem.A, d)
        blocked = np.isfinite(np.where(move > 0, problem.row_upper, problem.row_lower))
        left = Violations(np.where(blocked, move, 0.0), sizes, units.objective / units.rows)
        gains = problem.c * d * (1 if problem.maximize else -1)
        floor = largest(d * units.floors().costs)
        if problem.Q is not None:
            bends = Violations(*product(problem.Q, d), units.columns)
            if not is_proof(gains, floor, bends, tolerance, FLAT, largest(sizes)):
                return False
        return is_proof(gains, floor, left, tolerance)

    blocked = np.isfinite(np.where(direction > 0, problem.upper, problem.lower))
    return first_proof(np.where(blocked, 0.0, direction), 1 / units.columns, holds)


def is_proof(
    gains: Floats,
    floor: float,
    left: Violations,
    tolerance: float,
    cancellation: float | None = None,
    size: float | None = None,
) -> bool:
    """The margin, the sum of `gains`, must stand out from them and dwarf the violations.

    Each violation is measured three times: against its own terms, or a problem whose solution is
    merely huge would pass; against the margin in natural units; and in the user's units, as far
    as rounding allows.
    """
    margin, violations = float(gains.sum()), np.abs(left.sums)
    size = max(largest(left.terms) if size is None else size, 1.0)
    return bool(
        margin > tolerance * (floor + np.abs(gains).sum())
        and (violations <= (cancellation or tolerance) * left.terms).all()
        and largest(violations * left.prices) <= tolerance * margin
        and (violations <= np.maximum(tolerance * min(margin, size), ROUNDING * left.terms)).all()
    )


def first_proof(ray: Floats, scales: Floats, holds: Callable[[Floats], bool]) -> Floats | None:
    """`scales` bring the ray's entries to natural units, in which noise is judged."""
    sizes = np.abs(ray * scales)
    if not 0 < (norm := largest(sizes)) < np.inf:
        return None
    cleaned = (np.where(sizes > level * norm, ray, 0.0) for level in NOISE_LEVELS)
    return next(filter(holds, (each / largest(each) for each in cleaned)), None)
