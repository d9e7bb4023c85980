"""Nested dissection by METIS, after eliminating the pivots of low degree."""

from __future__ import annotations

from threading import Lock

import numpy as np
import scipy.sparse as sp

from linsolve import _structure
from linsolve.arrays import Indices
from linsolve.backends.checked import installed
from linsolve.orderings import _greedy
from linsolve.orderings.greedy import completed, dense_degree
from linsolve.pattern import Pattern, lower_triangle

#: Minimum degree takes the pivots of up to this degree, and METIS the rest.
CHEAP_DEGREE = 8

# METIS seeds and draws from the C library's one random generator, and swaps signal handlers.
_lock = Lock()


def missing() -> str | None:
    """Why METIS cannot run here and how to get it, or None."""
    return None if installed("pymetis") else "the metis ordering needs pymetis: pip install pymetis"


def metis(pattern: Pattern) -> Indices:
    """Nested dissection."""
    if reason := missing():
        raise ImportError(reason)
    lower = lower_triangle(pattern)
    dense = dense_degree(lower.size)
    cheap = _greedy.order(lower.indptr, lower.indices, dense, False, CHEAP_DEGREE)
    if len(cheap) == lower.size:
        return cheap
    starts, neighbours = _structure.adjacency(lower.indptr, lower.indices)
    graph = sp.csr_array((np.ones(len(neighbours), bool), neighbours, starts), (lower.size,) * 2)
    waiting = np.diff(starts) <= dense
    waiting[cheap] = False
    rest = np.flatnonzero(waiting).astype(np.int32)
    if len(rest):
        graph = _graph_after(graph, cheap, rest)
        del neighbours  # METIS needs the memory
        rest = rest[_dissect(graph)]
    return completed(lower, np.concatenate([cheap, rest]))


def _graph_after(graph: sp.csr_array, eliminated: Indices, rest: Indices) -> sp.csr_array:
    """The graph on `rest`, where each connected set of eliminated nodes joins its neighbours."""
    from scipy.sparse.csgraph import connected_components

    rows = graph[eliminated]
    count, component = connected_components(rows[:, eliminated], directed=False)
    border = rows[:, rest].tocoo()
    cliques = sp.csr_array((border.data, (component[border.row], border.col)), (count, len(rest)))
    joined = graph[rest][:, rest] + cliques.T.tocsr() @ cliques
    joined.data = joined.indices != np.repeat(np.arange(len(rest)), np.diff(joined.indptr))
    joined.eliminate_zeros()  # METIS takes no loops
    return joined


def _dissect(graph: sp.csr_array) -> Indices:
    import pymetis

    index = pymetis.zero_copy_dtype()
    adjacency = pymetis.CSRAdjacency(graph.indptr.astype(index), graph.indices.astype(index))
    # On LPs, random matching gave slightly fewer flops than the default, heavy-edge matching.
    options = pymetis.Options(seed=0, ctype=int(pymetis.CType.RM))
    with _lock:
        order, _ = pymetis.nested_dissection(adjacency, options=options)
    return np.asarray(order, np.int32)
