"""Show that members cannot be dropped, with one factorisation instead of one solve for each.

In an irreducible subset the certificate is usually the only linear dependence among the members.
Without any one of them the others are independent, so some point is on all their bounds.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from ipm.explanation.members import Members
from linsolve.arrays import Floats, Mask

#: The diagonals of the least-norm system. The second regularises it if members are dependent.
NORM_WEIGHT, REGULARISATION = 1e-6, 1e-20
POINTS_AT_ONCE = 32


def shown_needed(
    members: Members, weights: Floats, tolerance: float, check_time: Callable[[], None]
) -> Mask:
    """The certificate's members for which a point was found that satisfies all the others."""
    subset = np.flatnonzero(weights)
    subset = subset[np.argsort(np.abs(weights * members.units)[subset])]
    matrix, units = members.scaled[subset], members.units[subset, None]
    matrix = matrix[:, np.unique(matrix.indices)]
    lower, upper, target = (
        bounds[subset, None] / units
        for bounds in (members.lower, members.upper, members.bounds(weights))
    )
    needed = np.zeros(len(weights), dtype=bool)
    if len(subset) == 1:
        return weights != 0

    # The member of largest weight is left out, and satisfied by moving another off its bound.
    try:
        least_norm = _least_norm_solver(matrix[:-1])
    except RuntimeError:  # singular despite the regularisation
        return needed
    last, start = matrix[[-1]], least_norm(target[:-1])
    for first in range(0, len(subset), POINTS_AT_ONCE):
        check_time()
        dropped = np.eye(len(subset), min(POINTS_AT_ONCE, len(subset) - first), -first, dtype=bool)
        moves = least_norm(dropped[:-1].astype(float))
        steps = np.where(dropped[-1], 0.0, (target[-1] - last @ start) / (last @ moves))
        points = start + steps * moves
        values, terms = matrix @ points, abs(matrix) @ np.abs(points)
        # Stricter than `optimal`, so that a huge point cannot pass by its size or by rounding.
        error = np.abs(values - np.clip(values, lower, upper))
        error += np.finfo(float).eps * terms
        met = error <= tolerance * np.minimum(1 + np.abs(target), 1 / units + terms)
        needed[subset[first : first + POINTS_AT_ONCE]] = (met | dropped).all(axis=0)
    return needed


def _least_norm_solver(A: sp.csr_array) -> Callable[[Floats], Floats]:
    from scipy.sparse.linalg import splu  # too slow to load with `import ipm`

    rows, columns = A.shape
    system = sp.block_array(
        [[NORM_WEIGHT * sp.eye_array(columns), A.T], [A, -REGULARISATION * sp.eye_array(rows)]],
        format="csc",
    )
    factor = splu(system)

    def solve(rhs: Floats) -> Floats:
        whole = np.vstack([np.zeros((columns, rhs.shape[1])), rhs])
        solution = factor.solve(whole)
        return np.asarray(solution + factor.solve(whole - system @ solution))[:columns]

    return solve
