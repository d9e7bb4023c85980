cdef double largest_of(const double* vector, Py_ssize_t size) noexcept nogil
cpdef double weigh_residual(rhs, product, weights) except? -1
