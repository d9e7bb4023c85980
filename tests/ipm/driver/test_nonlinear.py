from math import inf

import numpy as np
import pytest
import scipy.sparse as sp

import ipm
from tests.ipm.driver.hock_schittkowski import PROBLEMS
from tests.problems import GENERAL_ALGORITHMS, planted_qp


def entropy(size=5, **changes):
    def f(x):
        assert (x > 0).all()
        return x @ np.log(x)

    arguments = {
        "f": f,
        "gradient": lambda x: 1 + np.log(x),
        "hessian": lambda x, y: sp.diags_array(1 / x),
        "x0": np.arange(size),
        "A": np.ones((1, size)),
        "row_lower": 1,
        "row_upper": 1,
    }
    return ipm.ConvexProgram(**arguments | changes)


@pytest.mark.parametrize("number", PROBLEMS)
def test_hock_schittkowski(number):
    problem, published = PROBLEMS[number]
    result = ipm.solve(problem, check_derivatives=True)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(published, rel=1e-7, abs=1e-7)
    slope = problem.gradient(result.x) + result.multipliers @ np.atleast_2d(
        problem.jacobian(result.x)
    )
    assert slope == pytest.approx(problem.A.T @ result.y + result.z, abs=1e-5)


@pytest.mark.parametrize("algorithm", GENERAL_ALGORITHMS)
def test_the_nash_cournot_equilibrium_of_five_firms(algorithm):
    """Murphy, Sherali and Soyster's oligopoly."""
    cost, beta = np.array([[10, 8, 6, 4, 2], [1.2, 1.1, 1.0, 0.9, 0.8]])

    def market(q):
        price = (5000 / q.sum()) ** (1 / 1.1)
        slope = -price / (1.1 * q.sum())
        return price, slope, -slope * (1 + 1 / 1.1) / q.sum()

    def f(q):
        price, slope, _ = market(q)
        return cost + (q / 5) ** (1 / beta) - price - q * slope

    def jacobian(q):
        _, slope, bend = market(q)
        return np.diag((q / 5) ** (1 / beta) / (beta * q) - slope) - (slope + q * bend)[:, None]

    result = ipm.solve(ipm.NCP(f, jacobian, np.full(5, 10)), algorithm=algorithm)
    assert result.status == "optimal"
    assert result.x == pytest.approx([36.933, 41.818, 43.707, 42.659, 39.179], abs=5e-4)
    assert result.s == pytest.approx(f(result.x))


@pytest.mark.parametrize("seed", range(20))
def test_a_qp_as_a_convex_program(seed):
    qp, objective = planted_qp(seed)
    sense = -1 if qp.maximize else 1
    Q, c = sense * qp.Q, sense * qp.c
    linear = {name: getattr(qp, name) for name in ("A", "row_lower", "row_upper", "lower", "upper")}
    functions = lambda x: x @ Q @ x / 2 + c @ x, lambda x: Q @ x + c, lambda x, y: Q
    result = ipm.solve(ipm.ConvexProgram(*functions, 0 * c, **linear))
    assert result.status == "optimal"
    assert sense * result.objective + qp.offset == pytest.approx(objective, rel=1e-6, abs=1e-6)


def test_a_variational_inequality_over_a_disc():
    turn, solution = np.array([[1, 3], [-3, 1]]), np.array([0.6, -0.8])
    problem = ipm.VariationalInequality(
        lambda x: turn @ (x - solution) - 2 * solution,
        lambda x: turn,
        [5, 5],
        lower=-inf,
        g=lambda x: x @ x - 1,
        g_jacobian=lambda x: 2 * x,
        g_hessian=lambda x, y: 2 * y[0] * np.eye(2),
    )
    result = ipm.solve(problem, check_derivatives=True)
    assert np.r_[result.x, result.multipliers] == pytest.approx([*solution, 1], abs=1e-6)


@pytest.mark.parametrize("formulation", ["normal", "augmented", "unreduced"])
def test_functions_are_called_only_inside_the_bounds(formulation):
    result = ipm.solve(entropy(), formulation=formulation)
    assert result.x == pytest.approx(np.full(5, 0.2), abs=1e-6)


def test_a_nan_shortens_the_step():
    functions = lambda x: x - np.log(x), lambda x: 1 - 1 / x, lambda x, y: x**-2
    assert ipm.solve(ipm.ConvexProgram(*functions, [30], lower=-inf)).x == pytest.approx(1)


def test_the_line_search_tames_newtons_method():
    functions = lambda x: np.arctan(x - 3), lambda x: np.diag(1 / (1 + (x - 3) ** 2))
    assert ipm.solve(ipm.VariationalInequality(*functions, [9], lower=-inf)).x == pytest.approx(3)


def test_entries_may_appear_in_a_sparse_hessian():
    def hessian(x, y):
        return sp.csr_array(np.eye(2) + 6 * max(x.sum() - 1, 0))

    problem = ipm.ConvexProgram(
        lambda x: (x - 4) @ (x - 4) / 2 + max(x.sum() - 1, 0) ** 3,
        lambda x: x - 4 + 3 * max(x.sum() - 1, 0) ** 2,
        hessian,
        [0.1, 0.1],
    )
    assert ipm.solve(problem).x == pytest.approx([1, 1], abs=1e-6)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"gradient": lambda x: x[1:]}, r"gradient\(x\) has 4 entries, but must have 5"),
        ({"hessian": lambda x, y: np.eye(4)}, r"hessian\(x\) has shape \(4, 4\)"),
        ({"f": lambda x: None}, r"f\(x\) must hold real numbers"),
        ({"f": lambda x: np.nan}, "f gives NaN or infinity at the start"),
        ({"gradient": np.log}, r"gradient\[0\] is .* but finite differences give"),
        ({"hessian": lambda x, y: np.diag(2 / x)}, r"hessian\[0, 0\] is"),
        ({"g": np.sum}, "jacobian must be a function"),
    ],
)
def test_bad_functions(changes, cause):
    with pytest.raises(ipm.InputError, match=cause):
        ipm.solve(entropy(**changes), check_derivatives=True)


def test_the_users_exception_passes_through():
    with pytest.raises(ZeroDivisionError):
        ipm.solve(entropy(gradient=lambda x: 1 + np.log(x) if x[4] > 1 else 1 / 0))


def test_no_false_claims():
    assert ipm.solve(entropy(row_lower=-2, row_upper=-1)).status == "infeasible"
    hopeless = entropy(g=lambda x: x @ x + 1, jacobian=lambda x: 2 * x)
    assert ipm.solve(hopeless).status in ("inaccurate", "iteration_limit")
    assert (
        ipm.solve(ipm.NCP(lambda x: -1 / (1 + x) - 1, lambda x: (1 + x) ** -2, [1])).status
        != "optimal"
    )
    concave = lambda x: -x @ x, lambda x: -2 * x, lambda x, y: -2 * np.eye(1)
    with pytest.raises(ipm.InputError, match="not convex"):
        ipm.solve(ipm.ConvexProgram(*concave, [0], lower=-1, upper=1))


def test_entropy_with_tiny_probabilities_takes_few_iterations():
    energy = np.linspace(0, 40, 60)
    problem = entropy(
        60, f=lambda x: x @ (energy + np.log(x)), gradient=lambda x: energy + 1 + np.log(x)
    )
    result = ipm.solve(problem, max_iterations=30)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(-np.log(np.exp(-energy).sum()), abs=1e-7)


def test_a_start_on_a_plateau_of_the_gradient():
    from scipy.special import logsumexp, softmax

    A = np.random.default_rng(0).normal(size=(12, 4))
    A = np.vstack([A, -A])

    def hessian(x, y):
        mean = softmax(A @ x) @ A
        return A.T * softmax(A @ x) @ A - np.outer(mean, mean)

    functions = lambda x: logsumexp(A @ x), lambda x: softmax(A @ x) @ A, hessian
    result = ipm.solve(ipm.ConvexProgram(*functions, np.full(4, 20), lower=-inf))
    assert (result.status, result.objective) == ("optimal", pytest.approx(np.log(24)))
