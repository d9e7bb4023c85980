# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The primal-dual scaling of Tunçel, and of Dahl and Andersen, for cones with three entries."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, exp, fabs, log, log1p, sqrt

from linsolve._arrays cimport doubles
from linsolve._kernels cimport Range, shares_for, split


cdef struct Vector:
    double x, y, z


cdef inline double dot(Vector u, Vector v) noexcept nogil:
    return u.x * v.x + u.y * v.y + u.z * v.z


cdef inline Vector times(double factor, Vector v) noexcept nogil:
    return Vector(factor * v.x, factor * v.y, factor * v.z)


cdef inline Vector plus(Vector u, double factor, Vector v) noexcept nogil:
    return Vector(u.x + factor * v.x, u.y + factor * v.y, u.z + factor * v.z)


cdef inline Vector entrywise(Vector u, Vector v) noexcept nogil:
    return Vector(u.x * v.x, u.y * v.y, u.z * v.z)


cdef inline Vector cross(Vector u, Vector v) noexcept nogil:
    return Vector(u.y * v.z - u.z * v.y, u.z * v.x - u.x * v.z, u.x * v.y - u.y * v.x)


cdef inline Vector unit(Vector v) noexcept nogil:
    return times(1 / sqrt(dot(v, v)), v)


# R is upper triangular, and stored by rows.

cdef inline void add_row(double* R, Vector v) noexcept nogil:
    """Add vvᵀ to RᵀR, by Givens rotations."""
    cdef double row[3]
    cdef double length, cosine, sine
    cdef int i, j
    row[0], row[1], row[2] = v.x, v.y, v.z
    for i in range(3):
        if row[i] != 0:
            length = sqrt(R[4 * i] * R[4 * i] + row[i] * row[i])
            cosine, sine = R[4 * i] / length, row[i] / length
            for j in range(i, 3):
                R[3 * i + j], row[j] = cosine * R[3 * i + j] + sine * row[j], cosine * row[j] - sine * R[3 * i + j]


cdef inline Vector multiply(const double* R, Vector v) noexcept nogil:
    return Vector(R[0] * v.x + R[1] * v.y + R[2] * v.z, R[4] * v.y + R[5] * v.z, R[8] * v.z)


cdef inline Vector solve(const double* R, Vector v) noexcept nogil:
    v.z = v.z / R[8]
    v.y = (v.y - R[5] * v.z) / R[4]
    v.x = (v.x - R[1] * v.y - R[2] * v.z) / R[0]
    return v


cdef inline Vector solve_transposed(const double* R, Vector v) noexcept nogil:
    v.x = v.x / R[0]
    v.y = (v.y - R[1] * v.x) / R[4]
    v.z = (v.z - R[2] * v.x - R[5] * v.y) / R[8]
    return v


include "_barriers.pxi"

# Nearer to the central path than this, the second secant equation is only noise.
cdef double CENTRED = 1e-8
# A cone's work, in entries of a plain pass.
cdef double CONE_WORK = 100


cdef struct State:
    Barrier F
    double R[9]


cdef inline void write_root(const State* at, Vector s, Vector z, double alpha, Vector* G) noexcept nogil:
    """The columns of G, where GGᵀ maps z to s and -∇F(s) to the conjugate of z.

    It is the BFGS update of (μ∇²F)⁻¹, and is found in coordinates in which ∇²F is the identity.
    """
    cdef double mu = dot(s, z) / 3
    cdef Vector local_s = multiply(at.R, s), local_z = solve_transposed(at.R, z)
    cdef Vector shadow = multiply(at.R, conjugate(z, alpha))
    cdef Vector ds = plus(local_s, -mu, shadow), dz = plus(local_z, -mu, local_s), axis, normal
    if dot(ds, dz) > CENTRED * mu:
        axis, normal = unit(cross(local_s, ds)), cross(local_z, dz)
        G[1], G[2] = times(1 / sqrt(dot(ds, dz)), ds), times(1 / (sqrt(mu) * dot(axis, normal)), normal)
    else:
        axis = unit(cross(local_z, Vector(1, 0, 0) if fabs(local_z.x) < fabs(local_z.y) else Vector(0, 1, 0)))
        G[1], G[2] = times(1 / sqrt(mu), axis), times(1 / sqrt(mu), unit(cross(local_z, axis)))
    G[0], G[1], G[2] = times(1 / sqrt(3 * mu), s), solve(at.R, G[1]), solve(at.R, G[2])


@cython.final
cdef class Triples:
    cdef const double[::1] alpha
    cdef Py_ssize_t count
    cdef object storage
    cdef State* states
    # The arguments of the pass at hand.
    cdef const Vector* s
    cdef const Vector* z
    cdef Vector* out
    cdef Vector* root

    def __init__(self, alphas):
        self.alpha, self.count = alphas, len(alphas)
        self.storage = np.zeros(self.count * sizeof(State) // 8)
        self.states = <State*>doubles(self.storage, len(self.storage))

    cdef Vector* vectors(self, array) except NULL:
        return <Vector*>doubles(array, 3 * self.count)

    cdef object run(self, void (*kernel)(void*, Range) noexcept nogil, s, z):
        result = np.empty(3 * self.count)
        self.s, self.z, self.out = self.vectors(s), self.vectors(z), self.vectors(result)
        split(kernel, <void*>self, self.count, shares_for(CONE_WORK * self.count))
        return result

    def centre(self):
        point = np.empty(3 * self.count)
        cdef Vector* s = self.vectors(point)
        for k in range(self.count):
            s[k] = central(self.alpha[k])
        return point, point.copy()

    def linearise(self, s, z, root):
        """Write the root of Θ⁻¹, and return -∇F(s)."""
        self.root = <Vector*>doubles(root, 9 * self.count)
        return self.run(linearise_part, s, z)

    cdef void linearise_part(self, Range part) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(part.start, part.end):
            evaluate(&self.states[k].F, self.s[k], self.alpha[k])
            factor_hessian(&self.states[k].F, self.states[k].R)
            self.out[k] = minus_gradient(&self.states[k].F)
            write_root(&self.states[k], self.s[k], self.z[k], self.alpha[k], self.root + 3 * k)

    def correction(self, ds, dz):
        """-½∇³F[ds, ∇²F⁻¹dz]."""
        return self.run(correct_part, ds, dz)

    cdef void correct_part(self, Range part) noexcept nogil:
        cdef Py_ssize_t k
        cdef const State* at
        for k in range(part.start, part.end):
            at = &self.states[k]
            self.out[k] = times(-0.5, third_derivative(&at.F, self.s[k], solve(at.R, solve_transposed(at.R, self.z[k]))))

    def products(self, s, z):
        """Twice the mean product, and the reciprocal of that of the two gradients."""
        return self.run(products_part, s, z)

    cdef void products_part(self, Range part) noexcept nogil:
        cdef Py_ssize_t k
        cdef Barrier F
        cdef double mu
        for k in range(part.start, part.end):
            mu = dot(self.s[k], self.z[k]) / 3
            self.out[k] = Vector(mu, mu, 0)
            if inside(self.s[k], self.alpha[k], False) and inside(self.z[k], self.alpha[k], True):
                evaluate(&F, self.s[k], self.alpha[k])
                self.out[k].z = 3 / dot(minus_gradient(&F), conjugate(self.z[k], self.alpha[k]))

    def reach(self, point, direction, bint dual, double limit):
        """From below, by bisection on each cone that is outside at the limit so far."""
        cdef const Vector* v = self.vectors(point)
        cdef const Vector* dv = self.vectors(direction)
        cdef Py_ssize_t k
        cdef double low, middle
        for k in range(self.count):
            if inside(plus(v[k], limit, dv[k]), self.alpha[k], dual):
                continue
            low = 0
            while limit - low > 1e-4 * limit and limit > 1e-14:
                middle = (low + limit) / 2
                if inside(plus(v[k], middle, dv[k]), self.alpha[k], dual):
                    low = middle
                else:
                    limit = middle
            limit = low
        return limit

    def distance(self, point, bint dual):
        """From above and to a few percent, by bisection on the exponent."""
        result = np.zeros(self.count)
        cdef const Vector* v = self.vectors(point)
        cdef double* out = doubles(result, self.count)
        cdef Py_ssize_t k
        cdef double low, high, middle
        for k in range(self.count):
            if inside(v[k], self.alpha[k], dual):
                continue
            high = 8 * (fabs(v[k].x) + fabs(v[k].y) + fabs(v[k].z))
            low = 1e-20 * high
            for _ in range(10):
                middle = sqrt(low) * sqrt(high)
                if inside(plus(v[k], middle, central(self.alpha[k])), self.alpha[k], dual):
                    high = middle
                else:
                    low = middle
            out[k] = high
        return result


cdef void linearise_part(void* triples, Range part) noexcept nogil:
    (<Triples>triples).linearise_part(part)


cdef void correct_part(void* triples, Range part) noexcept nogil:
    (<Triples>triples).correct_part(part)


cdef void products_part(void* triples, Range part) noexcept nogil:
    (<Triples>triples).products_part(part)
