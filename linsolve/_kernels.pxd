cdef enum:
    # Passes over vectors are bound by memory, so more threads than this gain nothing.
    MOST_SHARES = 8
    # A column with this many entries is searched for runs of consecutive rows.
    RUN = 24
    # A pass over fewer entries is not worth releasing the interpreter's lock.
    BRIEF = 4000


cdef struct Range:
    Py_ssize_t start, end
    int share


ctypedef void (*Kernel)(void* context, Range part) noexcept nogil

cdef int shares_for(double work) except -1
cdef int split(Kernel kernel, void* context, Py_ssize_t size, int shares, const int* starts=*) except -1
cdef int add_multiple(double* out, double weight, double* vector, Py_ssize_t size) except -1
cdef double long_dot(const double* value, const int* row, int count, const double* v) noexcept nogil
cdef void long_axpy(const double* value, const int* row, int count, double weight, double* out) noexcept nogil


cdef inline int sweep(Kernel kernel, void* context, Py_ssize_t size, int shares, const int* starts=NULL) except -1:
    """`split`, for a kernel that does little for each entry."""
    if shares > 1 or size + (starts[size] if starts else 0) >= BRIEF:
        return split(kernel, context, size, shares, starts)
    kernel(context, Range(0, size, 0))
    return 0


cdef inline double dot(const double* value, const int* row, int count, const double* v) noexcept nogil:
    """A compressed column times v."""
    cdef double total = 0
    cdef int p
    if count >= RUN:
        return long_dot(value, row, count, v)
    for p in range(count):
        total += value[p] * v[row[p]]
    return total


cdef inline void axpy(const double* value, const int* row, int count, double weight, double* out) noexcept nogil:
    """Add a multiple of a compressed column."""
    cdef int p
    if count >= RUN:
        long_axpy(value, row, count, weight, out)
        return
    for p in range(count):
        out[row[p]] += weight * value[p]
