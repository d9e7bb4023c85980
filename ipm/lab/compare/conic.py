"""An LP, a QP or an SDP's dual side as the conic program that a reference takes."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse as sp

from ipm.cones import Nonnegative, Semidefinite, Zero
from ipm.problems import SDP, Program
from ipm.problems.conic import ConicProgram
from linsolve.arrays import Floats


def program_as_conic(problem: Program) -> tuple[ConicProgram, sp.csr_array]:
    """A row for each equation and each other bound, and the matrix from their duals to weights."""
    rows, columns = problem.A.shape
    lower, upper = np.r_[problem.row_lower, problem.lower], np.r_[problem.row_upper, problem.upper]
    fixed = lower == upper
    groups = fixed, ~fixed & (upper < np.inf), ~fixed & (lower > -np.inf)
    sizes = [int(group.sum()) for group in groups]
    source = np.concatenate([np.flatnonzero(group) for group in groups])
    signs = np.repeat([1.0, 1.0, -1.0], sizes)
    picked = sp.csr_array((signs, (np.arange(len(source)), source)), (len(source), rows + columns))
    conic = ConicProgram(
        problem.c,
        picked @ sp.vstack([problem.A, sp.eye_array(columns)], format="csr"),
        np.where(signs > 0, upper[source], -lower[source]),
        [Zero(sizes[0]), Nonnegative(sizes[1] + sizes[2])],
        Q=problem.Q,
        maximize=problem.maximize,
    )
    return conic, -picked[:, :rows].T


def dual_as_conic(problem: SDP) -> ConicProgram:
    """Its x is the SDP's y."""
    matrix, block, row, column, value = problem._entries
    starts, m = _starts(problem), len(problem.b)
    square = np.array([len(shape) == 2 for shape in problem.shapes])[block]
    place = starts[block] + row + square * (column * (column + 1) // 2)
    sense = -1.0 if problem.maximize else 1.0
    scaled = sense * np.where(row == column, value, np.sqrt(2) * value)
    data = sp.csc_array((scaled, (place, matrix)), (starts[-1], m + 1))
    by_axes = {1: Nonnegative, 2: Semidefinite}
    cones = [
        (Zero if j in problem.free else by_axes[len(shape)])(shape[0])
        for j, shape in enumerate(problem.shapes)
    ]
    return ConicProgram(-sense * problem.b, data[:, 1:], data[:, [0]].toarray().ravel(), cones)


def whole_blocks(problem: SDP, triangles: Floats) -> Floats:
    """From the cones' duals to X, as `Operator` holds it."""
    blocks = []
    for shape, part in zip(
        problem.shapes, np.split(triangles, _starts(problem)[1:-1]), strict=True
    ):
        if len(shape) == 2:
            whole, (i, j) = np.empty(shape), np.tril_indices(shape[0])
            whole[i, j] = whole[j, i] = np.where(i == j, part, part / np.sqrt(2))
            part = whole.ravel()
        blocks.append(part)
    return np.concatenate(blocks)


def _starts(problem: SDP) -> Any:
    sizes = (n * (n + 1) // 2 if square else n for n, *square in problem.shapes)
    return np.cumsum([0, *sizes])
