"""Split sparse semidefinite cones into one cone for each clique."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from ipm.cones import Cone, Semidefinite
from ipm.constants import CHORDAL_DENSITY, CHORDAL_ORDER
from ipm.presolve.cliques import Clique, clique_tree, complete, triangle
from ipm.presolve.reformulation import Reformulation, restated
from ipm.problems.conic import ConicProgram
from linsolve.arrays import Floats


def clique_trees(problem: ConicProgram) -> dict[int, list[Clique]]:
    """By position, the trees of those cones that are large and sparse, and have several cliques."""
    used, trees, start = problem.b != 0, {}, 0
    used[problem.A.indices] = True
    for k, cone in enumerate(problem.cones):
        own, start = used[start : start + cone.size], start + cone.size
        if type(cone) is not Semidefinite or cone.order < CHORDAL_ORDER:
            continue
        if own.mean() <= CHORDAL_DENSITY:
            rows, columns = np.tril_indices(cone.order)
            if len(tree := clique_tree(cone.order, rows[own], columns[own])) > 1:
                trees[k] = tree
    return trees


class Decomposition(Reformulation):
    """A matrix with a chordal pattern is semidefinite if and only if it is a sum of semidefinite
    matrices on the cliques (Agler, Helton, McCullough and Rodman).

    An entry's data goes to the highest clique that has it. For each entry that a clique shares
    with its parent, a new column moves an amount from one to the other.
    """

    def __init__(self, whole: ConicProgram, trees: dict[int, list[Clique]]) -> None:
        self._shape, m = whole.A.shape, len(whole.b)
        self._split: list[tuple[slice, int, list[Clique]]] = []
        cones: list[Cone] = []
        sources, targets, lower, upper = [], [], [], []
        start = end = 0  # of the next cone in the old rows, and in the new
        for k, cone in enumerate(whole.cones):
            if k in trees and isinstance(cone, Semidefinite):
                tree, placed = trees[k], {}
                self._split.append((slice(start, start + cone.size), cone.order, tree))
                # Cones of one order are processed together if they are adjacent.
                for q in np.argsort([len(each.vertices) for each in tree]).tolist():
                    cones.append(Semidefinite(len(tree[q].vertices)))
                    placed[q], end = end, end + cones[-1].size
                for q, (vertices, mask, parent) in enumerate(tree):
                    i, j = np.tril_indices(len(vertices))
                    shared, rows = mask[i] & mask[j], placed[q] + np.arange(len(i))
                    entries = start + triangle(vertices[i].astype(int)) + vertices[j]
                    sources.append(entries[~shared])
                    targets.append(rows[~shared])
                    there = tree[parent].vertices.searchsorted(vertices)
                    lower.append(rows[shared])
                    upper.append((placed.get(parent, 0) + triangle(there[i]) + there[j])[shared])
            else:
                cones.append(cone)
                sources.append(start + np.arange(cone.size))
                targets.append(end + np.arange(cone.size))
                end += cone.size
            start += cone.size
        self._source, self._target = np.concatenate(sources), np.concatenate(targets)
        moved = sp.csr_array((np.ones(len(self._source)), (self._target, self._source)), (end, m))
        identity = sp.eye_array(end, format="csc")
        overlaps = identity[:, np.concatenate(lower)] - identity[:, np.concatenate(upper)]
        added = overlaps.shape[1]
        self.problem = restated(
            whole,
            sp.hstack([moved @ whole.A, overlaps]),
            None if whole.Q is None else sp.block_diag([whole.Q, sp.coo_array((added, added))]),
            c=np.r_[whole.c, np.zeros(added)],
            b=moved @ whole.b,
            cones=cones,
        )

    def restore(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return self.restore_direction(x), self.restore_certificate(y)

    def reduce(self, x: Floats, y: Floats) -> None:
        return None

    def restore_certificate(self, y: Floats) -> Floats:
        whole = np.zeros(self._shape[0])
        whole[self._source] = y[self._target]
        for rows, order, tree in self._split:
            Y, lower = np.empty((order, order)), np.tri(order, dtype=bool)
            weights = np.where(np.eye(order, dtype=bool)[lower], 1.0, np.sqrt(2))
            Y[lower] = Y.T[lower] = whole[rows] / weights
            complete(Y, tree)
            whole[rows] = Y[lower] * weights
        return whole

    def restore_direction(self, d: Floats) -> Floats:
        return d[: self._shape[1]]
