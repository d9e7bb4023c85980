"""Cost and right-hand-side ranging from an optimal tableau, in the user's units."""

from __future__ import annotations

from time import perf_counter
from typing import NamedTuple

import numpy as np

from ipm.checks.optimality import Answer
from ipm.problems.basis import BASIC, UPPER, Basis
from ipm.vertex._simplex import Stuck, optimise_again, ranges
from ipm.vertex.simplex import Simplex
from linsolve.arrays import Floats, Mask

#: Scaled numbers are equal if they differ by less than this, relative to 1 + their size.
SAME = 1e-9


class Ranges(NamedTuple):
    """Each pair is an array of two rows: downwards, then upwards."""

    costs: Floats
    activity: Floats
    bound: Floats  # the one that a row is on or nearest to
    bounds: Floats
    prices: Floats


def ranges_at(simplex: Simplex, answer: Answer, basis: Basis, deadline: float) -> Ranges:
    """The ranges at the current vertex of `simplex`, which cannot be used afterwards."""
    problem, n = simplex.problem, simplex.columns
    room = ranges(simplex.tableau)
    # For a maximum the units are negative, which swaps decrease and increase.
    cost_moves = np.array([-room[0, :n], room[1, :n]]) * simplex.cost_units[:n]
    costs = problem.c + np.sort(cost_moves, axis=0)

    values = simplex.tableau.values
    near = SAME * (1 + np.abs(values))
    at_lower, at_upper = values - simplex.lower <= near, simplex.upper - values <= near
    lower, upper, units = problem.row_lower, problem.row_upper, simplex.value_units[n:]
    activity = problem.A @ answer.x
    basic, equality = basis.rows == BASIC, lower >= upper
    on_upper = np.where(basic, upper - activity <= activity - lower, basis.rows == UPPER)
    on_upper |= np.isinf(lower)
    bound = np.where(on_upper, upper, lower)
    binding = np.where(on_upper, at_upper[n:], at_lower[n:])
    activity = np.where(binding, bound, activity)

    # A basic row's bound can move up to its activity. A binding nonbasic row's activity moves with
    # its bound.
    free_of_it = basic | ~binding
    down = np.where(free_of_it, np.where(on_upper | equality, activity, -np.inf), 0.0)
    up = np.where(free_of_it, np.where(on_upper & ~equality, np.inf, activity), 0.0)
    moves = np.where(room[2:, n:] <= near[n:], 0.0, room[2:, n:]) * units
    moving = ~free_of_it
    down[moving], up[moving] = bound[moving] - moves[0, moving], bound[moving] + moves[1, moving]
    down = np.where(on_upper & ~equality, np.maximum(down, lower), down)
    up = np.where(~on_upper & ~equality, np.minimum(up, upper), up)
    bounds = np.array([down, up])

    prices = np.array([answer.y, answer.y])
    blocked = binding & (bounds == bound)
    _price_blocked_sides(simplex, at_lower, at_upper, blocked, prices, deadline)
    return Ranges(costs, activity, bound, bounds, prices)


def _price_blocked_sides(
    simplex: Simplex, at_lower: Mask, at_upper: Mask, blocked: Mask, prices: Floats, deadline: float
) -> None:
    """Find the one-sided shadow prices where a bound cannot move without a change of basis.

    Each is a dual value of an LP in the direction of change. It keeps only the active bounds, all
    at 0 except the row's own at ±1, and takes a few dual simplex steps from the previous such LP.
    """
    lower, upper = simplex.lower, simplex.upper  # the tableau shares them
    lower[:], upper[:] = np.where(at_lower, 0.0, -np.inf), np.where(at_upper, 0.0, np.inf)
    for side, row in np.argwhere(blocked):
        if perf_counter() >= deadline:
            prices[side, row] = np.nan
            continue
        j, step = simplex.columns + row, 2.0 * side - 1
        unit = simplex.cost_units[j]
        lower[j], upper[j] = lower[j] + step, upper[j] + step
        try:
            feasible = optimise_again(simplex.tableau, SAME)
            price = simplex.tableau.reduced_costs[j] if feasible else step * np.inf
        except Stuck:
            price = np.nan
        lower[j], upper[j] = lower[j] - step, upper[j] - step
        if not np.isclose(price, prices[side, row] / unit, 100 * SAME, 100 * SAME):
            prices[side, row] = price * unit
