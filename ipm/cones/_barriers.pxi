# The barriers of the exponential cone (alpha = 0) and the power cone, at v = (x, y, z).
#
# Both are F = -Σ log ψₖ - Σ wᵢ log vᵢ, where each ψₖ is a concave φ plus a linear term:
#   exponential: φ = y log(z/y), ψ = φ - x,  w = (0, 1, 1);
#   power:       φ = x^α y^(1-α), ψ = φ ∓ z, w = (1 - α, α, 0).
# In both, φ has the Hessian -κhhᵀ.

cdef struct Barrier:
    int terms
    double phi, kappa
    double psi[2]
    Vector v, h, weights, slope  # the slope is ∇φ
    Vector normal[2]  # ∇ψ / ψ


cdef inline double mean(double x, double y, double alpha) noexcept nogil:
    return y * exp(alpha * log(x / y))


cdef inline bint inside(Vector v, double alpha, bint dual) noexcept nogil:
    if alpha and dual:
        v = Vector(v.x / alpha, v.y / (1 - alpha), v.z)
    if alpha:
        return v.x > 0 and v.y > 0 and mean(v.x, v.y, alpha) > fabs(v.z)
    if dual:
        v = Vector(v.x - v.y, -v.x, v.z)
    return v.y > 0 and v.z > 0 and v.y * log(v.z / v.y) > v.x


cdef inline Vector central(double alpha) noexcept nogil:
    """The point that is its own -∇F."""
    if alpha:
        return Vector(sqrt(1 + alpha), sqrt(2 - alpha), 0)
    return Vector(-0.827838399065679, 0.805102001584795, 1.290927709856958)


cdef inline void evaluate(Barrier* F, Vector v, double alpha) noexcept nogil:
    cdef double ratio
    F.v = v
    if alpha:
        F.terms, F.phi = 2, mean(v.x, v.y, alpha)
        F.kappa, F.h, F.weights = alpha * (1 - alpha) * F.phi, Vector(1 / v.x, -1 / v.y, 0), Vector(1 - alpha, alpha, 0)
        F.slope = Vector(alpha * F.phi / v.x, (1 - alpha) * F.phi / v.y, 0)
        F.psi[0], F.psi[1] = F.phi - v.z, F.phi + v.z
        F.normal[0] = times(1 / F.psi[0], Vector(F.slope.x, F.slope.y, -1))
        F.normal[1] = times(1 / F.psi[1], Vector(F.slope.x, F.slope.y, 1))
    else:
        ratio = log(v.z / v.y)
        F.terms, F.phi = 1, v.y * ratio
        F.kappa, F.h, F.weights = v.y, Vector(0, 1 / v.y, -1 / v.z), Vector(0, 1, 1)
        F.slope = Vector(0, ratio - 1, v.y / v.z)
        F.psi[0], F.psi[1] = F.phi - v.x, INFINITY
        F.normal[0], F.normal[1] = times(1 / F.psi[0], Vector(-1, F.slope.y, F.slope.z)), Vector(0, 0, 0)


cdef inline Vector reciprocals(const Barrier* F) noexcept nogil:
    """1/v where it has a logarithm, and 0 elsewhere."""
    return Vector(1 / F.v.x, 1 / F.v.y, 0) if F.terms == 2 else Vector(0, 1 / F.v.y, 1 / F.v.z)


cdef inline Vector minus_gradient(const Barrier* F) noexcept nogil:
    return plus(plus(F.normal[0], 1, F.normal[1]), 1, entrywise(F.weights, reciprocals(F)))


cdef inline void factor_hessian(const Barrier* F, double* R) noexcept nogil:
    """∇²F = RᵀR, from its terms of rank one. Near the boundary it is too ill-conditioned to form."""
    cdef Vector inverse = reciprocals(F)
    cdef int k
    for k in range(9):
        R[k] = 0
    R[0], R[4], R[8] = sqrt(F.weights.x) * inverse.x, sqrt(F.weights.y) * inverse.y, sqrt(F.weights.z) * inverse.z
    add_row(R, times(sqrt(F.kappa * (1 / F.psi[0] + 1 / F.psi[1])), F.h))
    for k in range(F.terms):
        add_row(R, F.normal[k])


cdef inline Vector third_derivative(const Barrier* F, Vector a, Vector b) noexcept nogil:
    """∇³F[a, b]."""
    cdef Vector inverse = reciprocals(F), squares = entrywise(inverse, inverse)
    cdef Vector total = times(-2, entrywise(entrywise(entrywise(F.weights, inverse), squares), entrywise(a, b)))
    cdef double ha = dot(F.h, a), hb = dot(F.h, b), na, nb, bend
    # -∇³φ[a, b] is the gradient of κ(hᵀa)(hᵀb), and hᵢ has the derivative -hᵢ/vᵢ.
    cdef Vector of_kappa = times(F.kappa / F.phi, F.slope) if F.terms == 2 else Vector(0, 1, 0)
    cdef Vector of_h = entrywise(entrywise(F.h, inverse), plus(times(hb, a), ha, b))
    cdef Vector twist = plus(times(ha * hb, of_kappa), -F.kappa, of_h)
    cdef int k
    for k in range(F.terms):
        na, nb, bend = dot(F.normal[k], a), dot(F.normal[k], b), F.kappa / F.psi[k]
        total = plus(total, -bend * (ha * nb + hb * na), F.h)
        total = plus(total, -bend * ha * hb - 2 * na * nb, F.normal[k])
        total = plus(total, 1 / F.psi[k], twist)
    return total


cdef inline Vector conjugate(Vector z, double alpha) noexcept nogil:
    """The v with -∇F(v) = z. One equation is left, on which Newton's method rises to the root."""
    cdef double depth, t, step, first, second, y, k, beta = 1 - alpha
    cdef Vector v
    if not alpha:  # log(1 + t) + t = depth
        depth = 1 - z.y / z.x + log(-z.z / z.x)
        t = max(depth / 2, depth - log1p(depth))
        for _ in range(30):
            step = (depth - t - log1p(t)) * (1 + t) / (2 + t)
            t += step
            if not step > 1e-8 * t:
                break
        y = -1 / (z.x * t)
        return Vector(y * log(-z.x * (1 + t) / z.z) + 1 / z.x, y, (1 - z.x * y) / z.z)
    # t = ψ₀ψ₁/z², and 2α log(1 + first·t) + 2β log(1 + second·t) - log(1 + t) = 2·depth
    depth = min(log(mean(z.x / alpha, z.y / beta, alpha) / fabs(z.z)), 20)
    t, first, second = depth, (1 + alpha) / (2 * alpha), (1 + beta) / (2 * beta)
    for _ in range(80):
        step = 2 * (depth - alpha * log1p(first * t) - beta * log1p(second * t)) + log1p(t)
        step /= (1 + alpha) / (1 + first * t) + (1 + beta) / (1 + second * t) - 1 / (1 + t)
        t += step
        if not fabs(step) > 1e-8 * t:
            break
    k = 1 + 1 / t
    v = Vector((2 * alpha * k + beta) / z.x, (2 * beta * k + alpha) / z.y, 0)
    y = mean(v.x, v.y, alpha)
    v.z = -z.z * y * y / (2 * k)
    return v
