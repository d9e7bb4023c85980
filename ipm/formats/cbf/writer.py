"""From a conic program or an LP to the text of a CBF file, with every column free."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.sparse as sp

from ipm.cones import Cone, Exponential, Nonnegative, Power, SecondOrder, Semidefinite, Zero
from ipm.errors import InputError
from ipm.formats.cone_maps import triangle
from ipm.problems import Program
from ipm.problems.conic import ConicProgram

VERSION = 3
NAMES = {Zero: "L=", Nonnegative: "L+", SecondOrder: "Q", Exponential: "EXP", Power: "POW"}
#: Keeps the text in memory small.
BATCH = 40_000


def cbf_text(problem: ConicProgram | Program) -> Iterator[str]:
    if problem.Q is not None and problem.Q.nnz:
        raise InputError("a CBF file cannot hold a quadratic objective, Q; state it as a cone")
    if not len(problem.c):
        raise InputError("a CBF file holds at least one column")
    A, b, cones = (
        _linear_rows(problem)
        if isinstance(problem, Program)
        else (sp.csr_array(problem.A), problem.b, problem.cones)
    )
    domains, alphas, rows, matrices = _arranged(cones, np.isfinite(b))
    yield f"VER\n{VERSION}\n\nOBJSENSE\n{'MAX' if problem.maximize else 'MIN'}\n"
    if alphas:
        yield f"\nPOWCONES\n{len(alphas)} {2 * len(alphas)}\n"
        yield "".join(f"2\n{alpha!r}\n{1 - alpha!r}\n" for alpha in alphas)
    yield f"\nVAR\n{len(problem.c)} 1\nF {len(problem.c)}\n"
    if problem.integer is not None:
        yield from _section("INT", np.flatnonzero(problem.integer))
    yield from _section("PSDCON", np.array([order for _, order in matrices]))
    if domains:
        yield f"\nCON\n{len(rows)} {len(domains)}\n" + "".join(domains)
    yield from _section("OBJACOORD", *_nonzeros(problem.c))
    if problem.offset:
        yield f"\nOBJBCOORD\n{problem.offset!r}\n"
    F = A[rows].tocoo()
    yield from _section("ACOORD", F.row, F.col, -F.data)
    yield from _section("BCOORD", *_nonzeros(b[rows]))
    if matrices:
        yield from _matrix_sections(A, b, matrices)


def _linear_rows(problem: Program) -> tuple[Any, Any, list[Cone]]:
    """The equations, then the upper bounds, then the lower; in each, rows before columns."""
    A = sp.vstack([problem.A, sp.eye_array(len(problem.c))], format="csr")
    lower = np.append(problem.row_lower, problem.lower)
    upper = np.append(problem.row_upper, problem.upper)
    fixed, ranged = np.flatnonzero(lower == upper), np.flatnonzero(lower != upper)
    b = np.concatenate([upper[fixed], upper[ranged], -lower[ranged]])
    A = sp.vstack([A[fixed], A[ranged], -A[ranged]], format="csr")
    return A, b, [Zero(len(fixed)), Nonnegative(2 * len(ranged))]


def _arranged(
    cones: list[Cone], bounded: Any
) -> tuple[list[str], list[float], list[int], list[tuple[int, int]]]:
    """The lines of CON, the exponents, the rows of CON, and each matrix's first row and order."""
    domains, matrices, end = [], [], 0
    rows: list[int] = []
    alphas: dict[float, int] = {}
    for k, cone in enumerate(cones):
        own: Any = range(end, end := end + cone.size)
        if type(cone) is Semidefinite:
            matrices.append((own.start, cone.order))
            continue
        if (name := NAMES.get(type(cone))) is None:
            raise InputError(f"a CBF file cannot hold cones[{k}], a {type(cone).__name__}")
        if isinstance(cone, Power):
            name = f"@{alphas.setdefault(cone.alpha, len(alphas))}:{name}"
        elif isinstance(cone, Exponential):
            own = own[::-1]
        elif isinstance(cone, Nonnegative):
            own = [row for row in own if bounded[row]]
        if own:
            domains.append(f"{name} {len(own)}\n")
            rows += own
    return domains, [*alphas], rows, matrices


def _matrix_sections(A: Any, b: Any, matrices: list[tuple[int, int]]) -> Iterator[str]:
    parts = []
    for k, (first, order) in enumerate(matrices):
        i, j = np.tril_indices(order)
        parts.append((first + np.arange(len(i)), np.full(len(i), k), i, j, triangle(order).value))
    rows, matrix, i, j, scale = map(np.concatenate, zip(*parts, strict=True))
    H = A[rows].tocoo()
    at = H.row
    yield from _section("HCOORD", matrix[at], H.col, i[at], j[at], -H.data / scale[at])
    at, values = _nonzeros(b[rows] / scale)
    yield from _section("DCOORD", matrix[at], i[at], j[at], values)


def _nonzeros(vector: Any) -> tuple[Any, Any]:
    places = np.flatnonzero(vector)
    return places, vector[places]


def _section(name: str, *table: Any) -> Iterator[str]:
    if count := len(table[0]):
        yield f"\n{name}\n{count}\n"
    line = " ".join(["{!r}"] * len(table)) + "\n"
    for start in range(0, count, BATCH):
        yield "".join(map(line.format, *(each[start : start + BATCH].tolist() for each in table)))
