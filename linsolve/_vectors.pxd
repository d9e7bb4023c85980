cdef double largest_of(const double* vector, Py_ssize_t size) noexcept nogil
cdef double weigh(const double* rhs, double* product, const double* weights, Py_ssize_t size) noexcept nogil
