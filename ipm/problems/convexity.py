"""Decide whether a symmetric matrix is positive semidefinite, up to rounding in its data."""

from __future__ import annotations

from hashlib import sha1

import numpy as np
import scipy.sparse as sp

from ipm._sparse import diagonal_of, is_diagonally_dominant, product, scaled_values
from ipm.compressed import trusted
from ipm.constants import NOISE
from ipm.errors import InputError
from linsolve.arrays import Floats, Mask, largest
from linsolve.definiteness import is_definite

#: At a unit diagonal, an eigenvalue of the wrong sign is accepted up to this share of the norm.
ROUNDING = 1e-5
#: Cancellation leaves entries between these shares of the largest, where exact ones would be 0.
CANCELLED = 1e-20, 1e-14
POWER_STEPS = 30


def fingerprint(Q: sp.csc_array, maximize: bool) -> tuple[bytes, bool]:
    """Tells whether an objective is still the one that was checked."""
    digest = sha1(usedforsecurity=False)
    for array in (Q.indptr, Q.indices, Q.data):
        digest.update(array.data)
    return digest.digest(), maximize


def require_convex(Q: sp.csc_array, maximize: bool) -> None:
    if fault := indefiniteness(Q, "Q", -1.0 if maximize else 1.0):
        shape, needed = ("concave", "negative") if maximize else ("convex", "positive")
        raise InputError(
            f"the objective is not {shape}: Q must be {needed} semidefinite, but {fault}"
        )


def indefiniteness(Q: sp.csc_array, name: str, sign: float = 1.0) -> str | None:
    """Why sign × Q is not positive semidefinite, or None if it is.

    Q is scaled to a unit diagonal first, so the units of its columns do not matter.
    """
    if is_diagonally_dominant(Q, sign):
        return None
    diagonal = sign * diagonal_of(Q)
    counts = ~cancelled_columns(Q, np.abs(diagonal))
    for j in (counts & (diagonal <= 0)).nonzero()[0].tolist():
        if diagonal[j]:
            return f"in column {j}, {name}[{j}, {j}] is {Q[j, j]:g}"
        return too_large(Q, name, int(abs(Q[:, [j]]).argmax()), j)
    scales = np.zeros(len(diagonal))
    scales[counts] = diagonal[counts] ** -0.5
    values = scaled_values(Q, scales, sign * scales)
    unit, worst = trusted(values, Q.indices, Q.indptr, Q.shape), largest(values)
    if is_diagonally_dominant(unit, 1.0):
        return None
    if worst < 2 and (is_definite(unit, ROUNDING) or is_definite(unit, ROUNDING * norm(unit))):
        return None
    if worst > 1 + ROUNDING:
        entry = np.abs(values).argmax()
        return too_large(Q, name, Q.indices[entry], int(Q.indptr.searchsorted(entry, "right")) - 1)
    found = "negative" if sign > 0 else "positive"
    return f"at a unit diagonal it has a {found} eigenvalue beyond {ROUNDING:g} of its norm"


def too_large(Q: sp.csc_array, name: str, i: int, j: int) -> str:
    return (
        f"in column {j}, {name}[{i}, {j}] = {Q[i, j]:g} is too large for "
        f"{name}[{i}, {i}] = {Q[i, i]:g} and {name}[{j}, {j}] = {Q[j, j]:g}"
    )


def cancelled_columns(Q: sp.csc_array, diagonal: Floats) -> Mask:
    """The columns that are empty, or hold only rounding errors.

    A column that merely has a small unit differs: its diagonal shrinks with the unit's square.
    """
    least, most = (share * largest(diagonal) for share in CANCELLED)
    cancelled = (diagonal <= most) & ((diagonal == 0) | (diagonal >= least))
    if np.count_nonzero(cancelled & (Q.indptr[1:] > Q.indptr[:-1])):
        cancelled[Q.indices[np.abs(Q.data) > most]] = False
    return cancelled


def is_monotone(M: sp.csc_array) -> bool:
    """Whether xᵀMx >= 0, for a matrix that is already well scaled."""
    twice, noise = sp.csc_array(M + M.T), NOISE * largest(M.data)
    _, row_sums = product(twice, np.ones(M.shape[0]))
    return bool((2 * twice.diagonal() + noise >= row_sums).all()) or is_definite(twice, noise)


def norm(matrix: sp.csc_array) -> float:
    """The 2-norm of a matrix with a unit diagonal, from below, by the power method."""
    vector = np.random.default_rng(0).normal(size=matrix.shape[0])
    for _ in range(POWER_STEPS):
        vector = matrix @ (vector / np.linalg.norm(vector))
    return max(float(np.linalg.norm(vector)), 1.0)
