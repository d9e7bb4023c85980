"""Rewrite what a semidefinite program cannot express: bounds, squares and second-order cones.

New columns are appended. Where rows change, the matrix R that maps the old rows to the new is
returned too; Rᵀ maps the duals back.
"""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from ipm.interfaces.cones import Cone, Conic, Kind
from ipm.problems.validation import INFINITE_BOUND, refuse_where
from linsolve.arrays import Floats

#: An eigenvalue of Q below this fraction of the largest in its block counts as zero.
NEGLIGIBLE = 1e-14
PAIR = Cone(Kind.SEMIDEFINITE, 2)
#: ‖(u, w)‖ <= t says that [[t + u, w], [w, t - u]] ⪰ 0. This makes that block from (t, u, w).
TO_PAIR = np.array([[1, 1, 0], [0, 0, np.sqrt(2)], [1, -1, 0]])


def with_bounds(conic: Conic, lower: Floats, upper: Floats) -> Conic:
    identity = sp.eye_array(len(conic.c), format="csr")
    return Conic(
        conic.c,
        sp.vstack((conic.A, -identity, identity), format="csr"),
        np.concatenate((conic.b, -lower, upper)),
        [*conic.cones, Cone(Kind.NONNEGATIVE, 2 * len(conic.c))],
    )


def with_squares(conic: Conic, Q: sp.csc_array) -> Conic:
    """Add ½xᵀQx = ½‖f‖² to the objective, as the sum of new columns t with [[t, f], [f, 2]] ⪰ 0."""
    F = square_root(Q)
    count = F.shape[0]
    if not count:
        return conic
    terms = sp.kron(F, [[0], [-np.sqrt(2)], [0]]), sp.kron(sp.eye_array(count), [[-1], [0], [0]])
    return Conic(
        np.concatenate((conic.c, np.ones(count))),
        sp.block_array([[conic.A, None], list(terms)], format="csr"),
        np.concatenate((conic.b, np.tile([0.0, 0.0, 2.0], count))),
        conic.cones + [PAIR] * count,
    )


def square_root(Q: sp.csc_array) -> sp.csr_array:
    """F with FᵀF = Q and no row of zeros. It is dense only among columns that Q couples."""
    _, part = connected_components(Q, directed=False)
    sizes, diagonal = np.bincount(part), Q.diagonal()
    alone = np.flatnonzero((sizes[part] == 1) & (diagonal > 0))
    identity = sp.eye_array(len(part), format="csr")
    roots = [sp.csr_array(identity[alone] * np.sqrt(np.abs(diagonal)))]
    for each in np.flatnonzero(sizes > 1):
        columns = np.flatnonzero(part == each)
        values, vectors = np.linalg.eigh(Q[:, columns][columns].toarray())
        used = values > NEGLIGIBLE * values[-1]
        roots.append(sp.csr_array((vectors[:, used] * np.sqrt(values[used])).T) @ identity[columns])
    return sp.vstack(roots, format="csr")


def without_infinite_rows(conic: Conic) -> tuple[Conic, sp.csr_array]:
    """Drop the inequalities with an infinite right-hand side, and any empty cone."""
    c, A, b, cones = conic
    idle = (b >= INFINITE_BOUND) & conic.rows_in(Kind.NONNEGATIVE)
    refuse_where(~np.isfinite(b) & ~idle, "b", b, "a cone's constant must be finite")
    owner = np.repeat(np.arange(len(cones)), [cone.size for cone in cones])
    dropped, kept = np.bincount(owner[idle], minlength=len(cones)), np.flatnonzero(~idle)
    left = [Cone(kind, order - int(n)) for (kind, order), n in zip(cones, dropped, strict=True)]
    R = sp.eye_array(len(b), format="csr")[kept]
    return Conic(c, A[kept], b[kept], [cone for cone in left if cone.order]), R


def without_second_order(conic: Conic) -> tuple[Conic, sp.csr_array]:
    """Each cone becomes a binary tree with t at its root, x as its leaves and new columns between.

    Every node is at least the norm of its two children, which is a 2 × 2 block.
    """
    c, A, b, cones = conic
    # Nodes are numbered as the rows, then a zero that fills up short cones, then the new columns.
    zero, nodes = len(b), len(b) + 1
    triples = [np.empty(0, int)]
    for (kind, size), end in zip(cones, np.cumsum([cone.size for cone in cones]), strict=True):
        if kind == Kind.SECOND_ORDER:
            root, inner = end - size, max(size - 3, 0)
            heap = np.r_[root, nodes : nodes + inner, root + 1 : end, np.full(2, zero)[size - 1 :]]
            triples.append(np.column_stack((heap[: inner + 1], heap[1::2], heap[2::2])).ravel())
            nodes += inner
    picked, identity = np.concatenate(triples), sp.eye_array(nodes, format="csr")
    pairs = len(picked) // 3
    others = identity[np.flatnonzero(~conic.rows_in(Kind.SECOND_ORDER))]
    blocks = sp.kron(sp.eye_array(pairs), TO_PAIR, format="csr") @ identity[picked]
    made = sp.vstack((others, blocks), format="csr")
    R, new = made[:, :zero], made[:, zero + 1 :]
    left = [cone for cone in cones if cone.kind != Kind.SECOND_ORDER] + [PAIR] * pairs
    A = sp.hstack((R @ A, -new), format="csr")
    return Conic(np.pad(c, (0, new.shape[1])), A, R @ b, left), R
