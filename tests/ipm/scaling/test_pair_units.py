"""An LCP in other units has the same status and, mapped back, as accurate an answer."""

import numpy as np
import pytest
import scipy.sparse as sp

import ipm

KINDS = "symmetric", "unsymmetric", "singular", "skew", "triangular", "blocks"


def factors(rng, size=None):
    return 10 ** rng.uniform(-10, 10, size)


def monotone(rng, kind, size):
    root, other = rng.normal(size=(2, size, size)) * (rng.random((2, size, size)) < 0.5)
    first, identity = np.arange(size) < size // 2, np.eye(size)
    definite, skew = root @ root.T / size + 0.1 * identity, other - other.T
    return {
        "symmetric": definite,
        "unsymmetric": definite + skew,
        "singular": root[:, :3] @ root[:, :3].T + skew,
        "skew": skew * (first[:, None] != first),
        "triangular": np.triu(other, 1) / size + identity,
        "blocks": definite * (first[:, None] == first),
    }[kind]


def solvable(rng, kind, size=12):
    M, values, basic = monotone(rng, kind, size), rng.uniform(0.5, 2, size), rng.random(size) < 0.5
    return M, values * ~basic - M @ (values * basic)


def infeasible(rng, kind, size=12):
    """M and q with Mᵀy = 0 and qᵀy < 0 for some y > 0."""
    M, y, q = monotone(rng, kind, size), rng.uniform(0.5, 2, size), rng.normal(size=size)
    projection = np.eye(size) - np.outer(y, y) / (y @ y)
    return projection @ M @ projection, projection @ q - y / 10


def lcp_units(rng, how, size):
    """Factors on the rows, and the units of x."""
    rows, columns, whole = factors(rng, size), factors(rng, size), factors(rng)
    return {
        "whole": (np.full(size, whole), np.full(size, columns[0])),
        "congruent": (whole * columns, columns),
        "independent": (rows, columns),
    }[how]


def assert_complementary(M, q, x, s=None):
    assert abs(np.minimum(x, M @ x + q)).max() <= 1e-6
    assert s is None or s == pytest.approx(M @ x + q, abs=1e-6)


@pytest.mark.parametrize("how", ["whole", "congruent", "independent"])
@pytest.mark.parametrize("kind", KINDS)
def test_a_solvable_lcp(kind, how):
    for seed in range(5):
        rng = np.random.default_rng(seed)
        M, q = solvable(rng, kind)
        rows, columns = lcp_units(rng, how, len(q))
        result = ipm.solve(ipm.LCP(rows[:, None] * M * columns, rows * q))
        assert result.status == "optimal", seed
        assert_complementary(M, q, columns * result.x, result.s / rows)
        if how != "independent" and kind in ("symmetric", "blocks", "skew"):
            assert ("quasidefinite" if kind == "skew" else "is definite") in result.kkt.reason


@pytest.mark.parametrize("how", ["whole", "congruent", "independent"])
@pytest.mark.parametrize("kind", ["symmetric", "unsymmetric"])
def test_an_infeasible_lcp(kind, how):
    for seed in range(3):
        rng = np.random.default_rng(seed)
        M, q = infeasible(rng, kind)
        rows, columns = lcp_units(rng, how, len(q))
        result = ipm.solve(ipm.LCP(rows[:, None] * M * columns, rows * q))
        assert result.status == "infeasible", seed
        y = rows * result.ray
        assert y.min() >= 0 and (M.T @ y).max() < -1e-6 * q @ y and q @ y < 0


def horizontal(rng, M, q):
    """The LCP with its rows mixed and in other units; the mix, and the units of x and s."""
    size = len(q)
    mix = factors(rng, (size, 1)) * (np.eye(size) + rng.normal(size=(size, size)) / size)
    x, s = factors(rng, (2, size))
    return ipm.HorizontalLCP(mix @ M * x, -mix * s, -mix @ q), mix, x, s


@pytest.mark.parametrize("kind", KINDS)
def test_a_solvable_horizontal_lcp(kind):
    for seed in range(5):
        rng = np.random.default_rng(seed)
        M, q = solvable(rng, kind)
        problem, _, x, s = horizontal(rng, M, q)
        result = ipm.solve(problem)
        assert result.status == "optimal", seed
        assert_complementary(M, q, x * result.x, s * result.s)


@pytest.mark.parametrize("seed", range(5))
def test_an_infeasible_horizontal_lcp(seed):
    rng = np.random.default_rng(seed)
    M, q = infeasible(rng, "unsymmetric")
    problem, mix, _, _ = horizontal(rng, M, q)
    result = ipm.solve(problem)
    assert result.status == "infeasible"
    y = result.ray @ mix
    assert np.r_[M.T @ y, -y].max() < -1e-6 * q @ y and q @ y < 0


def test_tiny_data_do_not_make_zero_a_solution():
    result = ipm.solve(ipm.LCP(1e-10 * np.array([[2, 1], [1, 2]]), -1e-10 * np.array([4, 5])))
    assert (result.status, result.x) == ("optimal", pytest.approx([1, 2], rel=1e-7))


def test_separate_parts_keep_their_own_units_and_their_symmetry():
    x = np.array([1e-25, 1, 1e25])
    result = ipm.solve(ipm.LCP(sp.eye_array(3), -x), backend="qdldl", max_iterations=12)
    assert (result.status, result.x / x) == ("optimal", pytest.approx(1, rel=1e-7))


@pytest.mark.parametrize("unit", [1e-10, 1e10])
def test_a_warm_start_helps_in_any_units(unit):
    M, q = solvable(np.random.default_rng(0), "unsymmetric")
    cold = ipm.solve(problem := ipm.LCP(M, unit * q))
    warm = ipm.solve(problem, start=cold)
    assert warm.status == "optimal" and warm.iterations < cold.iterations


@pytest.mark.parametrize("unit", [1e-10, 1e10])
def test_no_solution_gets_no_claim_in_any_units(unit):
    assert ipm.solve(ipm.LCP([[0, 1], [0, 1]], [-unit, unit])).status == "inaccurate"
