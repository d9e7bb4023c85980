# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Check a compressed pattern and turn it into the forms that other code walks."""

import numpy as np

from libc.stdint cimport int64_t

from linsolve._arrays cimport Store, flags, ints, new_flags, new_ints


def fault(starts, rows, bint symmetric):
    """What is wrong with this pattern, or None. The other functions need a valid one."""
    cdef Py_ssize_t size = len(starts) - 1, column, k
    cdef const int* indptr = ints(starts, size + 1)
    cdef const int* indices = ints(rows, len(rows))
    cdef int row, previous
    cdef bint has_diagonal
    if size < 0 or indptr[0] != 0 or indptr[size] != len(rows):
        return "indptr must run from 0 to the number of entries"
    for column in range(size):
        if indptr[column + 1] < indptr[column]:
            return f"indptr must not fall, as it does at column {column}"
    for column in range(size):
        previous = -1
        has_diagonal = False
        for k in range(indptr[column], indptr[column + 1]):
            row = indices[k]
            if row < 0 or row >= size:
                return f"row index {row} in column {column} is out of range"
            if row <= previous:
                return f"rows must be sorted, with no repeats, and those of column {column} are not"
            has_diagonal |= row == column
            previous = row
        if not has_diagonal:
            return f"diagonal must be stored in full, and column {column} lacks its entry"
        if symmetric and indices[indptr[column]] != column:
            return f"column {column} has an entry above the diagonal, which a symmetric kind omits"
    return None


def transpose(const int[::1] indptr, const int[::1] indices):
    """The transpose's indptr and indices, and where each of its entries stood before."""
    cdef int size = indptr.shape[0] - 1, column, k, place
    arrays = (
        np.zeros(size + 2, np.int32),
        np.empty(indices.shape[0], np.int32),
        np.empty(indices.shape[0], np.intp),
    )
    cdef int[::1] cursor = arrays[0], rows = arrays[1]
    cdef Py_ssize_t[::1] source = arrays[2]
    with nogil:
        # Counts are offset by two, so that after filling each entry holds its column's start.
        for k in range(indices.shape[0]):
            cursor[indices[k] + 2] += 1
        for column in range(size):
            cursor[column + 2] += cursor[column + 1]
        for column in range(size):
            for k in range(indptr[column], indptr[column + 1]):
                place = cursor[indices[k] + 1]
                cursor[indices[k] + 1] += 1
                rows[place] = column
                source[place] = k
    return arrays[0][: size + 1], arrays[1], arrays[2]


def adjacency(indptr, indices):
    """The graph of a lower triangle: where each node's sorted neighbours start, and the neighbours."""
    cdef Store store = Store()
    cdef Graph graph = graph_of(indptr, indices, 0, store)
    starts, neighbours = store.arrays
    return starts.view(np.int64)[: graph.size + 1], neighbours


cdef Graph graph_of(starts, rows, Py_ssize_t spare, Store store) except *:
    """The same in a store, with `spare` unused places after the neighbours."""
    cdef int size = len(starts) - 1, column, row, k
    cdef const int* indptr = ints(starts, size + 1)
    cdef const int* indices = ints(rows, len(rows))
    cdef int64_t place
    cdef int64_t* cursor = <int64_t*>store.take(size + 1, sizeof(int64_t), True)
    cdef Py_ssize_t room = 2 * (len(rows) - size) + spare
    cdef int* neighbours = ints(store.keep(new_ints(room)), room)
    with nogil:
        for column in range(size):
            for k in range(indptr[column] + 1, indptr[column + 1]):
                cursor[indices[k] + 2] += 1
            cursor[column + 2] += cursor[column + 1] + indptr[column + 1] - indptr[column] - 1
        for column in range(size):
            place = cursor[column + 1]
            for k in range(indptr[column] + 1, indptr[column + 1]):
                row = indices[k]
                neighbours[place] = row
                place += 1
                neighbours[cursor[row + 1]] = column
                cursor[row + 1] += 1
            cursor[column + 1] = place
    return Graph(size, cursor, neighbours)


def is_permutation(given):
    cdef Py_ssize_t size = len(given), k
    cdef const int* order = ints(given, size)
    marks = new_flags(size, True)
    cdef unsigned char* seen = flags(marks, size)
    for k in range(size):
        if order[k] < 0 or order[k] >= size or seen[order[k]]:
            return False
        seen[order[k]] = True
    return True


def lower_part(const int[::1] indptr, const int[::1] indices, const double[::1] values):
    """The lower triangle of a matrix with sorted rows, with every diagonal entry stored."""
    cdef int size = indptr.shape[0] - 1, column, k, count = size
    for column in range(size):
        for k in range(indptr[column], indptr[column + 1]):
            count += indices[k] > column
    arrays = np.zeros(size + 1, np.int32), np.empty(count, np.int32), np.zeros(count)
    cdef int[::1] starts = arrays[0], rows = arrays[1]
    cdef double[::1] kept = arrays[2]
    for column in range(size):
        count = starts[column]
        rows[count] = column
        for k in range(indptr[column], indptr[column + 1]):
            if indices[k] >= column:
                count += indices[k] > column
                rows[count], kept[count] = indices[k], values[k]
        starts[column + 1] = count + 1
    return arrays
