# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Move the root of a tall elimination tree to its middle, so that two threads can share it.

The trunk is the path from the root to the middle of the work. In the filled graph each column of
the trunk is a neighbour of a run of the columns before it, so they form an interval graph. That has
no fill when eliminated from either end, by the intervals' near ends.
"""

import numpy as np

from linsolve._arrays cimport Store, ints, new_ints


def rerooted(indptr, indices, analysis, double least_share):
    """An order with no more fill, in which the trunk's far part is eliminated from the root down.

    None unless that part holds this share of the factor, in columns that do not reach the middle.
    """
    cdef int size = len(analysis.permutation), j, p, early, late, middle = 0
    cdef const int* order = ints(analysis.permutation, size)
    cdef const int* parent = ints(analysis.parent, size)
    cdef const int* counts = ints(analysis.counts, size)
    cdef double total = analysis.nonzeros, trunk = 0
    cdef Store store = Store()
    cdef double* below = store.doubles(size, True)
    for middle in range(size):
        below[middle] += counts[middle]
        if below[middle] > total / 2:
            break
        if parent[middle] >= 0:
            below[parent[middle]] += below[middle]
    j = middle
    for _ in range(counts[middle]):  # so many columns of the trunk reach the middle, and stay last
        j = parent[j] if j >= 0 else j
    while j >= 0:
        trunk, j = trunk + counts[j], parent[j]
    if trunk < least_share * total:
        return None

    # Where each column's path joins the trunk, and where each interval starts. Others get `size`.
    cdef int* joins = store.ints(size)
    cdef int* rank = store.ints(size)
    starts = new_ints(size)
    cdef int* start = ints(starts, size)
    for j in range(size):
        joins[j], start[j], rank[order[j]] = size, size, j
    j = middle
    while j >= 0:
        joins[j], start[j], j = j, j, parent[j]
    for j in range(size - 1, -1, -1):
        if joins[j] == size and parent[j] >= 0:
            joins[j] = joins[parent[j]]
    cdef const int* column_start = ints(indptr, size + 1)
    cdef const int* row = ints(indices, column_start[size])
    for j in range(size):
        for p in range(column_start[j] + 1, column_start[j + 1]):
            early, late = min(rank[j], rank[row[p]]), max(rank[j], rank[row[p]])
            if start[late] < size:
                start[late] = min(start[late], joins[early])
    return analysis.permutation[np.argsort(-starts, kind="stable")]
