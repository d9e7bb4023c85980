# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""A point that compiled code can read without unpacking four arrays at every call."""

cimport cython

from linsolve._arrays cimport doubles, new_doubles
from linsolve._kernels cimport Range, shares_for, sweep


cdef struct Move:
    const double* start
    const double* direction
    double* out
    double primal, dual
    Py_ssize_t middle


cdef void move(void* context, Range part) noexcept nogil:
    cdef Move job = (<Move*>context)[0]
    cdef Py_ssize_t k
    for k in range(part.start, min(part.end, job.middle)):
        job.out[k] = job.start[k] + job.primal * job.direction[k]
    for k in range(max(part.start, job.middle), part.end):
        job.out[k] = job.start[k] + job.dual * job.direction[k]


@cython.final
cdef class Point:
    """Primal x and dual y of any sign, and the complementary pairs s, z: views of one vector."""

    def __init__(self, shape, values=None):
        self.n, self.m, self.pairs = self.shape = shape
        if min(self.n, self.m, self.pairs) < 0:
            raise ValueError(f"a point cannot have the shape {shape}")
        self.hold(values)

    cdef int hold(self, values) except -1:
        cdef Py_ssize_t size = self.n + self.m + 2 * self.pairs
        self.values = new_doubles(size) if values is None else values
        self.first = doubles(self.values, size)
        self.slacks = self.first + self.n
        self.multipliers = self.slacks + self.pairs
        self.duals = self.multipliers + self.m
        return 0

    cdef Point blank(self):
        cdef Point other = Point.__new__(Point)
        other.shape, other.n, other.m, other.pairs = self.shape, self.n, self.m, self.pairs
        other.hold(None)
        return other

    def window(self, Py_ssize_t start, Py_ssize_t stop):
        """A view of some pairs, for the orthant's kernels. It has no other use."""
        cdef Point part = Point.__new__(Point)
        if not 0 <= start <= stop <= self.pairs:
            raise ValueError(f"the point has no pairs from {start} to {stop}")
        part.values, part.pairs, part.shape = self.values, stop - start, (0, 0, stop - start)
        part.first, part.slacks, part.duals = self.first, self.slacks + start, self.duals + start
        return part

    def __reduce__(self):
        return Point, (self.shape, self.values)

    @property
    def x(self):
        return self.values[: self.n]

    @property
    def s(self):
        return self.values[self.n : self.n + self.pairs]

    @property
    def y(self):
        return self.values[self.n + self.pairs : self.n + self.pairs + self.m]

    @property
    def z(self):
        return self.values[self.n + self.pairs + self.m :]

    def moved(self, Point direction not None, steps):
        """(x, s) moves by the first of `steps`, and (y, z) by the second."""
        cdef Py_ssize_t size = self.n + self.m + 2 * self.pairs
        cdef Point result = self.blank()
        cdef Move job = Move(self.first, direction.first, result.first, steps[0], steps[1], self.n + self.pairs)
        self.match(direction)
        sweep(move, &job, size, shares_for(size / 2))
        return result

    cdef int match(self, Point other) except -1:
        if other is None or self.n != other.n or self.m != other.m or self.pairs != other.pairs:
            raise ValueError(f"expected a point of shape {self.shape}")
        return 0


cdef struct Shifted:
    # out = scale × (first + weight × second), where the entries from `cut` on lie one place further
    # along in the vector that has the extra pair.
    const double* first
    const double* second
    double* out
    double scale, weight
    Py_ssize_t cut
    bint adds_pair


cdef void write_shifted(void* context, Range part) noexcept nogil:
    cdef Shifted job = (<Shifted*>context)[0]
    cdef Py_ssize_t k
    for k in range(part.start, min(part.end, job.cut)):
        job.out[k] = job.scale * (job.first[k] + job.weight * job.second[k])
    if job.adds_pair:
        job.out += 1
    else:
        job.first, job.second = job.first + 1, job.second + 1
    for k in range(max(part.start, job.cut), part.end):
        job.out[k] = job.scale * (job.first[k] + job.weight * job.second[k])


cdef int shift(Point short, Point long, Shifted job) except -1:
    cdef Py_ssize_t size = short.n + short.m + 2 * short.pairs
    if long.n != short.n or long.m != short.m or long.pairs != short.pairs + 1:
        raise ValueError(f"a point of shape {long.shape} does not have one pair more than {short.shape}")
    job.cut = short.n + short.pairs
    return sweep(write_shifted, &job, size, shares_for(size / 2))


def with_pair(shape, double scale, Point point not None, double weight, Point other, double s, double z):
    """scale × (point + weight × other), with one more pair that is scale × (s, z)."""
    cdef Point result = Point(shape)
    point.match(other)
    shift(point, result, Shifted(point.first, other.first, result.first, scale, weight, 0, True))
    result.slacks[point.pairs], result.duals[point.pairs] = scale * s, scale * z
    return result


def without_pair(shape, double scale, Point point not None):
    """scale × point, less its last pair."""
    cdef Point result = Point(shape)
    shift(result, point, Shifted(point.first, point.first, result.first, scale, 0, 0, False))
    return result
