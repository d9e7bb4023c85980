# Thresholds, and arithmetic that allows for rounding.

# Numbers that differ by this share of their size are taken as equal.
cdef double ROUNDING = 1e-12
# A bound of this many units is probably inactive. No variable is put there unless the optimum needs it.
cdef double FAR = 1e8
# As in `LP`, a bound of this size is infinite.
cdef double INFINITE_BOUND = 1e20


cdef struct Interval:
    double lower, upper


cdef inline double net(double a, double b) noexcept:
    """a + b, or exactly 0 if only rounding error would be left."""
    cdef double total = a + b
    return 0 if fabs(total) < 0.1 * ROUNDING * fabs(a) else total


cdef inline bint nearly_equal(double a, double b) noexcept:
    return fabs(a - b) <= ROUNDING * min(fabs(a), fabs(b)) < INFINITY


cdef inline double clamp(double value, double lower, double upper) noexcept:
    return min(max(value, lower), upper)


cdef inline Interval scaled(double lower, double upper, double factor) noexcept:
    if factor > 0:
        return Interval(lower * factor, upper * factor)
    return Interval(upper * factor, lower * factor)


cdef inline Interval divided(double lower, double upper, double divisor) noexcept:
    if divisor > 0:
        return Interval(lower / divisor, upper / divisor)
    return Interval(upper / divisor, lower / divisor)


cdef void* resized(void* block, Py_ssize_t count, size_t size) except NULL:
    block = realloc(block, (count + 1) * size)
    if block == NULL:
        raise MemoryError("presolve ran out of memory")
    return block
