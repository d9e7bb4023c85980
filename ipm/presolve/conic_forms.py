"""Choose the statement of a conic program whose iterations cost least."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ipm.cones import Nonnegative, Semidefinite, Zero
from ipm.constants import REFORMULATION_SHARE
from ipm.presolve.chordal import Decomposition, clique_trees
from ipm.presolve.cliques import block_cost
from ipm.presolve.conic_dual import Dual, definitions, has_dual, rows_of
from ipm.presolve.reformulation import Composition, Reformulation
from ipm.problems.conic import ConicProgram
from linsolve import Kind, Pattern, analyse

__all__ = ["Reformulation", "reformulated"]


def reformulated(problem: ConicProgram) -> Reformulation:
    """The problem or its dual, with sparse semidefinite cones split if that pays."""
    forms = with_dual(Reformulation(problem))
    best = smallest(forms)
    for form in forms:
        if trees := clique_trees(form.problem):
            split = smallest(with_dual(Composition(form, Decomposition(form.problem, trees))))
            limit = REFORMULATION_SHARE * cost(best.problem)
            if cost(split.problem) < limit and cost(split.problem, with_fill=True) < limit:
                best = split
    return best


def with_dual(form: Reformulation) -> list[Reformulation]:
    return [form, Composition(form, Dual(form.problem))] if has_dual(form.problem) else [form]


def smallest(forms: list[Reformulation]) -> Reformulation:
    """The first form, unless the last has a clearly smaller Newton system."""
    first, last = (newton_size(forms[k].problem) for k in (0, -1))
    return (
        forms[-1] if last < REFORMULATION_SHARE * first and len(forms[-1].problem.c) else forms[0]
    )


def equations(problem: ConicProgram) -> NDArray[np.bool_]:
    """The rows that stay in the Newton system: all but bounds and those that define a column."""
    several = np.bincount(problem.A.indices, minlength=len(problem.b)) > 1
    stays = (several | ~rows_of(problem, Zero, Nonnegative)) & np.isfinite(problem.b)
    stays[definitions(problem)[0]] = False
    return np.asarray(stays)


def newton_size(problem: ConicProgram) -> int:
    """Its equations, and the columns that no row defines or bounds."""
    stays = equations(problem)
    held = abs(problem.A).T @ (~stays & np.isfinite(problem.b))
    return int(stays.sum() + (held == 0).sum())


def cost(problem: ConicProgram, with_fill: bool = False) -> float:
    """An iteration's flops for the semidefinite cones, with or without the fill between them."""
    orders = np.array([cone.order for cone in problem.cones if type(cone) is Semidefinite], float)
    rows, stays = np.flatnonzero(rows_of(problem, Semidefinite)), equations(problem)
    owner = np.arange(len(orders)).repeat((orders * (orders + 1) // 2).astype(int))
    members = sp.csr_array((np.ones(len(rows)), (owner, rows)), (len(orders), len(stays)))
    # A cone is in the equations of its own rows, and in those of the columns that it defines.
    A = abs(problem.A).tocsr()
    touches = members[:, stays] + members[:, ~stays] @ A[~stays] @ A[stays].T
    counts = np.diff(touches.indptr).astype(float)
    total = float(block_cost(orders, counts).sum())
    if with_fill and touches.nnz:
        factor = analyse(Pattern.of(touches.T @ touches, Kind.DEFINITE)[0]).flops
        total += factor - float((counts**3).sum()) / 3
    return total
