# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""How much a Newton system is regularised, and how accurately it must be solved."""

from ipm.models._point cimport Point
from linsolve._arrays cimport doubles, new_doubles

from ipm.constants import (
    ADDED_GAP,
    DUAL_REGULARISATION,
    GAP_SHARE,
    HARMLESS_ERROR,
    LEAST_ERROR,
    RAY_ACCURACY,
    REGULARISATION,
    REGULARISATION_GROWTH,
    REGULARISATION_LIMIT,
    RESIDUAL_SHARE,
)


cdef class Regulariser:
    """The proximal terms ρ = λ / (1 + x²) and δ = λ_dual / (1 + y²).

    A proximal term leaves the solution as it is, and the division lets large values move. A larger
    λ bounds D = (Θ + ρ)⁻¹, which makes the solves more accurate but the steps more cautious. So λ
    rises after solves that fell short, and otherwise halves, until it follows μ.
    """

    cdef public double level, dual_level

    def __init__(self):
        self.level, self.dual_level = REGULARISATION, DUAL_REGULARISATION

    def diagonals(self, Point point not None, double mu, bint fell_short):
        cdef double raised, usual = REGULARISATION
        if fell_short:
            raised = max(self.level * REGULARISATION_GROWTH, usual)
            self.level = min(raised, REGULARISATION_LIMIT)
        else:
            self.level = max(self.level / 2, min(mu, usual))
        return damped(point.first, point.n, self.level), damped(point.multipliers, point.m, self.dual_level)


cdef object damped(const double* v, Py_ssize_t size, double level):
    cdef Py_ssize_t k
    result = new_doubles(size)
    cdef double* out = doubles(result, size)
    for k in range(size):
        out[k] = level / (1 + v[k] * v[k])
    return result


cpdef double allowed_error(double residual, double gap, bint toward_ray=True) except? -1:
    """The relative error that a direction may leave, at these relative measures."""
    cdef double gap_share = GAP_SHARE, residual_share = RESIDUAL_SHARE, least = LEAST_ERROR
    cdef double most = RAY_ACCURACY if toward_ray else gap_share * 0.1
    cdef double by_gap = max(gap_share * gap, min(residual_share * gap, <double>HARMLESS_ERROR))
    return max(residual_share * min(residual, 1e-2), min(max(by_gap, least), most))


def error_weights(point, conditions, now, gap, bint toward_ray):
    """One over the error that a direction may leave in each equation; more accuracy is waste.

    `now` is the point's `Measures`. `gap` is absolute, in the model's units.
    """
    dual = allowed_error(now.dual_residual, now.gap, toward_ray)
    primal = allowed_error(now.primal_residual, now.gap, toward_ray)
    return conditions.inverse_errors(point, dual, primal, ADDED_GAP * gap)
