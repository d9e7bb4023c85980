"""Iterative refinement that never makes a solution worse."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from linsolve._kernels import add_multiple
from linsolve.arrays import Floats, largest, weigh_residual

MAX_STEPS = 20
#: Each step keeps two vectors. So a system of over so many equations takes only a few steps, unless
#: its error is still gross.
LONG, FEW_STEPS, GROSS = 50_000, 6, 100.0
#: Unless patient, stop after a step that leaves more than this share of the residual.
STAGNATION = 0.97


#: Earlier corrections, with their weighted images. The images are orthonormal.
Corrections = list[tuple[Floats, Floats]]


def refine(
    solve: Callable[[Floats], tuple[Floats, Floats]],
    rhs: Floats,
    weights: Floats,
    patient: bool = False,
    earlier: Corrections | None = None,
) -> tuple[Floats, float, int]:
    """Solve until each entry of weights × residual is at most 1; return the largest one, and
    the number of corrections that were at hand in the end.

    `solve` gives an approximate solution and its product with the matrix. Corrections are
    combined for the least residual (the generalised conjugate residual method), which removes
    the effect of k wrong pivots in about k steps where plain refinement would crawl or diverge.
    `earlier` keeps them for the next solve with the same factor and weights.
    """
    solution, residual = solve(rhs)
    error = weigh_residual(rhs, residual, weights)
    if not 1 < error < np.inf:
        return solution, error, 0
    earlier = [] if earlier is None else earlier
    for correction, image in earlier:
        step = float(image @ residual)
        add_multiple(solution, step, correction)
        add_multiple(residual, -step, image)
    error = largest(residual) if earlier else error
    enough = MAX_STEPS if patient or len(rhs) < LONG else FEW_STEPS

    def most_steps() -> int:
        return MAX_STEPS if error > GROSS else enough

    if error > 1 and len(earlier) >= most_steps():  # the first remove the largest errors
        del earlier[most_steps() // 2 :]
    while 1 < error < np.inf and len(earlier) < most_steps():
        correction, image = solve(residual / weights)
        image *= weights
        for old_correction, old_image in earlier:
            overlap = float(image @ old_image)
            add_multiple(correction, -overlap, old_correction)
            add_multiple(image, -overlap, old_image)
        length = np.sqrt(image @ image)
        if not 0 < length < np.inf:
            break
        correction *= 1 / length
        image *= 1 / length
        earlier.append((correction, image))
        before, step = float(residual @ residual), float(image @ residual)
        add_multiple(solution, step, correction)
        add_multiple(residual, -step, image)
        error = largest(residual)
        if not patient and before - step**2 > STAGNATION**2 * before:
            break
    return solution, error, len(earlier)
