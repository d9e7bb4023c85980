"""Measure how nearly a point solves a linear complementarity problem."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ipm._sparse import product
from ipm.problems import LCP, HorizontalLCP
from ipm.result import Residuals
from ipm.scaling.pairs import PairUnits
from linsolve.arrays import Floats, largest


class Pair(NamedTuple):
    x: Floats
    s: Floats
    objective: float  # xᵀs
    residuals: Residuals


def assess_pair(problem: LCP | HorizontalLCP, x: Floats, s: Floats, units: PairUnits) -> Pair:
    """For x, s >= 0. An LCP's s is replaced by Mx + q.

    Each measure is the worse of those in the user's units and in the natural ones.
    """
    q, rows, (Mx, terms) = problem.q, units.rows, product(problem.M, x)
    if isinstance(problem, LCP):
        s = Mx + q
        violation = np.minimum(s, 0.0)
    else:
        Ns, more = product(problem.N, s)
        violation, terms = Mx + Ns - q, terms + more
    given = measures(x, s, violation, row_sizes(q, terms))
    sizes = row_sizes(q / rows, terms / rows)
    natural = measures(x / units.x, s / units.s, violation / rows, sizes)
    return Pair(x, s, float(x @ s), Residuals(*np.maximum(given, natural).tolist()))


def row_sizes(q: Floats, terms: Floats) -> Floats:
    """No larger than q's size, or a point far along a ray would pass for a solution."""
    return 1 + np.minimum(np.abs(q) + terms, largest(q))


def measures(x: Floats, s: Floats, violation: Floats, sizes: Floats) -> Residuals:
    return Residuals(
        primal=largest(violation / sizes),
        dual=largest(np.minimum(x, s) / sizes),
        gap=float(x @ np.abs(s)) / (1 + float(x @ sizes)),
    )
