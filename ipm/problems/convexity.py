"""Decide whether a symmetric matrix is positive semidefinite, up to rounding in its data."""

from __future__ import annotations

from hashlib import sha1

import numpy as np
import scipy.sparse as sp

from ipm._sparse import product
from ipm.errors import InputError
from linsolve.definiteness import is_definite

#: An eigenvalue of the wrong sign is accepted up to this share of the norm.
ROUNDING = 1e-5
POWER_STEPS = 30


def fingerprint(Q: sp.csc_array, maximize: bool) -> tuple[bytes, bool]:
    """Tells whether an objective is still the one that was checked."""
    digest = sha1(usedforsecurity=False)
    for array in (Q.indptr, Q.indices, Q.data):
        digest.update(array.data)
    return digest.digest(), maximize


def require_convex(Q: sp.csc_array, maximize: bool) -> None:
    if not is_semidefinite(-Q if maximize else Q, ROUNDING):
        shape, needed, found = (
            ("concave", "negative", "positive") if maximize else ("convex", "positive", "negative")
        )
        raise InputError(
            f"the objective is not {shape}: Q must be {needed} semidefinite, "
            f"but has a {found} eigenvalue beyond {ROUNDING:g} of its norm"
        )


def is_semidefinite(matrix: sp.csc_array, allowance: float) -> bool:
    """Whether no eigenvalue lies below -allowance × the norm."""
    diagonal = matrix.diagonal()
    _, row_sums = product(matrix, np.ones(len(diagonal)))
    least_norm = float(abs(diagonal).max(initial=0))
    if (2 * diagonal - row_sums >= -allowance * least_norm).all():
        return True  # by Gershgorin's circles
    return is_definite(matrix, allowance * least_norm) or is_definite(
        matrix, allowance * norm(matrix)
    )


def norm(matrix: sp.csc_array) -> float:
    """The 2-norm, from below, by the power method."""
    vector = np.random.default_rng(0).normal(size=matrix.shape[0])
    largest = float(abs(matrix.data).max())
    for _ in range(POWER_STEPS):
        vector = matrix @ (vector / (largest * np.linalg.norm(vector)))
    return largest * max(float(np.linalg.norm(vector)), 1.0)
