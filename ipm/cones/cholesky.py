"""The Cholesky factors of a stack of blocks, with the inverse and the longest step."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from ipm.cones._dense import cholesky, least_eigenvalue
from ipm.constants import BATCHED_ORDER, LANCZOS_ERROR, LANCZOS_ORDER
from linsolve.arrays import Floats


class Cholesky:
    """Raises LinAlgError unless every block is positive definite."""

    def __init__(self, blocks: Floats) -> None:
        self.order = blocks.shape[-1]
        if self.order <= BATCHED_ORDER:
            self.L = np.linalg.cholesky(blocks)
        elif (L := cholesky(blocks[0])) is not None:
            self.L = L[None]
        else:
            raise np.linalg.LinAlgError("a block is not positive definite")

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
            least = least_eigenvalue(self.L[0], change[0], LANCZOS_ORDER, LANCZOS_ERROR)
        return -1 / float(least) if least < 0 else np.inf
