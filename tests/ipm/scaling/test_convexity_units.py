"""Whether Q is convex does not depend on the units of its columns."""

import numpy as np
import pytest

import ipm


def qp(Q, **more):
    return ipm.QP(Q, np.zeros(len(Q)), **more)


@pytest.mark.parametrize("seed", range(20))
def test_random_matrices_in_other_units(seed):
    rng = np.random.default_rng(seed)
    root, units = rng.normal(size=(8, 5)), 10 ** rng.uniform(-10, 10, 8)
    whole, sign = 10 ** rng.uniform(-10, 10), (-1) ** seed
    scales = sign * whole * np.outer(units, units)
    qp(root @ root.T * scales, maximize=sign < 0)
    with pytest.raises(ipm.InputError, match="not convex" if sign > 0 else "not concave"):
        qp((root @ root.T - 0.01 * np.eye(8)) * scales, maximize=sign < 0)


@pytest.mark.parametrize(
    ("Q", "cause"),
    [
        ([[1e6, 0], [0, -1]], r"in column 1, Q\[1, 1\] is -1"),
        ([[1e20, 0], [0, -1e-20]], r"in column 1, Q\[1, 1\] is -1e-20"),
        ([[1, 1e-9], [1e-9, 0]], r"in column 1, Q\[0, 1\] = 1e-09 is too large"),
        ([[0, 1], [1, 0]], r"in column 0, Q\[1, 0\] = 1 is too large"),
        ([[1e8, 2], [2, 1e-8]], r"= 2 is too large for Q\[\d, \d\] = "),
        ([[1e-300, 1e300], [1e300, 1e-300]], "too large"),
        (1.6 * np.eye(3) - 0.6, "at a unit diagonal it has a negative eigenvalue"),
    ],
)
def test_the_cause_is_named(Q, cause):
    with pytest.raises(ipm.InputError, match=f"not convex.*{cause}"):
        qp(Q)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("unit", [1e-10, 1, 1e10])
def test_the_covariance_of_constant_columns_is_rounding_noise(seed, unit):
    rng = np.random.default_rng(seed)
    samples = rng.normal(size=(50, 8))
    samples[:, :3] = rng.uniform(0.1, 1, 3)
    mean = samples.mean(axis=0)
    by_moments = samples.T @ samples / 50 - np.outer(mean, mean)
    assert by_moments[:3].any()
    qp(unit * by_moments)
    qp(unit * np.cov(samples.T))


@pytest.mark.parametrize("diagonal", [0, -1e-17])
def test_a_column_of_noise_is_ignored(diagonal):
    qp([[1, 0.9, 2e-17], [0.9, 1, -1e-17], [2e-17, -1e-17, diagonal]])


def test_the_public_qps_are_convex(public):
    for path in public("maros-meszaros/*.qps.gz"):
        ipm.read(path)._checked()
