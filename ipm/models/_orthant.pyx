# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Ratio tests and products over the positive orthant, each in one pass that threads can share."""

from libc.math cimport INFINITY, log, sqrt

from ipm.models._point cimport Point
from linsolve._arrays cimport doubles, new_doubles
from linsolve._kernels cimport MOST_SHARES, Kernel, Range, shares_for, sweep

from ipm.constants import BLOCKING_SHARE, LEAST_STEP_SHARE, MOST_STEP_SHARE
from ipm.models.point import Steps

cdef enum:
    # How many weights the line search on a corrector tries.
    WEIGHTS = 9


cdef struct Found:
    # What one share has found, for s and for z.
    double primal[WEIGHTS]
    double dual[WEIGHTS]
    Py_ssize_t primal_block, dual_block


cdef struct Pass:
    const double* s
    const double* z
    const double* ds
    const double* dz
    const double* corrector_s
    const double* corrector_z
    double* out
    double primal, dual, low, high
    int shares
    Found found[MOST_SHARES]


cdef inline int run(Kernel kernel, Pass* job, Point point, Point direction) except -1:
    (<Point?>point).match(direction)
    job.s, job.z, job.ds, job.dz = point.slacks, point.duals, direction.slacks, direction.duals
    job.shares = shares_for(point.pairs)
    return sweep(kernel, job, point.pairs, job.shares)


cdef inline object steps_of(double primal, double dual):
    return tuple.__new__(Steps, (primal, dual))  # a third of the constructor's time


cdef struct Boundary:
    # For s and for z: the longest step that keeps it >= 0, and the entry that blocks it, or -1.
    double primal, dual
    Py_ssize_t primal_block, dual_block


cdef Boundary find_boundary(Point point, Point direction) except *:
    cdef Pass job
    run(find_rates, &job, point, direction)
    cdef Found* primal = &job.found[0]
    cdef Found* dual = primal
    for share in range(1, job.shares):
        if job.found[share].primal[0] > primal.primal[0]:
            primal = &job.found[share]
        if job.found[share].dual[0] > dual.dual[0]:
            dual = &job.found[share]
    return Boundary(reach(primal.primal[0]), reach(dual.dual[0]), primal.primal_block, dual.dual_block)


def boundaries(Point point not None, Point direction):
    """For s and then z: the longest step that keeps it >= 0, and the entry that blocks it, or -1."""
    cdef Boundary found = find_boundary(point, direction)
    return found.primal, found.primal_block, found.dual, found.dual_block


cdef inline (double, double) allowed(double primal, double dual, bint coupled) noexcept:
    if coupled:
        primal = dual = min(primal, dual)
    return 1.0 if primal > 1 else primal, 1.0 if dual > 1 else dual


def longest_steps(Point point not None, Point direction, bint coupled):
    """The steps to the boundary, at most 1, and equal if `coupled`."""
    cdef Boundary found = find_boundary(point, direction)
    primal, dual = allowed(found.primal, found.dual, coupled)
    return steps_of(primal, dual)


def interior_steps(Point point not None, Point direction, bint coupled):
    """Mehrotra's rule: each step leaves its blocking product at a share of the μ of the full steps."""
    cdef Boundary found = find_boundary(point, direction)
    cdef Py_ssize_t i = found.primal_block, k = found.dual_block
    cdef double primal, dual
    primal, dual = allowed(found.primal, found.dual, coupled)
    cdef double wanted = BLOCKING_SHARE * (product_sum(point, direction, primal, dual) / (point.pairs or 1))
    if i >= 0:
        found.primal *= step_share(wanted, point.slacks[i] * (point.duals[i] + dual * direction.duals[i]))
    if k >= 0:
        found.dual *= step_share(wanted, point.duals[k] * (point.slacks[k] + primal * direction.slacks[k]))
    primal, dual = allowed(found.primal, found.dual, coupled)
    return steps_of(primal, dual)


cdef double step_share(double wanted, double whole) except? -1:
    """The share of the way to the boundary that leaves `wanted` of the blocking product."""
    return min(max(1 - wanted / whole if whole > 0 else 0.0, <double>LEAST_STEP_SHARE), <double>MOST_STEP_SHARE)


cdef inline double reach(double rate) noexcept:
    return 1 / rate if rate > 0 else INFINITY


cdef void find_rates(void* context, Range part) noexcept nogil:
    cdef Pass* job = <Pass*>context
    cdef Found* found = &job.found[part.share]
    found.primal_block = fastest(job.s, job.ds, part, found.primal)
    found.dual_block = fastest(job.z, job.dz, part, found.dual)


cdef Py_ssize_t fastest(const double* v, const double* dv, Range part, double* most) noexcept nogil:
    cdef Py_ssize_t k, blocking = -1
    cdef double rate = 0
    for k in range(part.start, part.end):
        if -dv[k] > rate * v[k]:
            rate, blocking = -dv[k] / v[k], k
    most[0] = rate
    return blocking


def best_weights(Point point not None, Point direction, Point corrector, double least, bint coupled):
    """The weights in [least, 1] that allow the longest steps, at most 1, along
    direction + weight·corrector; and those steps."""
    cdef Pass job
    cdef int w, share
    point.match(corrector)
    job.corrector_s, job.corrector_z, job.low = corrector.slacks, corrector.duals, least
    run(find_weighted_rates, &job, point, direction)
    cdef double* primal = job.found[0].primal
    cdef double* dual = job.found[0].dual
    for w in range(WEIGHTS):
        for share in range(1, job.shares):
            primal[w], dual[w] = max(primal[w], job.found[share].primal[w]), max(dual[w], job.found[share].dual[w])
        if coupled:
            primal[w] = dual[w] = max(primal[w], dual[w])
    cdef int first = slowest(primal), second = slowest(dual)
    weights = steps_of(least + (1 - least) * first / (WEIGHTS - 1), least + (1 - least) * second / (WEIGHTS - 1))
    return weights, steps_of(1 / primal[first], 1 / dual[second])


cdef void find_weighted_rates(void* context, Range part) noexcept nogil:
    cdef Pass* job = <Pass*>context
    weighted_rates(job.s, job.ds, job.corrector_s, job.low, part, job.found[part.share].primal)
    weighted_rates(job.z, job.dz, job.corrector_z, job.low, part, job.found[part.share].dual)


cdef void weighted_rates(const double* v, const double* dv, const double* correction, double least, Range part, double* out) noexcept nogil:
    """1 / (longest step along dv + weight·correction), for weights evenly spaced from `least` to 1."""
    cdef Py_ssize_t k
    cdef int w
    cdef double first, last, lowest = 1
    cdef double rates[WEIGHTS]
    for w in range(WEIGHTS):
        rates[w] = 1
    for k in range(part.start, part.end):
        first, last = -(dv[k] + least * correction[k]), -(dv[k] + correction[k])
        if max(first, last) > lowest * v[k]:  # few entries can block at any weight
            first, last, lowest = first / v[k], last / v[k], INFINITY
            for w in range(WEIGHTS):
                rates[w] = max(rates[w], first + (last - first) * w * (1.0 / (WEIGHTS - 1)))
                lowest = min(lowest, rates[w])
    for w in range(WEIGHTS):
        out[w] = rates[w]


cdef int slowest(const double* rates) noexcept:
    cdef int w, best = 0
    for w in range(WEIGHTS):
        if rates[w] <= rates[best]:
            best = w
    return best


cpdef double product_sum(Point point, Point direction, double primal, double dual) except? -1:
    """(s + primal·ds)ᵀ(z + dual·dz)."""
    cdef Pass job
    cdef double total = 0
    job.primal, job.dual = primal, dual
    run(add_products, &job, point, direction)
    for share in range(job.shares):
        total += job.found[share].primal[0]
    return total


cdef inline double product_after(const Pass* job, Py_ssize_t k, double primal, double dual) noexcept nogil:
    return (job.s[k] + primal * job.ds[k]) * (job.z[k] + dual * job.dz[k])


cdef void add_products(void* context, Range part) noexcept nogil:
    cdef Pass* job = <Pass*>context
    cdef double even = 0, odd = 0  # so that one addition need not wait for the last
    cdef Py_ssize_t k = part.start
    while k + 1 < part.end:
        even += product_after(job, k, job.primal, job.dual)
        odd += product_after(job, k + 1, job.primal, job.dual)
        k += 2
    if k < part.end:
        even += product_after(job, k, job.primal, job.dual)
    job.found[part.share].primal[0] = even + odd


def shortfall(Point point not None, double mu):
    """μ - sz."""
    cdef Pass job
    result = new_doubles(point.pairs)
    job.out, job.low = doubles(result, point.pairs), mu
    run(write_shortfall, &job, point, point)
    return result


cdef void write_shortfall(void* context, Range part) noexcept nogil:
    cdef Pass* job = <Pass*>context
    cdef double mu = job.low
    cdef Py_ssize_t k
    for k in range(part.start, part.end):
        job.out[k] = mu - job.s[k] * job.z[k]


def pull_into_range(Point point not None, Point direction, steps, double low, double high):
    """How far each product after these steps must move to lie in [low, high], at most `high` down."""
    cdef Pass job
    result = new_doubles(point.pairs)
    job.out, job.primal, job.dual, job.low, job.high = doubles(result, point.pairs), steps[0], steps[1], low, high
    run(write_pull, &job, point, direction)
    return result


cdef void write_pull(void* context, Range part) noexcept nogil:
    cdef Pass* job = <Pass*>context
    cdef double product, low = job.low, high = job.high, primal = job.primal, dual = job.dual
    cdef Py_ssize_t k
    for k in range(part.start, part.end):
        product = product_after(job, k, primal, dual)
        job.out[k] = max(min(max(product, low), high) - product, -high)


def spread(Point point not None, double mu):
    """‖sz/μ - 1‖₂ and Σ log(sz/μ)."""
    return spread_over(point.slacks, point.duals, point.pairs, mu)


def spread_of(products, double mu):
    """The same, for given products."""
    return spread_over(doubles(products, len(products)), NULL, len(products), mu)


cdef tuple spread_over(const double* s, const double* z, Py_ssize_t size, double mu):
    cdef Pass job
    cdef double squares = 0, logs = 0
    job.s, job.z, job.low, job.shares = s, z, 1 / mu, shares_for(size)
    sweep(add_spread, &job, size, job.shares)
    for share in range(job.shares):
        squares, logs = squares + job.found[share].primal[0], logs + job.found[share].dual[0]
    return sqrt(squares), logs


cdef void add_spread(void* context, Range part) noexcept nogil:
    cdef Pass* job = <Pass*>context
    cdef double ratio, squares = 0, logs = 0, running = 1
    cdef Py_ssize_t k
    for k in range(part.start, part.end):
        ratio = (job.s[k] * job.z[k] if job.z else job.s[k]) * job.low
        squares += (ratio - 1) * (ratio - 1)
        running *= ratio
        if not 1e-100 < running < 1e100:  # one logarithm for many factors
            logs, running = logs + log(running), 1
    job.found[part.share].primal[0], job.found[part.share].dual[0] = squares, logs + log(running)
