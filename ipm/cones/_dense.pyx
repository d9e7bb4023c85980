# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Work on one large semidefinite block, which is shared among threads or releases the GIL."""

import numpy as np

from libc.math cimport cos, fabs
from libc.string cimport memcpy
from scipy.linalg.cython_blas cimport dgemm, dgemv, dnrm2, dscal, dsymv, dtrsv
from scipy.linalg.cython_lapack cimport dpotrf, dstev

from linsolve._arrays cimport doubles
from linsolve._kernels cimport Range, shares_for, split

# A multiply-add in BLAS, in entries of a plain pass.
cdef double BLAS_WORK = 0.05


cdef struct Product:
    double* left
    double* right
    double* out
    int order


cdef void multiply_rows(void* context, Range part) noexcept nogil:
    cdef Product* job = <Product*>context
    cdef int n = job.order, rows = part.end - part.start
    cdef double one = 1, zero = 0
    # BLAS sees each array transposed.
    dgemm(b"N", b"N", &n, &rows, &n, &one, job.right, &n, job.left + part.start * n, &n, &zero, job.out + part.start * n, &n)


def multiply(left, right):
    """The product of two square matrices."""
    cdef Py_ssize_t n = len(left)
    left, right, result = np.ascontiguousarray(left), np.ascontiguousarray(right), np.empty((n, n))
    cdef Product job = Product(doubles(left, n * n), doubles(right, n * n), doubles(result, n * n), n)
    split(multiply_rows, &job, n, shares_for(BLAS_WORK * n * n * n))
    return result


def cholesky(matrix):
    """The lower factor, stored by columns, or None if the matrix is not positive definite."""
    cdef int n = len(matrix), failed, j, i
    factor = np.array(matrix, order="C")
    cdef double* L = doubles(factor, <Py_ssize_t>n * n)
    with nogil:
        dpotrf(b"L", &n, L, &n, &failed)
        for j in range(n):
            for i in range(j):
                L[<Py_ssize_t>j * n + i] = 0
    return None if failed else factor.T


def least_eigenvalue(factor, change, int most_steps, double accuracy):
    """An estimate from below for L⁻¹ change L⁻ᵀ, which matters only as far as it is under -1.

    This is Lanczos's method. The factor L is stored by columns.
    """
    cdef int n = len(change), one = 1, k, j, size, failed
    change = np.ascontiguousarray(change)
    cdef double* L = doubles(factor.T, <Py_ssize_t>n * n)
    cdef double* middle = doubles(change, <Py_ssize_t>n * n)
    cdef double[:, ::1] basis = np.empty((most_steps + 2, n)), small = np.empty((most_steps + 7, most_steps))
    cdef double* solved = &basis[most_steps + 1, 0]
    cdef double* image
    cdef double* diagonal = &small[0, 0]
    cdef double* beside = &small[1, 0]
    cdef double* overlaps = &small[2, 0]
    cdef double* values = &small[3, 0]
    cdef double* vectors = &small[7, 0]
    cdef double plus = 1, minus = -1, zero = 0, scale, largest, error = 0
    cdef bint exhausted
    with nogil:
        for j in range(n):
            basis[0, j] = cos(<double>j * j)  # fixed, and unrelated to any data
        scale = 1 / dnrm2(&n, &basis[0, 0], &one)
        for k in range(most_steps):
            dscal(&n, &scale, &basis[k, 0], &one)
            image, size, diagonal[k], largest = &basis[k + 1, 0], k + 1, 0, 0
            memcpy(solved, &basis[k, 0], n * sizeof(double))
            dtrsv(b"L", b"T", b"N", &n, L, &n, solved, &one)
            dsymv(b"U", &n, &plus, middle, &n, solved, &one, &zero, image, &one)
            dtrsv(b"L", b"N", b"N", &n, L, &n, image, &one)
            for _ in range(2):  # once is too little in a tight cluster
                dgemv(b"T", &n, &size, &plus, &basis[0, 0], &n, image, &one, &zero, overlaps, &one)
                dgemv(b"N", &n, &size, &minus, &basis[0, 0], &n, overlaps, &one, &plus, image, &one)
                diagonal[k] += overlaps[k]
                for j in range(size):
                    largest = max(largest, fabs(overlaps[j]))
            beside[k] = dnrm2(&n, image, &one)
            exhausted = not beside[k] > 1e-8 * largest
            if exhausted or size == most_steps or (k >= 7 and k % 4 == 3):
                memcpy(values, diagonal, size * sizeof(double))
                memcpy(&small[4, 0], beside, size * sizeof(double))
                dstev(b"V", &size, values, &small[4, 0], vectors, &size, &small[5, 0], &failed)
                error = fabs(beside[k] * vectors[k])
                if exhausted or error <= accuracy * max(-values[0], 1.0):
                    break
            scale = 1 / beside[k]
    return values[0] - error
