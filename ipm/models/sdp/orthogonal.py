"""Solve the Newton equations as a least-squares problem, without the Schur complement.

With the Nesterov-Todd scaling W = GGᵀ, the Schur complement is TᵀT, where column k of T is
GᵀA[k]G. Forming it squares the condition number, which grows without limit if there is no
interior. T = QR does not, and dX is taken from Q, so that A(dX) is right however poor dy is.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import blas, lapack, qr

from ipm.cones.directions import NT, symmetric_part
from ipm.cones.stack import joined
from ipm.constants import NOISE, ORTHOGONAL_ENTRIES
from ipm.models.point import Point
from ipm.models.sdp.cone import SemidefiniteCone
from ipm.models.sdp.form import SemidefiniteForm
from ipm.problems.sdp import Integers
from linsolve.arrays import Floats


def is_affordable(form: SemidefiniteForm) -> bool:
    height = (len(form.C) + int(form.orders.sum())) // 2 + form.free
    return form.A.nnz > 0 and height * len(form.b) <= ORTHOGONAL_ENTRIES


class OrthogonalSolver:
    """A free variable is a row of T, with the weight that its proximal term gives it."""

    def __init__(self, form: SemidefiniteForm) -> None:
        self.form, self.cone = form, SemidefiniteCone(form.stacks, NT)
        self.proximal = np.zeros(len(form.b) + form.free)
        self._triangles = [triangle(stack.order) for stack in form.stacks]
        self._kept = np.arange(len(form.b))
        # Dependent constraints would make R singular. Their y stays 0.
        identities = [np.eye(stack.order) for stack in form.stacks]
        R, order = qr(self._columns(identities, np.ones(form.free)), mode="r", pivoting=True)
        self._kept = np.sort(order[: np.count_nonzero(np.abs(R.diagonal()) > NOISE)])

    def factor(self, point: Point, proximal: Floats) -> None:
        m = len(self.form.b)
        self.proximal[m:], self._free_weights = -proximal[m:], proximal[m:] ** -0.5
        self._roots = [each.G for each in self.cone.directions if isinstance(each, NT)]
        T = self._columns(self._roots, self._free_weights)
        self._reflectors, R = qr(T, overwrite_a=True, mode="raw", check_finite=False)
        self._R = np.asfortranarray(R)

    def solve(self, rhs: Floats) -> tuple[Floats, Floats]:
        form, m, count = self.form, len(self.form.b), len(self._kept)
        wanted = rhs[:m] + form.B @ (self._free_weights**2 * rhs[m:])
        rotated = np.zeros((len(self._reflectors[0]), 1))
        rotated[:count, 0] = blas.dtrsv(self._R, wanted[self._kept], trans=True)
        dy = np.zeros(m)
        dy[self._kept] = blas.dtrsv(self._R, rotated[:count, 0])
        scaled, parts = lapack.dormqr("L", "N", *self._reflectors, rotated, 1)[0][:, 0], []
        for stack, G, (i, j, weights) in zip(
            form.stacks, self._roots, self._triangles, strict=True
        ):
            own, scaled = np.split(scaled, [stack.blocks * len(i)])
            upper = np.zeros_like(G)
            upper[:, i, j] = own.reshape(stack.blocks, -1) * weights
            parts.append(symmetric_part(G @ upper @ G.mT))
        dx = self._free_weights * (scaled - self._free_weights * rhs[m:])
        return np.concatenate((dy, dx)), joined(parts)

    def _columns(self, roots: list[Floats], free_weights: Floats) -> Floats:
        form, parts = self.form, []
        A = form.A[self._kept]
        for stack, G, (i, j, weights) in zip(form.stacks, roots, self._triangles, strict=True):
            data = A[:, stack.start : stack.start + stack.blocks * stack.order**2].toarray()
            scaled = G.mT @ data.reshape(-1, stack.blocks, stack.order, stack.order) @ G
            parts.append((scaled[..., i, j] * weights).reshape(len(data), -1))
        return np.hstack([*parts, form.B[self._kept].toarray() * free_weights]).T


def triangle(order: int) -> tuple[Integers, Integers, Floats]:
    """The places of an upper triangle, and the weights that give it the whole matrix's norm."""
    i, j = np.triu_indices(order)
    return i, j, np.where(i == j, 1.0, np.sqrt(2))
