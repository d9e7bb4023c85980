# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The elimination tree, its postorder and the column counts of a Cholesky factor."""

from libc.stdint cimport int64_t

from linsolve._arrays cimport Store, ints, new_ints
from linsolve._structure cimport Graph, graph_of


def eliminate(indptr, indices, given):
    """The postordered permutation, parents, column counts, nonzeros and flops of a checked
    lower triangle, not empty, under a checked order."""
    cdef Store store = Store()
    cdef Graph graph = graph_of(indptr, indices, 0, store)
    cdef int size = graph.size, k
    cdef const int* order = ints(given, size)
    results = new_ints(size), new_ints(size), new_ints(size)
    cdef int* permutation = ints(results[0], size)
    cdef int* parent = ints(results[1], size)
    cdef int* counts = ints(results[2], size)
    cdef int* rank = store.ints(size)
    cdef int* tree = store.ints(size)
    cdef int* position = store.ints(size)
    cdef int* scratch = store.ints(size)
    cdef int64_t nonzeros = 0
    cdef double flops = 0
    with nogil:
        for k in range(size):
            rank[order[k]] = k
        find_parents(graph, order, rank, tree, scratch)
        postorder(size, tree, position, scratch)
        for k in range(size):
            permutation[position[k]] = order[k]
            rank[order[k]] = position[k]
            parent[position[k]] = position[tree[k]] if tree[k] >= 0 else -1
        count_columns(graph, permutation, rank, parent, counts, tree, position, scratch)
        for k in range(size):
            nonzeros += counts[k]
            flops += <double>counts[k] * counts[k]
    return *results, nonzeros, flops


cdef void find_parents(
    Graph graph, const int* order, const int* rank, int* parent, int* shortcut
) noexcept nogil:
    """Liu's method: each column adopts the roots of the subtrees that its row reaches."""
    cdef int column, node, above
    cdef int64_t k
    for column in range(graph.size):
        parent[column] = -1
        shortcut[column] = column
        for k in range(graph.starts[order[column]], graph.starts[order[column] + 1]):
            node = rank[graph.neighbours[k]]
            while node < column:
                above = shortcut[node]
                shortcut[node] = column
                if above == node:
                    parent[node] = column
                    break
                node = above


cdef void postorder(int size, const int* parent, int* position, int* room) noexcept nogil:
    """Give each subtree a run of places with its root last. Siblings keep their order."""
    cdef int node, span, forest_room = size
    cdef int* limit
    for node in range(size):
        room[node] = 1
    for node in range(size):
        if parent[node] >= 0:
            room[parent[node]] += room[node]
    # `room` turns from a subtree's size into the end of the places left for its children.
    for node in range(size - 1, -1, -1):
        span = room[node]
        limit = &room[parent[node]] if parent[node] >= 0 else &forest_room
        position[node] = limit[0] - 1
        room[node] = position[node]
        limit[0] -= span


cdef void count_columns(
    Graph graph, const int* order, const int* rank, const int* parent, int* counts,
    int* first, int* last_leaf, int* merged,
) noexcept nogil:
    """Gilbert, Ng and Peyton's method, on a postordered tree.

    A column's count is the number of row subtrees that hold it. Each row subtree puts +1 on its
    leaves, and -1 where consecutive leaves meet and above its root, so that summing over a
    column's descendants gives 1 inside the row subtree and 0 outside.
    """
    cdef int column, row, meeting
    cdef int64_t k
    for column in range(graph.size):
        first[column] = merged[column] = column
        last_leaf[column] = -1
        counts[column] = 0
    for column in range(graph.size):
        if first[column] == column:
            counts[column] += 1
        for k in range(graph.starts[order[column]], graph.starts[order[column] + 1]):
            row = rank[graph.neighbours[k]]
            if row < column or last_leaf[row] >= first[column]:
                continue
            counts[column] += 1
            meeting = last_leaf[row]
            last_leaf[row] = column
            if meeting >= 0:
                while merged[meeting] != meeting:
                    merged[meeting] = merged[merged[meeting]]
                    meeting = merged[meeting]
                counts[meeting] -= 1
        if parent[column] >= 0:
            merged[column] = parent[column]
            first[parent[column]] = min(first[parent[column]], first[column])
            counts[parent[column]] += counts[column] - 1
