"""Orders that take the cheapest pivot at each step."""

from __future__ import annotations

import numpy as np

from linsolve.arrays import Indices
from linsolve.orderings import _greedy
from linsolve.pattern import Pattern, lower_triangle

#: A row with more than this many times √size entries is set aside and eliminated last.
DENSE_ROW = 10


def amd(pattern: Pattern) -> Indices:
    """Approximate minimum degree."""
    return _order(lower_triangle(pattern), by_fill=False)


def min_fill(pattern: Pattern) -> Indices:
    """Approximate minimum local fill."""
    return _order(lower_triangle(pattern), by_fill=True)


def dense_degree(size: int) -> int:
    return int(DENSE_ROW * size**0.5)


def completed(lower: Pattern, first: Indices) -> Indices:
    """These rows, and then the others from the shortest to the longest."""
    if len(first) == lower.size:
        return first
    last = np.delete(np.arange(lower.size, dtype=np.int32), first)
    entries = np.diff(lower.indptr) + np.bincount(lower.indices)
    return np.concatenate([first, last[np.argsort(entries[last], kind="stable")]])


def _order(lower: Pattern, by_fill: bool) -> Indices:
    dense = dense_degree(lower.size)
    if lower.full and lower.size - 1 > dense:  # every row would be set aside
        return np.arange(lower.size, dtype=np.int32)
    return completed(lower, _greedy.order(lower.indptr, lower.indices, dense, by_fill))
