"""The Cholesky factors of a stack of blocks, with the inverse and the longest step."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.linalg import blas, lapack

from ipm.constants import BATCHED_ORDER, LANCZOS_ERROR, LANCZOS_ORDER
from linsolve.arrays import Floats


class Cholesky:
    """Raises LinAlgError unless every block is positive definite."""

    def __init__(self, blocks: Floats) -> None:
        self.order = blocks.shape[-1]
        if self.order <= BATCHED_ORDER:
            self.L = np.linalg.cholesky(blocks)
        else:
            L, failed = lapack.dpotrf(blocks[0].T, lower=True)
            if failed:
                raise np.linalg.LinAlgError("a block is not positive definite")
            self.L = L[None]

    @cached_property
    def _inverse_factor(self) -> Floats:
        return np.linalg.inv(self.L)

    @cached_property
    def inverse(self) -> Floats:
        if self.order <= BATCHED_ORDER:
            return self._inverse_factor.mT @ self._inverse_factor
        lower = lapack.dpotri(self.L[0], lower=True)[0]
        whole = np.add(lower, lower.T, order="C")
        np.fill_diagonal(whole, lower.diagonal())
        return whole[None]

    def log_determinant(self) -> float:
        return 2 * float(np.log(self.L.diagonal(axis1=1, axis2=2)).sum())

    def longest_step(self, change: Floats) -> float:
        """How far the blocks stay semidefinite along `change`."""
        if self.order <= BATCHED_ORDER:
            scaled = self._inverse_factor @ change @ self._inverse_factor.mT
            least = np.linalg.eigvalsh(scaled).min()
        elif self.order <= LANCZOS_ORDER:
            scaled = lapack.dsygst(change[0].T, self.L[0], lower=True)[0]
            least = lapack.dsyevr(scaled, compute_v=False, range="I", il=1, iu=1, lower=True)[0][0]
        else:
            least = least_eigenvalue(self.L[0], change[0].T)
        return -1 / float(least) if least < 0 else np.inf


def least_eigenvalue(L: Floats, change: Floats) -> float:
    """An estimate from below for L⁻¹ change L⁻ᵀ, which matters only as far as it is under -1."""
    basis = np.empty((LANCZOS_ORDER + 1, len(L)))
    basis[0] = np.cos(np.arange(len(L)) ** 2.0)  # fixed, and unrelated to any data
    basis[0] /= np.linalg.norm(basis[0])
    diagonal, beside = np.empty((2, LANCZOS_ORDER))
    for k in range(LANCZOS_ORDER):
        image = blas.dsymv(1.0, change, blas.dtrsv(L, basis[k], lower=True, trans=True))
        image = blas.dtrsv(L, image, lower=True)
        overlaps = basis[: k + 1] @ image
        image -= overlaps @ basis[: k + 1]
        image -= (basis[: k + 1] @ image) @ basis[: k + 1]  # once is too little in a tight cluster
        diagonal[k], beside[k] = overlaps[k], np.sqrt(image @ image)
        exhausted = beside[k] <= 1e-8 * np.abs(overlaps).max()
        if exhausted or (k >= 7 and k % 4 == 3):
            values, vectors, _ = lapack.dstev(diagonal[: k + 1], beside[: max(k, 1)])
            error = abs(beside[k] * vectors[k, 0])
            if exhausted or error <= LANCZOS_ERROR * max(-values[0], 1.0):
                break
        basis[k + 1] = image / beside[k]
    return float(values[0] - error)
