"""Iterative refinement that never makes a solution worse."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from linsolve.arrays import Floats, largest, weigh_residual

MAX_STEPS = 20
#: Unless patient, stop after a step that leaves more than this share of the residual.
STAGNATION = 0.97


def refine(
    solve: Callable[[Floats], tuple[Floats, Floats]],
    rhs: Floats,
    weights: Floats,
    patient: bool = False,
) -> tuple[Floats, float, int]:
    """Solve until each entry of weights × residual is at most 1; return the largest one, and
    the number of steps.

    `solve` gives an approximate solution and its product with the matrix. Corrections are
    combined for the least residual (the generalised conjugate residual method), which removes
    the effect of k wrong pivots in about k steps where plain refinement would crawl or diverge.
    """
    solution, residual = solve(rhs)
    error = weigh_residual(rhs, residual, weights)
    earlier: list[tuple[Floats, Floats]] = []
    while 1 < error < np.inf and len(earlier) < MAX_STEPS:
        correction, image = solve(residual / weights)
        image *= weights
        for old_correction, old_image in earlier:
            overlap = image @ old_image
            correction -= overlap * old_correction
            image -= overlap * old_image
        length = np.sqrt(image @ image)
        if not 0 < length < np.inf:
            break
        correction /= length
        image /= length
        earlier.append((correction, image))
        before, step = residual @ residual, image @ residual
        solution += step * correction
        residual -= step * image
        error = largest(residual)
        if not patient and before - step**2 > STAGNATION**2 * before:
            break
    return solution, error, len(earlier)
