# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The Jordan algebra of many second-order cones.

The scaling W = η[[w₀, w₁ᵀ], [w₁, I + w₁w₁ᵀ/(1 + w₀)]] has Wz = W⁻¹s = λ, so Θ = W⁻². A change c
in the product λ ∘ λ is the target W⁻¹(λ \\ c).
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, M_SQRT2, sqrt

from linsolve._arrays cimport doubles
from linsolve._kernels cimport Range, shares_for, split

# The work for each entry of a cone, in entries of a plain pass.
cdef double ENTRY_WORK = 8


cdef inline double tail_dot(const double* u, const double* v, Py_ssize_t n) noexcept nogil:
    cdef double total = 0
    cdef Py_ssize_t k
    if n > 16:
        return pairwise_dot(u + 1, v + 1, n - 1)
    for k in range(1, n):
        total += u[k] * v[k]
    return total


cdef double pairwise_dot(const double* u, const double* v, Py_ssize_t n) noexcept nogil:
    """Near the boundary a long sum's rounding would be as large as the determinant."""
    cdef double total = 0
    cdef Py_ssize_t k
    if n > 16:
        return pairwise_dot(u, v, n // 2) + pairwise_dot(u + n // 2, v + n // 2, n - n // 2)
    for k in range(n):
        total += u[k] * v[k]
    return total


cdef inline double determinant(const double* v, Py_ssize_t n) noexcept nogil:
    cdef double tail = sqrt(tail_dot(v, v, n))
    return (v[0] - tail) * (v[0] + tail)


cdef inline void scale(const double* w, double factor, double sign, const double* v, double* out, Py_ssize_t n) noexcept nogil:
    """Wv with factor η and sign 1; W⁻¹v with 1/η and -1. `out` may be v."""
    cdef double along = tail_dot(w, v, n), weight = sign * v[0] + along / (1 + w[0])
    cdef Py_ssize_t k
    out[0] = factor * (w[0] * v[0] + sign * along)
    for k in range(1, n):
        out[k] = factor * (v[k] + weight * w[k])


cdef inline double pull(double product, double low, double high) noexcept nogil:
    return max(min(max(product, low), high) - product, -high)


@cython.final
cdef class SecondOrderCones:
    cdef const int[::1] start
    cdef Py_ssize_t count, size, dense_size
    cdef double[::1] w, scaled, eta, scaled_determinant, work
    cdef Py_ssize_t[::1] root_start
    # The arguments of the pass at hand.
    cdef const double* primal
    cdef const double* dual
    cdef double* out
    cdef double* root
    cdef double low, high
    cdef bint pulls

    def __init__(self, starts, dense_size):
        cdef Py_ssize_t cone, n
        self.start, self.count, self.size, self.dense_size = starts, len(starts) - 1, starts[len(starts) - 1], dense_size
        self.w, self.scaled, self.work = np.empty(self.size), np.empty(self.size), np.empty(self.size)
        self.eta, self.scaled_determinant = np.empty(self.count), np.empty(self.count)
        self.root_start = np.zeros(self.count + 1, np.intp)
        for cone in range(self.count):
            n = self.start[cone + 1] - self.start[cone]
            self.root_start[cone + 1] = self.root_start[cone] + (n * n if n <= self.dense_size else 3 * n - 2)

    cdef object run(self, void (*kernel)(void*, Range) noexcept nogil, primal, dual, Py_ssize_t size):
        result = np.empty(size)
        self.primal, self.dual, self.out = doubles(primal, self.size), doubles(dual, self.size), doubles(result, size)
        split(kernel, <void*>self, self.count, shares_for(ENTRY_WORK * self.size), &self.start[0])
        return result

    def linearise(self, primal, dual, root):
        """Write the root of Θ⁻¹, and return s⁻¹."""
        self.root = doubles(root, self.root_start[self.count])
        return self.run(linearise_part, primal, dual, self.size)

    cdef void linearise_part(self, Range part) noexcept nogil:
        cdef Py_ssize_t first = self.start[part.start]
        cdef const double* s = self.primal + first
        cdef const double* z = self.dual + first
        cdef double* shadow = self.out + first
        cdef double* G = self.root + self.root_start[part.start]
        cdef double* w = &self.w[first]
        cdef double* lam = &self.scaled[first]
        cdef Py_ssize_t cone, n, i, k
        cdef double s_norm, z_norm, s0, z0, gamma, mean, eta, weight, from_s, from_z
        for cone in range(part.start, part.end):
            n = self.start[cone + 1] - self.start[cone]
            s_norm, z_norm = sqrt(determinant(s, n)), sqrt(determinant(z, n))
            self.scaled_determinant[cone], self.eta[cone] = s_norm * z_norm, sqrt(s_norm / z_norm)
            mean, eta, from_s, from_z = sqrt(s_norm * z_norm), self.eta[cone], 1 / s_norm, 1 / z_norm
            s0, z0 = s[0] * from_s, z[0] * from_z
            gamma = sqrt(max(1 + s0 * z0 + tail_dot(s, z, n) * from_s * from_z, 2) / 2)
            weight = mean / (s0 + z0 + 2 * gamma)
            for k in range(1, n):
                w[k] = (s[k] * from_s - z[k] * from_z) / (2 * gamma)
                lam[k] = weight * ((gamma + z0) * s[k] * from_s + (gamma + s0) * z[k] * from_z)
                shadow[k] = -s[k] * from_s * from_s
            w[0], lam[0], shadow[0] = sqrt(1 + tail_dot(w, w, n)), gamma * mean, s0 * from_s
            if n <= self.dense_size:
                weight = eta / (1 + w[0])
                for k in range(n):
                    G[k] = G[k * n] = eta * w[k]
                for k in range(1, n):
                    for i in range(1, n):
                        G[k * n + i] = weight * w[i] * w[k] + (eta if i == k else 0)
                G += n * n
            else:
                # W²/η² = ggᵀ + (I + 2w₁w₁ᵀ)⁻¹ on the tail, by completing the square on the head.
                weight = sqrt(2 * w[0] * w[0] - 1)
                G[0] = eta * weight
                for k in range(1, n):
                    G[k] = 2 * eta * w[0] * w[k] / weight
                    G[n + 2 * k - 2], G[n + 2 * k - 1] = eta, M_SQRT2 * w[k]
                G += 3 * n - 2
            s, z, w, lam, shadow = s + n, z + n, w + n, lam + n, shadow + n

    def correction(self, ds, dz):
        self.pulls = False
        return self.run(target_part, ds, dz, self.size)

    def outliers(self, ds, dz, double low, double high):
        self.pulls, self.low, self.high = True, low, high
        return self.run(target_part, ds, dz, self.size)

    cdef void target_part(self, Range part) noexcept nogil:
        cdef Py_ssize_t first = self.start[part.start]
        cdef const double* ds = self.primal + first
        cdef const double* dz = self.dual + first
        cdef double* c = self.out + first
        cdef double* other = &self.work[first]
        cdef const double* w = &self.w[first]
        cdef const double* lam = &self.scaled[first]
        cdef Py_ssize_t cone, n, k
        cdef double head, tail, upper, lower
        for cone in range(part.start, part.end):
            n = self.start[cone + 1] - self.start[cone]
            scale(w, 1 / self.eta[cone], -1, ds, c, n)
            scale(w, self.eta[cone], 1, dz, other, n)
            if self.pulls:
                for k in range(n):
                    c[k], other[k] = c[k] + lam[k], other[k] + lam[k]
            head = c[0] * other[0] + tail_dot(c, other, n)
            for k in range(1, n):
                c[k] = c[0] * other[k] + other[0] * c[k]
            c[0] = head
            if self.pulls:
                tail = sqrt(tail_dot(c, c, n))
                upper, lower = pull(head + tail, self.low, self.high), pull(head - tail, self.low, self.high)
                c[0], tail = (upper + lower) / 2, (upper - lower) / (2 * tail) if tail else 0
                for k in range(1, n):
                    c[k] *= tail
            c[0] = (lam[0] * c[0] - tail_dot(lam, c, n)) / self.scaled_determinant[cone]
            for k in range(1, n):
                c[k] = (c[k] - c[0] * lam[k]) / lam[0]
            scale(w, 1 / self.eta[cone], -1, c, c, n)
            ds, dz, c, w, lam = ds + n, dz + n, c + n, w + n, lam + n

    def reach(self, point, direction, double limit):
        cdef const double* v = doubles(point, self.size)
        cdef const double* dv = doubles(direction, self.size)
        cdef Py_ssize_t cone, n, k
        cdef double norm, along, weight, squares, entry
        for cone in range(self.count):
            n, squares = self.start[cone + 1] - self.start[cone], 0
            if limit < INFINITY:  # most cones are still inside at the limit so far
                for k in range(1, n):
                    entry = v[k] + limit * dv[k]
                    squares += entry * entry
                entry = v[0] + limit * dv[0]
            if not (limit < INFINITY and entry > 0 and entry * entry > squares * (1 + 1e-12)):
                # Map v to the unit element; then the step is that of dv's least eigenvalue.
                norm = sqrt(determinant(v, n))
                along = (v[0] * dv[0] - tail_dot(v, dv, n)) / norm
                weight, squares = (along + dv[0]) / (v[0] + norm), 0
                for k in range(1, n):
                    entry = dv[k] - weight * v[k]
                    squares += entry * entry
                if sqrt(squares) > along:
                    limit = min(limit, norm / (sqrt(squares) - along))
            v, dv = v + n, dv + n
        return limit

    def products(self, primal, dual):
        return self.run(products_part, primal, dual, 2 * self.count)

    cdef void products_part(self, Range part) noexcept nogil:
        cdef const double* s = self.primal + self.start[part.start]
        cdef const double* z = self.dual + self.start[part.start]
        cdef double* out = self.out
        cdef Py_ssize_t cone, n
        cdef double mean, both
        for cone in range(part.start, part.end):
            n = self.start[cone + 1] - self.start[cone]
            mean, both = s[0] * z[0] + tail_dot(s, z, n), max(determinant(s, n), 0) * max(determinant(z, n), 0)
            out[2 * cone] = mean + sqrt(max(mean * mean - both, 0))
            out[2 * cone + 1] = both / out[2 * cone] if both else 0
            s, z = s + n, z + n

    def distance(self, point):
        result = np.empty(self.count)
        cdef const double* v = doubles(point, self.size)
        cdef double* out = doubles(result, self.count)
        cdef Py_ssize_t cone, n
        for cone in range(self.count):
            n = self.start[cone + 1] - self.start[cone]
            out[cone] = sqrt(tail_dot(v, v, n)) - v[0]
            if out[cone] < 0:
                out[cone] = 0
            v += n
        return result


cdef void linearise_part(void* cones, Range part) noexcept nogil:
    (<SecondOrderCones>cones).linearise_part(part)


cdef void target_part(void* cones, Range part) noexcept nogil:
    (<SecondOrderCones>cones).target_part(part)


cdef void products_part(void* cones, Range part) noexcept nogil:
    (<SecondOrderCones>cones).products_part(part)
