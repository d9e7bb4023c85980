"""Seeded LPs with an optimum, whose structures favour different formulations."""

from math import inf

import numpy as np
import scipy.sparse as sp

import ipm


def transportation(sources: int = 40, sinks: int = 100, seed: int = 0) -> ipm.LP:
    """Far more columns than rows, two entries in each: made for the normal equations."""
    rng = np.random.default_rng(seed)
    demand = rng.uniform(1, 10, sinks)
    supply = 1.2 * demand.sum() * rng.dirichlet(np.full(sources, 5))
    shipped = sp.kron(sp.eye_array(sources), np.ones((1, sinks)), "csr")
    received = sp.kron(np.ones((1, sources)), sp.eye_array(sinks), "csr")
    return ipm.LP(
        rng.uniform(1, 20, sources * sinks),
        sp.vstack([shipped, received]),
        row_lower=np.r_[np.full(sources, -inf), demand],
        row_upper=np.r_[supply, np.full(sinks, inf)],
    )


def staircase(periods: int = 20, rows: int = 20, seed: int = 0) -> ipm.LP:
    """Each period's rows touch its own columns and those of the period before."""
    rng = np.random.default_rng(seed)
    own = sp.kron(sp.eye_array(periods), _banded(rng, rows, 2 * rows, rows), "csr")
    carried = sp.random_array((rows, 2 * rows), density=0.05, random_state=rng)
    return _with_optimum(rng, own + sp.kron(sp.eye_array(periods, k=-1), carried, "csr"))


def dense_column(rows: int = 300, dense: int = 4, seed: int = 0) -> ipm.LP:
    """A few full columns make AAᵀ full, while the augmented system stays sparse."""
    rng = np.random.default_rng(seed)
    full = sp.csc_array(rng.normal(size=(rows, dense)))
    return _with_optimum(rng, sp.hstack([_banded(rng, rows, 2 * rows), full]))


def free_variable(rows: int = 300, seed: int = 0) -> ipm.LP:
    """Free columns have no barrier term, which the normal equations need to invert."""
    rng = np.random.default_rng(seed)
    return _with_optimum(rng, _banded(rng, rows, 2 * rows), free=rows // 2)


def _banded(rng: np.random.Generator, rows: int, columns: int, width: int = 10) -> sp.csc_array:
    """Three entries in each column, near a diagonal that restarts every `rows` columns."""
    column = np.tile(np.arange(columns), 3)
    shift = np.r_[np.zeros(columns, int), rng.integers(1, width, 2 * columns)]
    values = rng.uniform(0.5, 2, len(column)) * rng.choice([-1, 1], len(column))
    return sp.csc_array((values, ((column + shift) % rows, column)), (rows, columns))


def _with_optimum(rng: np.random.Generator, A: sp.sparray, free: int = 0) -> ipm.LP:
    """Choose b and c so that the primal and the dual both have an interior point."""
    rows, columns = A.shape
    is_free = np.arange(columns) < free
    b = A @ rng.uniform(0.1, 2, columns)
    c = A.T @ rng.normal(size=rows) + np.where(is_free, 0, rng.uniform(0.1, 2, columns))
    return ipm.LP(c, A, b, b, lower=np.where(is_free, -inf, 0))
