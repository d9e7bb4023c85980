# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Group the columns of an elimination tree into relaxed supernodes, and sum over their tree."""

from collections import namedtuple

import numpy as np

from libc.string cimport memset

from linsolve._arrays cimport Store, ints, new_ints

# Nanoseconds in one interior-point iteration: for a supernode at all, for each entry that it
# scatters into its ancestors, for a stored zero in the solves, and for a flop.
cdef double NODE = 100, SCATTER = 0.3, ZERO = 4, FLOP = 0.025

#: Each column's supernode, and each supernode's parent, columns and rows. Children come first.
Supernodes = namedtuple("Supernodes", "of_column parents widths heights")


def supernodes(column_parents, column_counts):
    """The supernodes of a postordered tree, themselves in postorder."""
    cdef int size = len(column_parents), j, p, child, total = 0
    cdef const int* parent = ints(column_parents, size)
    cdef const int* counts = ints(column_counts, size)
    cdef Store store = Store()
    cdef int* top = store.ints(size)  # the last column of the group that a column has joined
    cdef int* width = store.ints(size)
    cdef int* sibling = store.ints(size)
    cdef int* first_child = <int*>memset(store.ints(size), -1, size * sizeof(int))
    cdef int* longest = <int*>memset(store.ints(size), -1, size * sizeof(int))
    node_array = new_ints(size)
    cdef int* node = ints(node_array, size)
    for j in range(size):
        top[j], width[j] = j, 1
        p = parent[j]
        if p >= 0 and (longest[p] < 0 or counts[j] >= counts[longest[p]]):
            longest[p] = j
    # Chains of columns with one structure cost nothing to join, so they come first.
    for j in range(size):
        p = parent[j]
        if p >= 0 and longest[p] == j and counts[j] == counts[p] + 1:
            top[j] = p
            width[p] += width[j]
    for j in range(size - 1, -1, -1):
        top[j] = top[top[j]]
        if top[j] == j and parent[j] >= 0:
            p = top[parent[j]]
            sibling[j], first_child[p] = first_child[p], j
    for p in range(size):
        if first_child[p] < 0:
            continue
        j = child = first_child[p]
        while child >= 0:
            if counts[child] > counts[j]:
                j = child
            child = sibling[child]
        absorb(j, p, top, width, counts)  # the likeliest, before others widen the parent
        child = first_child[p]
        while child >= 0:
            if child != j:
                absorb(child, p, top, width, counts)
            child = sibling[child]
    for j in range(size):
        if top[j] == j:
            node[j] = total
            total += 1
    for j in range(size - 1, -1, -1):
        node[j] = node[top[j]]
    nodes = Supernodes(node_array, new_ints(total), new_ints(total), new_ints(total))
    cdef int* parents = ints(nodes.parents, total)
    cdef int* widths = ints(nodes.widths, total)
    cdef int* heights = ints(nodes.heights, total)
    for j in range(size):
        if top[j] == j:
            parents[node[j]] = node[parent[j]] if parent[j] >= 0 else -1
            widths[node[j]], heights[node[j]] = width[j], width[j] + counts[j] - 1
    return nodes


cdef inline void absorb(int child, int parent, int* top, int* width, const int* counts) noexcept:
    """Merge the child into its parent if the added zeros cost less than a separate supernode."""
    cdef double own = counts[child] - 1, joined = width[parent] + counts[parent] - 1
    cdef double added = ZERO * (joined - own) + FLOP * (joined - own) * (joined + own + width[child])
    if width[child] * added <= NODE + SCATTER * own * own / 2:
        top[child] = parent
        width[parent] += width[child]


def subtree_sums(const int[::1] parents, values):
    """For each node, the sum over itself and its descendants."""
    result = np.array(values, float)
    cdef double[::1] sums = result
    cdef int node
    for node in range(parents.shape[0]):
        if parents[node] >= 0:
            sums[parents[node]] += sums[node]
    return result


def path_sums(const int[::1] parents, values):
    """For each node, the sum over itself and its ancestors."""
    result = np.array(values, float)
    cdef double[::1] sums = result
    cdef int node
    for node in range(parents.shape[0] - 1, -1, -1):
        if parents[node] >= 0:
            sums[node] += sums[parents[node]]
    return result
