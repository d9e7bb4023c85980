"""Solve a conic program as a semidefinite program or as the dual of one, whichever is smaller."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ipm.interfaces import rewriting
from ipm.interfaces.cones import Cone, Conic, Embedding, Kind
from ipm.problems import Program
from ipm.problems.sdp import SDP, Integers
from ipm.result import Result, Status
from linsolve.arrays import Floats

Solve = Callable[[SDP], Result]


class Outcome(NamedTuple):
    """`z` lies in the dual cones. If the problem is infeasible, Aᵀz = 0 and bᵀz < 0."""

    result: Result  # of the last SDP, but with the conic program's status
    x: Floats
    z: Floats


def solve_conic(program: Program, b: Floats, cones: list[Cone], solve: Solve) -> Outcome:
    """The program's objective and column bounds, with b - Ax in the cones."""
    conic = Conic(program.c, program.A.tocsr(), b, cones)
    conic = rewriting.with_bounds(conic, program.lower, program.upper)
    if program.Q is not None:
        conic = rewriting.with_squares(conic, program.Q)
    conic, kept = rewriting.without_infinite_rows(conic)
    conic, split = rewriting.without_second_order(conic)
    defining, defined = definitions(conic)
    if primal_is_smaller(conic, len(defined)):
        result, x, z = solve_as_primal(conic, defining, defined, solve)
    else:
        result, x, z = solve_as_dual(conic, solve)
    return Outcome(result, x[: len(program.c)], (z @ split @ kept)[: len(b)])


def definitions(conic: Conic) -> tuple[Integers, Integers]:
    """The rows in which a single column defines a cone entry, and those columns, once each.

    A semidefinite matrix variable has such a row for every entry.
    """
    A = conic.A
    A.eliminate_zeros()
    single = np.flatnonzero((np.diff(A.indptr) == 1) & ~conic.rows_in(Kind.ZERO))
    columns, first = np.unique(A.indices[A.indptr[single]], return_index=True)
    return single[first], columns


def primal_is_smaller(conic: Conic, defined: int) -> bool:
    """Compare the Newton systems' orders: each form's constraints plus its free variables."""
    rows, columns = conic.A.shape
    return (rows - defined) + (columns - defined) < columns + conic.rows_in(Kind.ZERO).sum()


def solve_as_primal(conic: Conic, defining: Integers, defined: Integers, solve: Solve) -> Outcome:
    """The SDP's unknowns v are the cones' entries, and then the columns that none defines."""
    c, A, b, cones = conic
    inside = np.flatnonzero(~conic.rows_in(Kind.ZERO))
    rest = np.setdiff1d(np.arange(len(b)), defining)
    free = np.setdiff1d(np.arange(len(c)), defined)
    size = len(inside) + len(free)

    def placed(values: Floats, rows: Integers, columns: Integers, height: int) -> sp.csr_array:
        return sp.csr_array((values, (rows, columns)), (height, size))

    # b - Ax = slack v and x = origin + basis v.
    slack = placed(np.ones(len(inside)), inside, np.arange(len(inside)), len(b))
    pivots, origin = A.data[A.indptr[defining]], np.zeros(len(c))
    origin[defined] = b[defining] / pivots
    basis = placed(-1 / pivots, defined, np.searchsorted(inside, defining), len(c))
    basis += placed(np.ones(len(free)), free, np.arange(len(inside), size), len(c))
    cost, rows = c @ basis, (A @ basis + slack)[rest]
    blocks = [cone for cone in cones if cone.kind != Kind.ZERO] + [Cone(Kind.FREE, len(free))]
    embedding = Embedding([cone for cone in blocks if cone.order])
    result = solve(embedding.program(cost, rows, (b - A @ origin)[rest]))
    infeasible = result.status == Status.INFEASIBLE
    y = result.ray if infeasible else result.y
    z = slack @ ((0 if infeasible else cost) - rows.T @ y)
    z[rest] = -y
    return Outcome(result, origin + basis @ embedding.vector(result.X), z)


def solve_as_dual(conic: Conic, solve: Solve) -> Outcome:
    """The SDP's y is x, its S is b - Ax, and its X is z."""
    c, A, b, cones = conic
    embedding = Embedding(
        [Cone(Kind.FREE, cone.order) if cone.kind == Kind.ZERO else cone for cone in cones]
    )
    result = solve(embedding.program(b, A.T, -c))
    status, message, blocks = result.status, result.message, result.X
    # An improving ray proves unboundedness only with a feasible point.
    if status == Status.INFEASIBLE:
        result = solve(embedding.program(b, A.T, np.zeros(len(c))))
        status = Status.UNBOUNDED if result.status == Status.OPTIMAL else Status.NUMERICAL_ERROR
        message = "There is an improving ray, so the problem is unbounded if it is feasible."
    if result.status == Status.UNBOUNDED:
        status, blocks = Status.INFEASIBLE, result.ray
        message = "The problem is infeasible. The dual values are a certificate."
    result = replace(result, status=status, message=message)
    return Outcome(result, result.y, embedding.vector(blocks))
