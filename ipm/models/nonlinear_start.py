"""Move a nonlinear problem's start off its bounds, and find the units that hold from there on.

Each depends on the other: the margin is a share of the unit, and the unit comes from derivatives
that exist only inside the bounds.
"""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ipm._sparse import product
from ipm.checks.nonlinear import with_tangents
from ipm.constants import BOUND_MARGIN, START_MOVES
from ipm.problems import Program
from ipm.problems.evaluation import Evaluation, Functions, NotFinite
from ipm.scaling.linearised import FieldUnits, find_field_units, without_noise
from linsolve.arrays import Floats


class NonlinearStart(NamedTuple):
    at: Evaluation
    natural: FieldUnits


def settled_start(functions: Functions, polyhedron: Program, x0: Floats) -> NonlinearStart:
    """A start whose margins agree with its own units, as nearly as a few moves can bring them."""
    lower, upper = polyhedron.lower, polyhedron.upper
    # Only where x0 is not inside its bounds is the start ours to bring nearer to them.
    placed, inward = (x0 <= lower) | (x0 >= upper), np.where(x0 < upper, 1.0, -1.0)
    lengths = first_lengths(functions, polyhedron, x0, placed.astype(float))
    longest = np.full(len(x0), np.inf)
    start = examined(functions, polyhedron, inside_bounds(polyhedron, x0, lengths), longest)
    for _ in range(START_MOVES):
        at, columns = start.at, start.natural.units.columns
        # The margin is too wide if it fills the unit, and the problem pushes back to the bound.
        wide = placed & (2 * BOUND_MARGIN * lengths > columns) & (inward * slope(start) > 0)
        wanted = np.where(wide, columns, np.maximum(lengths, columns))
        x = inside_bounds(polyhedron, x0, wanted)
        before, after = (np.minimum(each - lower, upper - each) for each in (at.x, x))
        too_far = after > 2 * before
        if not (too_far | (2 * after < before)).any():
            break
        with suppress(NotFinite):
            moved = examined(functions, polyhedron, x, longest)
            too_far &= after > BOUND_MARGIN**0.5 * moved.natural.units.columns
            if not too_far.any():
                start, lengths = moved, wanted
                continue
        # The functions bend before that point, so these units were too long.
        longest[too_far] = np.sqrt(before * after)[too_far] / BOUND_MARGIN
        start = examined(functions, polyhedron, at.x, longest)
    return start


def first_lengths(functions: Functions, polyhedron: Program, x0: Floats, lengths: Floats) -> Floats:
    """Shorten the margins for a unit of 1 while the functions overflow or bend within them."""
    last = np.full(len(x0), np.nan)
    finite = np.ones(len(x0))  # for an x0 that is too near to a pole
    for _ in range(START_MOVES):
        if np.array_equal(x := inside_bounds(polyhedron, x0, lengths), last):
            break
        try:
            at = functions.evaluate(x)
            H = functions.curvature(x, 0 * at.g)
        except NotFinite:
            shorten = np.ones(len(x), bool)
        else:
            # In the field's tangent, a variable's own term outweighs the constant.
            Hx, terms = product(H, x)
            constant = np.abs(without_noise(at.field - Hx, terms))
            finite, shorten = lengths, (constant > 0) & (np.abs(H.diagonal() * x) > constant)
        last, lengths = x, np.where(shorten, BOUND_MARGIN * lengths, lengths)
    return finite


def examined(
    functions: Functions, polyhedron: Program, x: Floats, longest: Floats
) -> NonlinearStart:
    at = functions.evaluate(x)
    Jx, terms = product(at.J, x)
    tangents = with_tangents(polyhedron, at.J, without_noise(Jx - at.g, terms))
    return NonlinearStart(at, find_field_units(functions, tangents, at, longest))


def slope(start: NonlinearStart) -> Floats:
    """For each variable, that of the violations of g, or else the field."""
    at, rows = start.at, start.natural.units.rows
    violations = at.J.T @ ((at.g > 0) / rows[len(rows) - len(at.g) :])
    return np.where(violations != 0, violations, at.field)


def inside_bounds(polyhedron: Program, x: Floats, lengths: Floats) -> Floats:
    """The nearest point that keeps a share of these lengths from each bound."""
    lower, upper = polyhedron.lower, polyhedron.upper

    def margin(bound: Floats) -> Floats:
        room = np.minimum(np.maximum(np.abs(bound), lengths), upper - lower)
        return np.where(np.isfinite(bound), BOUND_MARGIN * room, 0.0)

    return np.clip(x, lower + margin(lower), upper - margin(upper))
