"""The formulations that the strategy weighs, and what it knows of each before building it."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from kkt import costs
from kkt._elimination import curved_and_coupled, elimination_work
from kkt.dual import Dual
from kkt.formulation import Diagonals, Formulation
from kkt.reduced import Reduced
from kkt.unreduced import Unreduced
from linsolve import Kind
from linsolve.arrays import Indices, Mask

#: Each formulation, with the kind of matrix that it hands to a backend.
FORMULATIONS = {
    "normal": Kind.DEFINITE,
    "augmented": Kind.QUASIDEFINITE,
    "bordered": Kind.QUASIDEFINITE,
    "dual": Kind.QUASIDEFINITE,
    "unreduced": Kind.UNSYMMETRIC,
}
#: What `auto` picks from.
AUTOMATIC_FORMULATIONS = "normal", "augmented", "bordered", "dual"


class Candidate(NamedTuple):
    """A formulation, with bounds on its size that follow from A's column lengths alone."""

    name: str
    keep: Mask  # the columns that stay unknowns; for the dual, the rows
    size: int
    least_entries: float
    products: float  # multiply-adds to form ADAᵀ
    clique: float  # the longest eliminated column, which makes a dense block of that order
    penalty: float
    slacks: Mask | None = None  # of the dual

    def build(
        self, A: sp.csc_array, bound_columns: Indices, limit: float, Q: sp.csc_array | None = None
    ) -> Formulation[Diagonals]:
        """Raises MemoryError if ADAᵀ has more than `limit` entries."""
        if self.name == "unreduced":
            return Unreduced(A, bound_columns, Q)
        if self.slacks is not None:
            return Dual(A, self.slacks, self.keep, limit, Q)
        return Reduced(A, self.keep, limit, Q)


def dense_columns(lengths: Indices) -> Mask:
    mean = lengths.sum() / max(len(lengths), 1)
    return lengths > max(costs.DENSE_COLUMN_ENTRIES, costs.DENSE_COLUMN_MULTIPLE * mean)


def coupled_columns(Q: sp.csc_array) -> Mask:
    """The columns with an entry off Q's diagonal, which cannot be eliminated one by one."""
    return curved_and_coupled(Q)[1]


def candidates(
    allowed: Collection[str],
    A: sp.csc_array,
    dense: Mask,
    free: Mask,
    bounds: int = 0,
    Q: sp.csc_array | None = None,
) -> list[Candidate]:
    """The allowed formulations, the likeliest first."""
    (rows, columns), lengths, needed = A.shape, A.indptr[1:] - A.indptr[:-1], free
    if Q is not None:
        curved, coupled = curved_and_coupled(Q)
        free = free & ~curved  # curvature is a pivot, as a barrier is
        needed = free | coupled
        if np.count_nonzero(coupled):
            allowed = set(allowed) - {"normal", "dual"}
    ranked = eliminations(allowed, rows, lengths, dense, needed)
    if "dual" in allowed:
        slacks = (lengths == 1) & ~free
        others = columns - np.count_nonzero(slacks)
        tall = others < costs.TALL * rows and A.nnz > costs.DUAL_ENTRIES
        if tall or len(allowed) == 1:
            dual = dual_candidate(A, slacks)
            ranked.insert(int(dual.size > costs.TALL * rows), dual)
    if "unreduced" in allowed:
        augmented = candidate("unreduced", rows, lengths, np.ones(columns, bool))
        ranked.append(augmented._replace(size=augmented.size + bounds))
    return [each for each in ranked if each.name in allowed]


def eliminations(
    allowed: Collection[str], rows: int, lengths: Indices, dense: Mask, needed: Mask
) -> list[Candidate]:
    """Eliminate every column, all but the `dense` and `needed` ones, or none."""
    any_needed, columns = np.count_nonzero(needed), len(lengths)
    normal = candidate("normal", rows, lengths, np.zeros(columns, bool))
    if any_needed:
        normal = normal._replace(penalty=costs.FREE_COLUMN_PENALTY)
    bordered = candidate("bordered", rows, lengths, dense | needed)
    augmented = candidate("augmented", rows, lengths, np.ones(columns, bool))
    if bordered.size == normal.size and "normal" in allowed:
        return [normal, augmented]
    if bordered.size == augmented.size and "augmented" in allowed:
        return [augmented, normal]
    if any_needed or bordered.products < (1 - costs.DENSE_WORK_SHARE) * normal.products:
        return [bordered, normal, augmented]
    return [normal, bordered, augmented]


def candidate(name: str, rows: int, lengths: Indices, keep: Mask) -> Candidate:
    kept, kept_entries, clique, products = elimination_work(lengths, keep, rows)
    entries = rows + kept + kept_entries + clique * (clique - 1) / 2
    return Candidate(name, keep, rows + kept, entries, products, clique, 1.0)


def dual_candidate(A: sp.csc_array, slacks: Mask) -> Candidate:
    """The likeliest elimination of Aᵀ. A row without a slack has no pivot, like a free column."""
    rows = A.shape[0]
    own = np.bincount(A.indices[A.indptr[:-1][slacks]], minlength=rows)
    lengths = (np.bincount(A.indices, minlength=rows) - own).astype(np.int32)
    others = int(np.count_nonzero(~slacks))
    best, *_ = eliminations(FORMULATIONS, others, lengths, dense_columns(lengths), own == 0)
    return best._replace(name="dual", slacks=slacks)
