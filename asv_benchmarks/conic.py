"""Whole solves of seeded conic programs, with a problem for each kind of cone."""

import numpy as np
import scipy.sparse as sp

import ipm
from ipm.cones import Exponential, Nonnegative, Power, SecondOrder, Semidefinite, Zero

from .solve import _Solves


def many_norms(links: int = 100_000) -> ipm.ConicProgram:
    """Smoothed total variation along a line: min Σ ‖(1, xₖ₊₁ - xₖ - dₖ)‖ + ½‖x‖²."""
    drops = np.random.default_rng(0).standard_normal(links)
    differences = sp.eye_array(links, links + 1, k=1) - sp.eye_array(links, links + 1)
    A = sp.hstack((_at(2, differences), _at(0, sp.eye_array(links))))
    b = np.kron(np.ones(links), [0, 1, 0]) - np.kron(drops, [0, 0, 1])
    c = np.r_[np.zeros(links + 1), np.ones(links)]
    return ipm.ConicProgram(c, -A, b, [SecondOrder(3)] * links, Q=sp.diags_array(1 - c))


def one_norm(size: int = 200_000) -> ipm.ConicProgram:
    """Banded least squares as min t with ‖Bx - d‖ <= t: the cone must not become a dense block."""
    rng = np.random.default_rng(0)
    halves = sp.kron(sp.eye_array(size // 2), [[1], [1]])
    B = sp.diags_array(rng.uniform(1, 2, (2, size)), offsets=[0, 1], shape=(size, size + 1))
    A = sp.block_diag(([[1]], B.tocsc()[:, :size] @ halves))
    c, b = np.r_[1, np.zeros(size // 2)], np.r_[0, rng.standard_normal(size)]
    return ipm.ConicProgram(c, -A, b, [SecondOrder(size + 1)])


def entropy(size: int = 10_000) -> ipm.ConicProgram:
    """Maximise Σ t with t <= -x log x, under sparse equations."""
    return _separable(size, [Exponential()] * size, t=0, x=1, one=2)


def utilities(size: int = 10_000) -> ipm.ConicProgram:
    """Maximise Σ t with t <= x^α, each with its own α, under sparse equations."""
    alphas = np.random.default_rng(1).uniform(0.1, 0.9, size)
    return _separable(size, [Power(alpha) for alpha in alphas], t=2, x=0, one=1)


def log_det(order: int = 20, points: int = 200) -> ipm.ConicProgram:
    """D-optimal design: maximise log det Σ wₖ vₖvₖᵀ over the simplex.

    With [[M, Z], [Zᵀ, diag Z]] ⪰ 0 and Z lower triangular, log det M >= Σ log Zᵢᵢ.
    """
    V = np.random.default_rng(0).standard_normal((points, order))
    j, i = np.tril_indices(order)
    count, diagonal, scale = len(i), np.flatnonzero(i == j), np.where(i == j, 1, np.sqrt(2))
    cone, later = Semidefinite(2 * order), order + np.arange(order)
    M = sp.vstack(
        (sp.csr_array((V[:, i] * V[:, j] * scale).T), sp.csr_array((cone.size - count, points)))
    )
    rows = np.r_[(order + i) * (order + i + 1) // 2 + j, later * (later + 3) // 2]
    values = np.r_[np.full(count, np.sqrt(2)), np.ones(order)]
    Z = sp.coo_array((values, (rows, np.r_[:count, diagonal])), (cone.size, count))
    pivots = sp.eye_array(count, format="csr")[diagonal]
    A = sp.block_array(
        [
            [np.ones((1, points)), None, None],
            [sp.eye_array(points), None, None],
            [M, Z, None],
            [None, _at(2, pivots), _at(0, sp.eye_array(order))],
        ]
    )
    b = np.r_[-1, np.zeros(points + cone.size), np.tile([0, 1, 0], order)]
    cones = [Zero(1), Nonnegative(points), cone, *[Exponential()] * order]
    c = np.r_[np.zeros(points + count), np.ones(order)]
    return ipm.ConicProgram(c, -A, b, cones, maximize=True)


def _separable(size: int, cones: list, t: int, x: int, one: int) -> ipm.ConicProgram:
    """Each cone holds its t, its x and a 1 at these places. Each x is in two of the equations."""
    rng, identity, columns = np.random.default_rng(0), sp.eye_array(size), np.arange(size)
    rows = np.r_[columns // 20, size // 20 + columns % 50]
    B = sp.csr_array((rng.uniform(0.5, 2, 2 * size), (rows, np.tile(columns, 2))))
    A = sp.block_array([[B, None], [-_at(x, identity), -_at(t, identity)]])
    b = np.r_[B @ rng.uniform(0.1, 1, size), np.tile(np.eye(3)[one], size)]
    c = np.r_[np.zeros(size), np.ones(size)]
    return ipm.ConicProgram(c, A, b, [Zero(B.shape[0]), *cones], maximize=True)


def _at(place: int, rows: sp.sparray) -> sp.sparray:
    """Each row at this place in a cone of three."""
    return sp.kron(rows, np.eye(3)[:, [place]], format="csr")


GENERATORS = {
    "many-norms": many_norms,
    "one-norm": one_norm,
    "exponential": entropy,
    "power": utilities,
    "log-det": log_det,
}


class Conic(_Solves):
    param_names = ("problem",)
    params = (list(GENERATORS),)

    def setup(self, name: str) -> None:
        ipm.solve(log_det(2, 4))  # loads the cones' own libraries
        self.prepare(GENERATORS[name](), ipm.Options())
