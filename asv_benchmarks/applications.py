"""Models from statistics, engineering and finance. Most have dense blocks, or many more rows."""

from math import inf

import numpy as np
import scipy.sparse as sp

import ipm

from .solve import _Solves

eye = sp.eye_array


def median_regression(rng: np.random.Generator, points: int = 5000, features: int = 60) -> ipm.LP:
    data = rng.normal(size=(points, features))
    seen = data @ rng.normal(size=features) + rng.laplace(size=points)
    costs = np.repeat([0.0, 1.0], [features, 2 * points])
    A = sp.hstack([data, eye(points), -eye(points)])
    return ipm.LP(costs, A, seen, seen, np.where(costs, 0, -inf))


def sparse_recovery(rng: np.random.Generator, samples: int = 250, atoms: int = 1000) -> ipm.LP:
    sensing = rng.normal(size=(samples, atoms))
    seen = sensing[:, :30] @ rng.normal(size=30)
    return ipm.LP(np.ones(2 * atoms), np.hstack([sensing, -sensing]), seen, seen)


def zero_sum_game(rng: np.random.Generator, moves: int = 500) -> ipm.LP:
    """With positive payoffs, the value is one over this optimum."""
    return ipm.LP(np.ones(moves), rng.uniform(1, 2, (moves, moves)), row_lower=1)


def least_variance(rng: np.random.Generator, assets: int = 800) -> ipm.QP:
    loadings = rng.normal(size=(assets, 10)) * 3e-3
    covariance = loadings @ loadings.T + np.diag(rng.uniform(1e-5, 4e-4, assets))
    return ipm.QP(covariance, np.zeros(assets), np.ones((1, assets)), 1, 1, upper=0.02)


def lasso(rng: np.random.Generator, points: int = 400, features: int = 1000) -> ipm.QP:
    """The columns are the two signs of each weight, and then the residuals."""
    data = rng.normal(size=(points, features))
    seen = data[:, :40] @ rng.normal(size=40) + rng.normal(size=points)
    is_residual = np.arange(2 * features + points) >= 2 * features
    A, lower = np.hstack([data, -data, np.eye(points)]), np.where(is_residual, -inf, 0)
    return ipm.QP(sp.diags_array(1.0 * is_residual), 25.0 * ~is_residual, A, seen, seen, lower)


def assignment(rng: np.random.Generator, size: int = 60) -> ipm.LP:
    """Workers and tasks come in a few kinds, so the LP folds."""
    costs = rng.random((6, 6))[np.ix_(*rng.integers(6, size=(2, size)))]
    ones = np.ones((1, size))
    return ipm.LP(
        costs.ravel(), sp.vstack([sp.kron(eye(size), ones), sp.kron(ones, eye(size))]), 1, 1
    )


MODELS = median_regression, sparse_recovery, zero_sum_game, least_variance, lasso, assignment


class Applications(_Solves):
    param_names = ("model",)
    params = ([model.__name__ for model in MODELS],)

    def setup(self, name: str) -> None:
        (model,) = (each for each in MODELS if each.__name__ == name)
        self.prepare(model(np.random.default_rng(0)), ipm.Options())
