"""The natural units of a linear complementarity problem."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ipm import constants
from ipm._sparse import scaled_values
from ipm.compressed import trusted
from ipm.problems import LCP, LP, HorizontalLCP
from ipm.scaling.units import find_units, power_of_two
from linsolve.arrays import Floats, largest


class PairUnits(NamedTuple):
    """Powers of two. An LCP's s has the units of its rows."""

    rows: Floats
    x: Floats
    s: Floats

    @property
    def products(self) -> Floats:
        return self.x * self.s

    @property
    def has_wide_products(self) -> bool:
        return largest(self.products) > constants.WIDE_RANGE * self.products.min(initial=np.inf)


def shrinkage(bounds: Floats) -> float:
    """A divisor that keeps `find_units` from taking the largest of these for missing bounds."""
    return float(power_of_two(np.maximum(2 * largest(bounds) / constants.IDLE_BOUND, 1.0)))


def constraints(problem: LCP | HorizontalLCP) -> tuple[LP, float]:
    """The rows without complementarity, and the factor by which q was divided."""
    shrink = shrinkage(problem.q)
    M, q = problem.M, problem.q / shrink
    if isinstance(problem, LCP):
        return LP(np.zeros(len(q)), M, -q), shrink
    return LP(np.zeros(2 * len(q)), sp.hstack([M, problem.N]), q, q), shrink


def find_pair_units(problem: LCP | HorizontalLCP) -> PairUnits:
    linear, shrink = constraints(problem)
    rows, columns, _ = find_units(linear)
    rows, columns = shrink * rows, shrink * columns
    if isinstance(problem, LCP):
        return PairUnits(rows, columns, rows)
    return PairUnits(rows, *np.split(columns, 2))


def with_equal_products(problem: LCP | HorizontalLCP, units: PairUnits) -> PairUnits:
    """The nearest units in which each xᵢsᵢ has the same size.

    They take M to DMD, which keeps its symmetry, its definiteness and the central path. Parts of
    an LCP that M does not connect may each have their own size.
    """
    part = np.zeros(len(units.x), int)
    if isinstance(problem, LCP) and units.has_wide_products:
        from scipy.sparse.csgraph import connected_components  # slow to import

        _, part = connected_components(problem.M, directed=False)
    mean_logs = np.bincount(part, np.log2(units.products)) / np.bincount(part)
    products = np.exp2(np.rint(mean_logs))[part]
    x = power_of_two(np.sqrt(products * units.x / units.s))
    s = products / x
    return PairUnits(s if isinstance(problem, LCP) else units.rows, x, s)


def scaled(matrix: sp.csc_array, rows: Floats, columns: Floats) -> sp.csc_array:
    """A matrix in these units of its rows and columns."""
    values = scaled_values(matrix, 1 / rows, columns)
    return trusted(values, matrix.indices, matrix.indptr, matrix.shape)
