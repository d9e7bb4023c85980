# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""What compiled passes over vectors and columns share: threads and dense runs."""

from threading import local

from scipy.linalg.cython_blas cimport daxpy, ddot

from linsolve._team cimport Team
from linsolve.threads import team

# Entries that make a share worth handing to another thread.
cdef double SHARE_WORK = 12000
cdef object allowed = local()


cdef class sharing:
    """Within this `with` block, the calling thread's passes may use so many threads."""

    cdef int threads, before

    def __init__(self, int threads):
        self.threads = threads

    def __enter__(self):
        self.before, allowed.threads = getattr(allowed, "threads", 1), self.threads

    def __exit__(self, *_):
        allowed.threads = self.before


def side_by_side(calls):
    """`Team.side_by_side`, on the threads that the caller may use."""
    return team(getattr(allowed, "threads", 1)).side_by_side(calls)


cdef int shares_for(double work) except -1:
    if work < 2 * SHARE_WORK:
        return 1
    return <int>min(work / SHARE_WORK, <double>getattr(allowed, "threads", 1), MOST_SHARES)


cdef struct Split:
    Kernel kernel
    void* context
    Py_ssize_t cuts[MOST_SHARES + 1]


cdef void run_share(void* context, int share) noexcept nogil:
    cdef Split* job = <Split*>context
    job.kernel(job.context, Range(job.cuts[share], job.cuts[share + 1], share))


cdef int split(Kernel kernel, void* context, Py_ssize_t size, int shares, const int* starts=NULL) except -1:
    """Run the kernel on fixed parts of range(size), so that timing cannot change the rounding.

    With the `starts` of compressed columns, the parts have equal work rather than equal length.
    """
    cdef Split job
    cdef Team crew
    cdef int share
    if shares == 1:
        with nogil:
            kernel(context, Range(0, size, 0))
        return 0
    job.kernel, job.context, job.cuts[0], job.cuts[shares] = kernel, context, 0, size
    for share in range(1, shares):
        job.cuts[share] = size * share // shares if starts == NULL else cut(starts, size, <double>share / shares)
    crew = team(getattr(allowed, "threads", 1))
    with nogil:
        crew.run(run_share, &job, shares)
    return 0


cdef Py_ssize_t cut(const int* starts, Py_ssize_t size, double fraction) noexcept:
    """A column costs as much as three entries."""
    cdef Py_ssize_t low = 0, high = size, middle
    while low < high:
        middle = (low + high) // 2
        if starts[middle] + 3.0 * middle < fraction * (starts[size] + 3.0 * size):
            low = middle + 1
        else:
            high = middle
    return low


cdef inline int run_length(const int* row, int count) noexcept nogil:
    """How many rows are consecutive from the first, by bisection; 0 if they are too few."""
    cdef int low = RUN, high = count, middle
    if count < RUN or row[RUN - 1] - row[0] != RUN - 1:
        return 0
    if row[count - 1] - row[0] == count - 1:
        return count
    while low < high:
        middle = (low + high + 1) // 2
        if row[middle - 1] - row[0] == middle - 1:
            low = middle
        else:
            high = middle - 1
    return low


cdef double long_dot(const double* value, const int* row, int count, const double* v) noexcept nogil:
    """A run is part of a dense block, and goes to BLAS."""
    cdef double even = 0, odd = 0
    cdef int p = 0, q, run, one = 1
    while count - p >= 8:
        run = run_length(row + p, count - p)
        if run:
            even += ddot(&run, <double*>value + p, &one, <double*>v + row[p], &one)
        else:
            run = 8
            for q in range(p, p + 8, 2):
                even += value[q] * v[row[q]]
                odd += value[q + 1] * v[row[q + 1]]
        p += run
    for q in range(p, count):
        odd += value[q] * v[row[q]]
    return even + odd


cdef void long_axpy(const double* value, const int* row, int count, double weight, double* out) noexcept nogil:
    cdef int p = 0, q, run, one = 1
    while p < count:
        run = run_length(row + p, count - p)
        if run:
            daxpy(&run, &weight, <double*>value + p, &one, out + row[p], &one)
        else:
            run = min(8, count - p)
            for q in range(p, p + run):
                out[row[q]] += weight * value[q]
        p += run


cdef struct Multiple:
    double* out
    double* vector
    double weight


cdef void add_part(void* context, Range part) noexcept nogil:
    cdef Multiple* job = <Multiple*>context
    cdef int count = part.end - part.start, one = 1
    daxpy(&count, &job.weight, job.vector + part.start, &one, job.out + part.start, &one)


cdef int add_multiple(double* out, double weight, double* vector, Py_ssize_t size) except -1:
    """out += weight × vector."""
    cdef Multiple job = Multiple(out, vector, weight)
    return sweep(add_part, &job, size, shares_for(size / 2))
