# The quadratic term. Its entries never change, but are removed when a column is fixed.

@cython.final
cdef class Curvature:
    """`sense` times the problem's Q, which is only read."""

    cdef const int* start
    cdef const int* index
    cdef const double* value
    cdef double sense
    cdef double* diagonal
    cdef int* couplings  # each column's entries off the diagonal, in columns that are left


cdef Curvature load_curvature(Workspace w, matrix, double sense):
    cdef Curvature q = Curvature()
    cdef Matrix Q = w.store.matrix(matrix)
    cdef Line* columns = w.columns
    cdef int j, p, end, middle
    q.start, q.index, q.value, q.sense = Q.start, Q.row, Q.value, sense
    q.diagonal, q.couplings = w.store.doubles(w.n, True), w.store.ints(w.n, True)
    for j in range(w.n):
        columns[j].curved = q.start[j] < q.start[j + 1]
        p, end = q.start[j], q.start[j + 1]
        q.couplings[j] = end - p
        while p < end:  # bisect for the diagonal, so that a dense Q is not read
            middle = p + (end - p) // 2
            if q.index[middle] < j:
                p = middle + 1
            else:
                end = middle
        if p < q.start[j + 1] and q.index[p] == j:
            q.diagonal[j] = sense * q.value[p]
            q.couplings[j] -= 1
    return q
