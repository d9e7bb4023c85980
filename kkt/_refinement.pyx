# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The solves with one factor, and iterative refinement that never makes a solution worse."""

from time import perf_counter

import numpy as np

cimport cython
from libc.math cimport INFINITY, isfinite, sqrt
from scipy.linalg.cython_blas cimport ddot

from linsolve._arrays cimport doubles, is_vector, new_doubles
from linsolve._kernels cimport MOST_SHARES, Range, add_multiple, shares_for, sweep
from linsolve._vectors cimport largest_of, weigh

from linsolve.backend import FactorError

cdef int MAX_STEPS = 20
# Each step keeps two vectors. So a system of over so many equations takes only a few steps, unless
# its error is still gross.
cdef int LONG = 50_000, FEW_STEPS = 6
cdef double GROSS = 100
# Unless patient, stop after a step that leaves more than this share of the residual.
cdef double STAGNATION = 0.97
# After a solve with so small a share of the allowed error, the others with this factor and these
# weights are not checked.
cdef double TRUSTED = 1e-2


@cython.final
cdef class Solves:
    """Solves a formulation's system through a backend that has factored its matrix."""

    cdef object formulation, backend, weights, tally
    cdef list corrections
    cdef bint trusted
    cdef double matrix_size
    #: The largest weighted residual that refinement has left since the factorisation.
    cdef public double error
    #: The steps that refinement has needed since then.
    cdef public int steps
    #: The solves that were asked for, and those that the backend made.
    cdef public Py_ssize_t asked, made

    def __init__(self, formulation):
        self.formulation = formulation

    def use(self, backend, tally, double matrix_size):
        """Take a new factor. Given the matrix's size, its first solve is measured in the tally."""
        self.backend, self.tally, self.matrix_size, self.weights = backend, tally, matrix_size, None

    def solve(self, rhs, weights, seconds):
        """`NewtonSystem.solve`, without recovery. Its time is added to `seconds`."""
        cdef double error, began = perf_counter()
        cdef int steps
        if weights is not self.weights:
            self.weights, self.corrections, self.trusted = weights, [], False
        try:
            if self.trusted:
                solution = self.solve_unchecked(rhs)
            else:
                solution, error, steps = refine(self.solve_once, rhs, weights, False, self.corrections)
                if not isfinite(error):
                    raise FactorError("its solution is not finite")
                self.error, self.steps = max(self.error, error), max(self.steps, steps)
                self.trusted = 0 < self.error < TRUSTED and not self.steps
        finally:
            seconds["solve"] += perf_counter() - began
        self.asked += 1
        return solution

    def solve_once(self, rhs):
        found = self.formulation.expand(rhs, self.solve_reduced(rhs))
        if self.matrix_size:
            self.tally.measure(self.matrix_size, rhs, *found)
            self.matrix_size = 0
        return found

    cdef object solve_unchecked(self, rhs):
        reduced = self.solve_reduced(rhs)
        if not isfinite(largest_of(doubles(reduced, len(reduced)), len(reduced))):
            raise FactorError("its solution is not finite")
        return self.formulation.recover(rhs, reduced)

    cdef object solve_reduced(self, rhs):
        reduced = self.formulation.reduce(rhs)
        solution = self.backend.solve(reduced)
        self.made += 1
        if is_vector(solution, len(reduced)):
            return solution
        if solution.shape != reduced.shape:
            raise ValueError(f"its solution has shape {solution.shape}, not {reduced.shape}")
        return np.array(solution, float)


cpdef tuple refine(solve, rhs, weights, bint patient=False, list earlier=None):
    """Solve until each entry of weights × residual is at most 1; return the solution, the largest
    such entry, and the number of corrections that were at hand in the end.

    `solve` gives an approximate solution and its product with the matrix. Corrections are
    combined for the least residual (the generalised conjugate residual method), which removes
    the effect of k wrong pivots in about k steps where plain refinement would crawl or diverge.
    `earlier` keeps them for the next solve with the same factor and weights, each with its
    weighted image. The images are orthonormal.
    """
    solution, product = solve(rhs)
    cdef Py_ssize_t size = len(rhs), unknowns = len(solution)
    cdef const double* weight = doubles(weights, size)
    cdef double* x = doubles(solution, unknowns)
    cdef double* residual = doubles(product, size)
    cdef double before, step, error = weigh_in_shares(doubles(rhs, size), residual, weight, size)
    if not 1 < error < INFINITY:
        return solution, error, 0

    earlier = [] if earlier is None else earlier
    for pair in earlier:
        project_out(pair, x, residual, 1)
    error = largest_of(residual, size) if earlier else error
    cdef int enough = MAX_STEPS if patient or size < LONG else FEW_STEPS
    if error > 1 and len(earlier) >= most_steps(error, enough):  # the first remove the largest errors
        del earlier[most_steps(error, enough) // 2 :]
    while 1 < error < INFINITY and len(earlier) < most_steps(error, enough):
        pair = solve(unweighted(residual, weight, size))
        if not orthonormalise(doubles(pair[0], unknowns), unknowns, doubles(pair[1], size), size, weight, earlier):
            break
        earlier.append(pair)
        before, step = inner(residual, residual, size), project_out(pair, x, residual, 1)
        error = largest_of(residual, size)
        if not patient and before - step * step > STAGNATION * STAGNATION * before:
            break
    return solution, error, len(earlier)


cdef struct Weighing:
    const double* rhs
    double* product
    const double* weight
    double norms[MOST_SHARES]


cdef double weigh_in_shares(const double* rhs, double* product, const double* weight, Py_ssize_t size) except? -1:
    """Turn the product into the weighted residual, and return its norm."""
    cdef Weighing job
    cdef int shares = shares_for(size)
    job.rhs, job.product, job.weight = rhs, product, weight
    sweep(weigh_share, &job, size, shares)
    return largest_of(job.norms, shares)


cdef void weigh_share(void* context, Range part) noexcept nogil:
    cdef Weighing* job = <Weighing*>context
    cdef Py_ssize_t k = part.start
    job.norms[part.share] = weigh(job.rhs + k, job.product + k, job.weight + k, part.end - k)


cdef inline int most_steps(double error, int enough) noexcept:
    return MAX_STEPS if error > GROSS else enough


cdef object unweighted(const double* residual, const double* weight, Py_ssize_t size):
    cdef Py_ssize_t k
    result = new_doubles(size)
    cdef double* out = doubles(result, size)
    for k in range(size):
        out[k] = residual[k] / weight[k]
    return result


cdef bint orthonormalise(double* correction, Py_ssize_t unknowns, double* image, Py_ssize_t size, const double* weight, list earlier) except -1:
    """Weigh the image, and make it a unit vector that is orthogonal to the earlier ones, if it can be."""
    cdef Py_ssize_t k
    for k in range(size):
        image[k] *= weight[k]
    for pair in earlier:
        project_out(pair, correction, image, -1)
    cdef double length = sqrt(inner(image, image, size)), scale = 1 / length
    for k in range(unknowns):
        correction[k] *= scale
    for k in range(size):
        image[k] *= scale
    return 0 < length < INFINITY


cdef double project_out(pair, double* x, double* vector, double sign) except? -1:
    """Remove from the vector its component along the pair's image, and return that component.

    x gains the same multiple of the pair's correction, with this sign.
    """
    correction, image = pair
    cdef Py_ssize_t size = len(image), unknowns = len(correction)
    cdef double component = inner(doubles(image, size), vector, size)
    add_multiple(x, sign * component, doubles(correction, unknowns), unknowns)
    add_multiple(vector, -component, doubles(image, size), size)
    return component


cdef inline double inner(double* u, double* v, int size) noexcept:
    cdef int one = 1
    return ddot(&size, u, &one, v, &one)
