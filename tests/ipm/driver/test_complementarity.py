import gzip

import numpy as np
import pytest
import scipy.sparse as sp

import ipm
from ipm.lab.datasets.catalog import select
from tests.problems import GENERAL_ALGORITHMS


def planted_lcp(seed, size=15, skew=1.0):
    """A strictly monotone LCP and its one solution."""
    rng = np.random.default_rng(seed)
    root, other = rng.normal(size=(2, size, size))
    M = root @ root.T / size + 0.1 * np.eye(size) + skew * (other - other.T)
    values, basic = rng.uniform(0.5, 2, size), rng.random(size) < 0.5
    return ipm.LCP(M, values * ~basic - M @ (values * basic)), values * basic


def assert_solved(problem, result):
    assert result.status == "optimal", result.message
    s = problem.M @ result.x + problem.q
    assert result.s == pytest.approx(s)
    assert abs(np.minimum(result.x, s)).max() <= 1e-8 * (1 + abs(problem.q).max())


def assert_refuted(problem, result):
    assert result.status == "infeasible", result.message
    y = result.ray
    assert y.min() >= 0
    assert (problem.M.T @ y).max() <= 1e-8
    assert problem.q @ y < -1e-8


@pytest.mark.parametrize("algorithm", GENERAL_ALGORITHMS)
@pytest.mark.parametrize(("skew", "kind"), [(0, "is definite"), (1, "is unsymmetric")])
def test_every_method(algorithm, skew, kind):
    problem, x = planted_lcp(0, skew=skew)
    result = ipm.solve(problem, algorithm=algorithm)
    assert_solved(problem, result)
    assert result.x == pytest.approx(x, abs=1e-6)
    assert kind in result.kkt.reason


@pytest.mark.parametrize("seed", range(10))
def test_an_lp_as_an_lcp_is_factored_symmetrically(seed):
    rng = np.random.default_rng(seed)
    A, b, c = rng.uniform(0, 1, (6, 9)), rng.normal(1, 1, 6), rng.uniform(1, 2, 9)
    result = ipm.solve(
        ipm.LCP(sp.block_array([[None, -sp.csc_array(A.T)], [A, None]]), np.r_[c, -b])
    )
    assert "quasidefinite" in result.kkt.reason
    assert c @ result.x[:9] == pytest.approx(ipm.solve(ipm.LP(c, A, b)).objective, rel=1e-6)


@pytest.mark.parametrize("seed", range(10))
def test_an_lcp_as_each_wider_class(seed):
    problem, x = planted_lcp(seed)
    M, q, mix = problem.M, problem.q, np.random.default_rng(seed).normal(size=(15, 15))
    functions = lambda x: M @ x + q, lambda x: M, np.ones(15)
    for other in (
        ipm.HorizontalLCP(mix @ M, -mix, -mix @ q),
        ipm.NCP(*functions),
        ipm.VariationalInequality(*functions, lower=0),
    ):
        result = ipm.solve(other)
        assert result.status == "optimal"
        assert result.x == pytest.approx(x, abs=1e-5)


@pytest.mark.parametrize("seed", range(40))
def test_a_singular_monotone_lcp_is_solved_or_refuted(seed):
    rng = np.random.default_rng(seed)
    root, other = rng.integers(-2, 3, (5, 2)), rng.integers(-1, 2, (5, 5)) * (seed % 2)
    problem = ipm.LCP(root @ root.T + other - other.T, rng.integers(-3, 3, 5))
    result = ipm.solve(problem)
    (assert_refuted if result.status == "infeasible" else assert_solved)(problem, result)


def test_a_feasible_lcp_with_no_solution_gets_no_claim():
    result = ipm.solve(ipm.LCP([[0, 1], [0, 1]], [-1, 1]))
    assert result.status == "inaccurate"
    assert "monotone" in result.message


def test_limits_callbacks_and_choices():
    problem, _ = planted_lcp(1)
    assert ipm.solve(problem, max_iterations=2).status == "iteration_limit"
    assert ipm.solve(problem, callback=lambda step: step.iteration == 1).iterations == 1
    assert ipm.solve(problem, backend="superlu").kkt.backend == "superlu"
    assert_solved(problem, ipm.solve(problem, start=ipm.solve(problem)))
    with pytest.raises(ipm.InputError, match=r"unsymmetric\. Possible: .*superlu"):
        ipm.solve(problem, backend="qdldl")
    with pytest.raises(ipm.InputError, match="'augmented' only"):
        ipm.solve(problem, formulation="normal")


@pytest.mark.parametrize("name", [file.name for file in select(["lcp"])])
def test_the_public_lcps(public, name):
    (path,) = public(f"{name}.dat.gz")
    words = gzip.decompress(path.read_bytes()).split()
    size = int(words[0])
    numbers = np.array(words[6 : 6 + size * (size + 1)], float)
    problem = ipm.LCP(numbers[:-size].reshape(size, size).T, numbers[-size:])
    result = ipm.solve(problem)
    if name == "lcp/lcp_Pang_isolated_sol_perturbed":
        assert_refuted(problem, result)
    elif name == "lcp/lcp_Pang_isolated_sol":
        # The one known failure. M is not monotone, and the message must say so.
        assert result.status == "inaccurate"
        assert "monotone" in result.message
    else:
        assert_solved(problem, result)
