"""The natural units of a nonlinear problem, from its derivatives at one point.

A variable's unit is the distance over which the objective changes by a typical term, unless a
constraint stops it sooner. Every size here changes with the user's units as that distance does.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ipm._sparse import product
from ipm.constants import BOUND_MARGIN, NOISE
from ipm.problems import LCP, Program
from ipm.problems.convexity import is_monotone
from ipm.problems.evaluation import Evaluation, Functions
from ipm.scaling.pairs import find_pair_units, scaled, shrinkage, with_equal_products
from ipm.scaling.units import Units, find_units, power_of_two
from linsolve.arrays import Floats, Mask, largest

#: With multipliers this large, the curvature of g outweighs that of f in any units.
OVERWHELMING = 2.0**200


class FieldUnits(NamedTuple):
    """`units.rows` covers the linear rows and then g."""

    units: Units
    #: Factors that give the field's entries a common unit of xⱼfⱼ. Only an NCP's may differ from 1.
    weights: Floats

    @property
    def field(self) -> Floats:
        return self.units.objective / (self.units.columns * self.weights)


def find_field_units(
    functions: Functions, tangents: Program, at: Evaluation, longest: Floats
) -> FieldUnits:
    """`tangents` holds the linear rows and bounds, and then g's tangents at the point.

    `longest` limits each variable's unit.
    """
    x, H = at.x, functions.curvature(at.x, np.zeros(len(at.g)))
    Hx, Hx_terms = product(H, x)
    c = without_noise(at.field - Hx, Hx_terms)  # the field's tangent is c + Hx
    limits, limited = constraint_units(tangents, x)
    if functions.minimises:
        curvature, weights = np.abs(H.diagonal()), np.ones(len(x))
        value = abs(at.objective)
        constant = without_noise(at.objective - x @ (c + Hx / 2), value + np.abs(x) @ Hx_terms)
    else:
        curvature, weights = field_curvature(H, c, limits * limited, functions.complementary)
        c, value, constant = weights * c, 0.0, np.zeros(())

    def terms(lengths: Floats) -> Floats:
        return lengths * (np.abs(c) + curvature * lengths)

    # On a plateau the curvature promises a long way down, so it is trusted only so far beyond x.
    trusted = (largest(terms(np.abs(x))) + value) / BOUND_MARGIN**2 or np.inf
    descends = np.where(c < 0, tangents.upper > 0, tangents.lower < 0) & (c != 0)
    descent = min(typical(c[descends] ** 2 / curvature[descends]), trusted)
    change = max(descent, forced_change(tangents, c, curvature))
    if not change and not descends.any():  # the solution may be 0, which has no size
        change = typical(terms(np.abs(x)))
    # A change that is lost in the objective's constant says nothing of the size of x.
    change = change and max(change, NOISE**0.5 * abs(float(constant)))
    lengths = np.fmin(change / np.abs(c), np.sqrt(change / curvature))
    lengths = np.fmin(positive(lengths), positive(bending_lengths(functions, at, H)))
    lengths = np.where(limited | np.isnan(lengths), np.fmin(lengths, limits), lengths)
    least = np.maximum(np.maximum(tangents.lower, -tangents.upper), 0.0)
    columns = power_of_two(np.maximum(np.minimum(lengths, longest), least))

    rows = np.zeros(tangents.A.shape[0])
    rows[len(rows) - len(at.g) :] = np.abs(at.g)
    np.maximum.at(rows, tangents.A.indices, np.abs(scaled(tangents.A, 1 + 0 * rows, columns).data))
    rows = np.where(rows > 0, rows, bound_sizes(tangents.row_lower, tangents.row_upper))
    objective = float(power_of_two(np.array(typical(terms(columns)) or value or 1.0)))
    return FieldUnits(Units(power_of_two(np.where(rows > 0, rows, 1)), columns, objective), weights)


def constraint_units(tangents: Program, x: Floats) -> tuple[Floats, Mask]:
    """The columns' units by the constraints, and which of them some bound has set.

    x sets the others. A bound far nearer to 0 than x, such as one that guards a logarithm, sets
    nothing.
    """
    from scipy.sparse.csgraph import connected_components  # slow to import

    A, sizes = tangents.A, bound_sizes(tangents.lower, tangents.upper)
    sizes[sizes < BOUND_MARGIN * np.abs(x)] = 0.0
    row_sizes = bound_sizes(tangents.row_lower, tangents.row_upper)
    rows, columns = A.shape
    starts = np.r_[A.indptr, np.full(rows, A.nnz)]
    graph = sp.csr_array((A.data, A.indices + columns, starts), (columns + rows,) * 2)
    _, part = connected_components(graph, directed=False)
    limited = (np.bincount(part, np.r_[sizes, row_sizes]) > 0)[part[:columns]]
    sizes = np.where(limited, sizes, np.abs(x))
    shrink = shrinkage(np.r_[sizes, row_sizes])
    sized = tangents._replace(
        lower=0 * x, upper=sizes / shrink, row_lower=0 * row_sizes, row_upper=row_sizes / shrink
    )
    return shrink * find_units(sized).columns, limited


def field_curvature(
    H: sp.csc_array, c: Floats, lengths: Floats, complementary: bool
) -> tuple[Floats, Floats]:
    """What stands for a Hessian's diagonal, which in a Jacobian may be 0, and the field's weights.

    As in an LCP, an NCP's rows may each have a unit of their own.
    """
    tangent = LCP(H, np.abs(c) + product(H, lengths)[1])
    units, weights = find_pair_units(tangent), np.ones(len(c))
    if complementary:
        equal = with_equal_products(tangent, units)
        if units.has_wide_products or not is_monotone(scaled(tangent.M, equal.rows, equal.x)):
            weights = typical(units.products) / units.products
    varies = np.bincount(tangent.M.indices, minlength=len(c)) > 0
    return varies * weights * units.rows / units.x, weights


def forced_change(tangents: Program, c: Floats, curvature: Floats) -> float:
    """The typical term of the objective in a row that excludes x = 0, if its columns share the
    distance evenly. The cheapest column counts, since the others need not move as far."""
    A = tangents.A.tocoo()
    distances = np.maximum(np.maximum(tangents.row_lower, -tangents.row_upper), 0.0)
    lengths = (distances / np.bincount(A.row, minlength=len(distances)))[A.row] / np.abs(A.data)
    cheapest = np.full(len(distances), np.nan)
    np.fmin.at(cheapest, A.row, positive(lengths * (np.abs(c[A.col]) + curvature[A.col] * lengths)))
    return typical(cheapest)


def bending_lengths(functions: Functions, at: Evaluation, H: sp.csc_array) -> Floats:
    """How far each variable can move before its curvature changes some g by that g's own size."""
    sizes = np.abs(at.g) + product(at.J, at.x)[1]
    if not sizes.any():
        return np.full(len(at.x), np.inf)
    both = functions.curvature(at.x, np.nan_to_num(OVERWHELMING / positive(sizes)))
    return np.sqrt(OVERWHELMING / np.abs(both.diagonal() - H.diagonal()))


def bound_sizes(lower: Floats, upper: Floats) -> Floats:
    """The size of the larger finite bound, or else 0."""
    return np.nan_to_num(np.fmax(positive(np.abs(lower)), positive(np.abs(upper))))


def without_noise(sums: Floats, terms: Floats) -> Floats:
    return np.where(np.abs(sums) > NOISE * terms, sums, 0.0)


def positive(sizes: Floats) -> Floats:
    """NaN in place of 0 and infinity, which say nothing of a size."""
    return np.where((sizes > 0) & (sizes < np.inf), sizes, np.nan)


def typical(sizes: Floats) -> float:
    """The lower median of the positive finite sizes, or 0 if there is none."""
    known = np.sort(sizes[(sizes > 0) & (sizes < np.inf)])
    return float(known[(len(known) - 1) // 2]) if len(known) else 0.0
