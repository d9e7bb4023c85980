"""Clique trees of a sparse symmetric matrix, and semidefinite completion along them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from ipm.constants import BLOCK_FLOPS, COMPLETION_SHIFT, SCHUR_ENTRY_FLOPS
from linsolve import Kind, Pattern, analyse
from linsolve.arrays import Floats, Indices


class Clique(NamedTuple):
    vertices: Indices  # increasing
    shared: Any  # a mask of the vertices that the parent has too
    parent: int  # an earlier clique; -1 at a root


def triangle(order: Any) -> Any:
    return order * (order + 1) // 2


def block_cost(order: Any, equations: Any) -> Any:
    """An iteration's flops for a block, and for its part of the Schur complement."""
    fixed, square, cube = BLOCK_FLOPS
    schur = (SCHUR_ENTRY_FLOPS + equations / 3) * equations**2
    return fixed + (square + cube * order) * order**2 + schur


def clique_tree(order: int, rows: Indices, columns: Indices) -> list[Clique]:
    """Cliques of a chordal graph that has these edges, merged wherever that costs less."""
    edges = sp.csc_array((np.ones(len(rows)), (rows, columns)), (order, order))
    graph = sp.csc_array(edges + edges.T + sp.eye_array(order))
    analysis = analyse(Pattern.of(graph, Kind.DEFINITE)[0])
    permutation, parent = analysis.permutation, analysis.parent.tolist()
    below = sp.tril(graph[permutation][:, permutation], -1, "csc")

    # A clique is known by its last vertex: it has that vertex's column of L, and its `own`.
    shared = [set(each.tolist()) for each in np.split(below.indices, below.indptr[1:-1])]
    own, home = [[v] for v in range(order)], list(range(order))
    for v, above in enumerate(parent):
        if above >= 0:
            shared[above] |= shared[v] - {above}
    for v, above in enumerate(parent):
        if above >= 0 and len(own[above]) == 1 and len(shared[v]) == len(shared[above]) + 1:
            own[above], home[v] = own[v] + own[above], above

    def found(v: int) -> int:
        while home[v] != v:
            home[v] = home[home[v]]
            v = home[v]
        return v

    children = [v for v in range(order) if home[v] == v and parent[v] >= 0]
    # Each shared entry is an equation of both cliques. The data is taken as one for each vertex.
    equations = [len(own[v]) + triangle(len(shared[v])) for v in range(order)]
    for v in children:
        equations[found(parent[v])] += triangle(len(shared[v]))
    for v in children:
        above = found(parent[v])
        size, other = len(own[v]) + len(shared[v]), len(own[above]) + len(shared[above])
        together = equations[v] + equations[above] - 2 * triangle(len(shared[v]))
        alone, price = block_cost(size, equations[v]), block_cost(other, equations[above])
        # A small parent could join the next clique instead, so along a chain a clique grows only
        # while its cost per vertex falls.
        if len(own[v]) > len(own[above]):
            price = min(price, alone * len(own[above]) / len(own[v]))
        if block_cost(other + len(own[v]), together) <= alone + price:
            own[above], home[v], equations[above] = own[v] + own[above], above, together

    number = {v: k for k, v in enumerate(v for v in reversed(range(order)) if home[v] == v)}
    cliques = []
    for v in number:
        vertices = permutation[[*own[v], *shared[v]]]
        ranks, above = vertices.argsort(), number[found(parent[v])] if parent[v] >= 0 else -1
        cliques.append(Clique(vertices[ranks], ranks >= len(own[v]), above))
    return cliques


def complete(Y: Floats, cliques: list[Clique]) -> None:
    """Fill in Y outside the cliques, so that its least eigenvalue is about the least of theirs.

    This is the completion of greatest determinant of Y + δI, where δ makes each clique definite.
    A pseudoinverse would instead magnify the errors of a nearly singular clique.
    """
    from scipy.linalg import solve_triangular  # loads SciPy's LAPACK

    if not np.isfinite(Y).all() or not Y.any():
        return
    spectra = [np.linalg.eigvalsh(Y[np.ix_(each.vertices, each.vertices)]) for each in cliques]
    shift = max(0.0, *(-values[0] for values in spectra))
    shift += COMPLETION_SHIFT * max(shift, *(values[-1] for values in spectra))
    done = np.zeros(len(Y), bool)
    for vertices, mask, _ in cliques:
        shared, new = vertices[mask], vertices[~mask]
        done[shared] = False
        if len(shared) and len(rest := np.flatnonzero(done)):
            L = np.linalg.cholesky(Y[np.ix_(shared, shared)] + shift * np.eye(len(shared)))
            solved = solve_triangular(L, Y[shared], lower=True, check_finite=False)
            Y[np.ix_(new, rest)] = fill = solved[:, new].T @ solved[:, rest]
            Y[np.ix_(rest, new)] = fill.T
        done[vertices] = True
