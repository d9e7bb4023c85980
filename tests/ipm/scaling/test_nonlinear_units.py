"""A nonlinear problem in other units has the same status and as accurate an answer."""

from math import inf

import numpy as np
import pytest
import scipy.sparse as sp

import ipm
from tests.ipm.driver.hock_schittkowski import PROBLEMS
from tests.ipm.driver.test_nonlinear import entropy
from tests.ipm.scaling.test_pair_units import KINDS, factors, lcp_units, monotone, solvable
from tests.problems import bounds_around


def dense(matrix):
    return matrix.toarray() if sp.issparse(matrix) else np.atleast_2d(matrix)


def in_other_units(problem, rng):
    """A convex program or variational inequality with f, g, the rows and x in other units; the
    units of x; and the factor on f."""
    p, minimises = problem, isinstance(problem, ipm.ConvexProgram)
    count = 0 if p.g is None else np.size(p.g(p.x0))
    whole, rows, u, w = (factors(rng, size) for size in (None, *p.A.shape, count))
    square, g_jacobian = np.outer(u, u), "jacobian" if minimises else "g_jacobian"
    given = {
        "x0": p.x0 / u,
        "A": rows[:, None] * p.A.toarray() * u,
        "row_lower": rows * p.row_lower,
        "row_upper": rows * p.row_upper,
        "lower": p.lower / u,
        "upper": p.upper / u,
    }
    if count:
        given["g"] = lambda x: w * p.g(u * x)
        given[g_jacobian] = lambda x: w[:, None] * dense(getattr(p, g_jacobian)(u * x)) * u
    if minimises:
        given["f"] = lambda x: whole * p.f(u * x)
        given["gradient"] = lambda x: whole * u * p.gradient(u * x)
        given["hessian"] = lambda x, y: whole * square * dense(p.hessian(u * x, w * y / whole))
    else:
        given["f"] = lambda x: whole * u * p.f(u * x)
        given["jacobian"] = lambda x: whole * square * dense(p.jacobian(u * x))
        if count:
            given["g_hessian"] = lambda x, y: square * dense(p.g_hessian(u * x, w * y))
    return type(p)(**given), u, whole


def planted(rng, minimises, size=6):
    """A strictly monotone problem with bounds, rows and a ball, and its one solution."""
    M = monotone(rng, "symmetric" if minimises else "unsymmetric", size)
    solution, centre, A = *rng.normal(size=(2, size)), rng.normal(size=(2, size))
    lower, upper, z = bounds_around(solution, rng)
    row_lower, row_upper, y = bounds_around(A @ solution, rng)
    radius = np.linalg.norm(solution - centre)
    c = A.T @ y + z - (solution - centre) - M @ solution - np.sinh(solution)
    given = {"A": A, "row_lower": row_lower, "row_upper": row_upper, "lower": lower, "upper": upper}
    given |= {"x0": rng.integers(2) * rng.normal(size=size)}
    given |= {"g": lambda x: (x - centre) @ (x - centre) - radius**2}
    if minimises:
        return ipm.ConvexProgram(
            lambda x: x @ M @ x / 2 + c @ x + np.cosh(x).sum(),
            lambda x: M @ x + c + np.sinh(x),
            lambda x, y: M + np.diag(np.cosh(x) + 2 * y[0]),
            jacobian=lambda x: 2 * (x - centre),
            **given,
        ), solution
    return ipm.VariationalInequality(
        lambda x: M @ x + c + np.sinh(x),
        lambda x: M + np.diag(np.cosh(x)),
        g_jacobian=lambda x: 2 * (x - centre),
        g_hessian=lambda x, y: 2 * y[0] * np.eye(size),
        **given,
    ), solution


@pytest.mark.parametrize("minimises", [True, False])
@pytest.mark.parametrize("seed", range(8))
def test_planted_solutions(seed, minimises):
    rng = np.random.default_rng(seed)
    plain, solution = planted(rng, minimises)
    problem, units, _ = in_other_units(plain, rng)
    result = ipm.solve(problem, check_derivatives=True)
    assert result.status == "optimal"
    # At a degenerate bound x has half the digits of the gap.
    assert units * result.x == pytest.approx(solution, abs=2e-3)
    if minimises:
        assert plain.f(units * result.x) == pytest.approx(plain.f(solution), rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("number", PROBLEMS)
def test_hock_schittkowski(number):
    plain, published = PROBLEMS[number]
    problem, _, factor = in_other_units(plain, np.random.default_rng(number))
    result = ipm.solve(problem, check_derivatives=True)
    assert (result.status, result.objective / factor) == ("optimal", pytest.approx(published))


@pytest.mark.parametrize("minimises", [True, False])
def test_contradictory_rows(minimises):
    rng = np.random.default_rng(int(minimises))
    plain, _ = planted(rng, minimises)
    plain.A = sp.csc_array(np.ones((2, 6)))
    plain.row_lower, plain.row_upper = np.array([[2, -inf], [inf, 1]])
    assert ipm.solve(in_other_units(plain, rng)[0]).status == "infeasible"


@pytest.mark.parametrize("seed", range(2))
def test_an_impossible_g_gets_no_claim(seed):
    hopeless = entropy(g=lambda x: x @ x + 1, jacobian=lambda x: 2 * x)
    problem, _, _ = in_other_units(hopeless, np.random.default_rng(seed))
    assert ipm.solve(problem, max_iterations=20).status in ("inaccurate", "iteration_limit")


def cubic_ncp(rng, kind, how, start):
    """An NCP in other units, and the error of an x in the plain ones."""
    M, q = solvable(rng, kind, 8)
    rows, u = lcp_units(rng, how, len(q))

    def f(x):
        return M @ x + q + x**3

    problem = ipm.NCP(
        lambda x: rows * f(u * x),
        lambda x: rows[:, None] * (M + np.diag(3 * (u * x) ** 2)) * u,
        start / u,
    )
    return problem, lambda x: abs(np.minimum(u * x, f(u * x))).max()


@pytest.mark.parametrize("how", ["whole", "congruent", "independent"])
@pytest.mark.parametrize("kind", KINDS)
def test_ncps(kind, how):
    for start in (0, 1):
        problem, error = cubic_ncp(np.random.default_rng(start), kind, how, start)
        result = ipm.solve(problem, check_derivatives=True)
        assert result.status == "optimal" and error(result.x) <= 1e-6


@pytest.mark.parametrize("unit", [1e-10, 1e10])
def test_an_ncp_without_a_solution_gets_no_claim(unit):
    problem = ipm.NCP(lambda x: -unit * (1 / (1 + x) + 1), lambda x: unit / (1 + x) ** 2, [1])
    assert ipm.solve(problem, max_iterations=20).status in ("inaccurate", "iteration_limit")


@pytest.mark.parametrize("unit", [1e-10, 1e10])
@pytest.mark.parametrize("x0", [0, 1])
def test_the_start_need_not_have_the_size_of_the_solution(unit, x0):
    C, q = np.array([[2, 1], [1, 2]]), -unit * np.array([4, 5])
    functions = lambda x: x @ C @ x / 2 + q @ x, lambda x: C @ x + q, lambda x, y=0: C
    for problem in ipm.ConvexProgram(*functions, [x0, x0]), ipm.NCP(*functions[1:], [x0, x0]):
        result = ipm.solve(problem, max_iterations=30)
        assert (result.status, result.x / unit) == ("optimal", pytest.approx([1, 2]))


@pytest.mark.parametrize("unit", [1e-10, 1e10])
@pytest.mark.parametrize("x0", [1e-9, 1, 5])
def test_a_start_where_the_gradient_vanishes(unit, x0):
    functions = (
        lambda x: unit * (np.exp(x) + np.exp(-x)),
        lambda x: unit * (np.exp(x) - np.exp(-x)),
        lambda x, y: unit * (np.exp(x) + np.exp(-x)),
    )
    result = ipm.solve(ipm.ConvexProgram(*functions, [x0], lower=-inf))
    assert (result.status, result.x) == ("optimal", pytest.approx(0, abs=1e-5))


@pytest.mark.parametrize("seed", range(4))
def test_mistakes_are_found_in_any_units(seed):
    concave = ipm.ConvexProgram(
        lambda x: x[0] ** 2 - x[1] ** 2,
        lambda x: x * [2, -2],
        lambda x, y: np.diag([2, -2]),
        [0.5, 0],
        lower=-1,
        upper=1,
    )
    for plain, cause, checked in (
        (entropy(gradient=np.log), r"gradient\[0\] is", True),
        (entropy(hessian=lambda x, y: np.diag(2 / x)), r"hessian\[0, 0\] is", True),
        (entropy(hessian=lambda x, y: np.diag(1 / x) + np.eye(5, k=1)), "be symmetric", False),
        (concave, r"not convex.*in column 1", False),
    ):
        problem, _, _ = in_other_units(plain, np.random.default_rng(seed))
        with pytest.raises(ipm.InputError, match=cause):
            ipm.solve(problem, check_derivatives=checked)


@pytest.mark.parametrize("unit", [1e-10, 1, 1e10])
@pytest.mark.parametrize(
    ("f", "gradient", "hessian", "solution"),
    [
        (lambda x: x**8 - 8 * x, lambda x: 8 * x**7 - 8, lambda x: 56 * x**6, 1),
        (lambda x: np.exp(x - 30) - x, lambda x: np.exp(x - 30) - 1, lambda x: np.exp(x - 30), 30),
        (lambda x: x - np.log(x), lambda x: 1 - 1 / x, lambda x: x**-2, 1),
    ],
    ids=["flat", "wall", "pole"],
)
def test_a_start_on_a_bound_where_the_curvature_misleads(f, gradient, hessian, solution, unit):
    problem = ipm.ConvexProgram(
        lambda x: f(x / unit),
        lambda x: gradient(x / unit) / unit,
        lambda x, y: hessian(x / unit) / unit**2,
        [0],
    )
    result = ipm.solve(problem)
    assert (result.status, result.x / unit) == ("optimal", pytest.approx(solution, rel=1e-5))
