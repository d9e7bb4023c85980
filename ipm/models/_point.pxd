cdef class Point:
    cdef readonly object shape, values
    cdef Py_ssize_t n, m, pairs
    # The whole vector, which starts with x, and its other parts.
    cdef double* first
    cdef double* slacks
    cdef double* multipliers
    cdef double* duals
    cdef int hold(self, values) except -1
    cdef Point blank(self)
    cdef int match(self, Point other) except -1
