# The quadratic term. Its entries never change, but are removed when a column is fixed.

@cython.final
cdef class Curvature:
    """`sense` times the problem's Q, which is only read."""

    cdef const int[::1] start, index
    cdef const double[::1] value
    cdef double sense
    cdef double[::1] diagonal
    cdef int[::1] couplings  # each column's entries off the diagonal, in columns that are left


cdef Curvature load_curvature(Line* columns, Q, double sense):
    cdef Curvature q = Curvature()
    cdef int j, p, end, middle
    q.start, q.index, q.value, q.sense = Q.indptr, Q.indices, Q.data, sense
    q.diagonal, q.couplings = np.zeros(Q.shape[0]), np.zeros(Q.shape[0], np.intc)
    for j in range(q.diagonal.shape[0]):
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
