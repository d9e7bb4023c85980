import numpy as np
import pytest
import scipy.sparse as sp

import ipm

qpsolvers = pytest.importorskip("qpsolvers")
problems = pytest.importorskip("qpsolvers.problems")
pytest.importorskip("ipm.interfaces.qpsolvers")

SAMPLES = [name for name in dir(problems) if name.startswith("get_qp")]
SMALL = {"P": np.eye(2), "q": np.array([-1.0, -1]), "G": np.ones((1, 2)), "h": np.ones(1)}


def solved(problem, **keywords):
    return qpsolvers.solve_problem(problem, "ipmkit", **keywords)


def test_the_solver_is_listed():
    assert len(SAMPLES) >= 9
    for names in (qpsolvers.available_solvers, qpsolvers.dense_solvers, qpsolvers.sparse_solvers):
        assert names.count("ipmkit") == 1


@pytest.mark.parametrize("form", [np.asarray, sp.csc_matrix, sp.csr_array])
@pytest.mark.parametrize("name", SAMPLES)
def test_the_sample_problems_pass_the_checks_of_qpsolvers(name, form, capsys):
    sample, known = getattr(problems, name)()
    given = (form(each) if np.ndim(each) == 2 else each for each in sample.unpack())
    solution = solved(qpsolvers.Problem(*given))
    assert solution.found
    assert max(solution.primal_residual(), solution.dual_residual()) < 1e-6
    assert solution.duality_gap() < 1e-7 * (1 + abs(solution.obj))
    assert solution.obj == pytest.approx(solution.x @ (sample.P @ solution.x / 2 + sample.q))
    assert (solution.z >= 0).all()
    if known.x is not None:
        assert solution.x == pytest.approx(known.x, abs=1e-6)
    assert capsys.readouterr() == ("", "")
    # These checks are absolute, and the tolerance is relative.
    assert solved(solution.problem, tolerance=1e-11).is_optimal(1e-7)


@pytest.mark.parametrize("name", ["get_qpsut01", "get_qpsut03", "get_qptest"])
def test_the_duals_are_those_of_the_samples(name):
    problem, known = getattr(problems, name)()
    solution = solved(problem)
    for dual in ("y", "z", "z_box"):
        expected = getattr(known, dual)
        assert getattr(solution, dual) == pytest.approx(
            [] if expected is None else expected, abs=1e-5
        )


@pytest.mark.parametrize("initvals", [None, np.ones(3)])
@pytest.mark.parametrize("form", [np.asarray, sp.csc_matrix])
def test_least_squares(form, initvals):
    """The weighted projection of s on to a simplex."""
    R, W, s = form(np.eye(3)), form(np.diag([1.0, 3, 1])), np.array([1.0, 1, -1])
    simplex = {"A": form(np.ones((1, 3))), "b": np.ones(1), "lb": np.zeros(3)}
    x = qpsolvers.solve_ls(R, s, W=W, **simplex, solver="ipmkit", initvals=initvals)
    assert x == pytest.approx([0.25, 0.75, 0], abs=1e-6)


def test_the_sample_of_sparse_least_squares():
    R, s, G, h, A, b, lb, ub = given = problems.get_sparse_least_squares(150)
    solution = solved(qpsolvers.Problem(R.T @ R, -R.T @ s, G, h, A, b, lb, ub), tolerance=1e-12)
    assert solution.is_optimal(1e-7)
    x = qpsolvers.solve_ls(*given, solver="ipmkit", tolerance=1e-12)
    assert x == pytest.approx(solution.x, abs=1e-4)


@pytest.mark.parametrize(
    ("change", "status"),
    [
        ({"lb": np.ones(2)}, "infeasible"),
        ({"lb": np.ones(2), "ub": np.zeros(2)}, "infeasible"),
        ({"P": np.diag([1.0, 0]), "q": np.ones(2)}, "unbounded"),
    ],
)
def test_a_problem_without_a_solution(change, status):
    solution = solved(qpsolvers.Problem(**SMALL | change))
    assert (solution.found, solution.x, solution.extras["status"]) == (False, None, status)
    assert qpsolvers.solve_qp(**SMALL | change, solver="ipmkit") is None


def test_infinite_sides_and_a_linear_objective():
    change = {"P": np.zeros((2, 2)), "G": np.eye(2), "h": np.array([np.inf, 2])}
    x = qpsolvers.solve_qp(**SMALL | change, ub=np.array([3, np.inf]), solver="ipmkit")
    assert x == pytest.approx([3, 2])


def test_options_and_initvals(capsys):
    problem, known = problems.get_qpsut02()
    stopped = solved(problem, options=ipm.Options(max_iterations=1))
    assert (stopped.found, stopped.extras["status"], len(stopped.x)) == (
        False,
        "iteration_limit",
        4,
    )
    warm = solved(problem, initvals=known.x, verbose=True, backend="qdldl")
    assert warm.found and warm.extras["result"].history[0].attempt.startswith("warm start")
    assert "qdldl" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"P": -np.eye(2)}, qpsolvers.ProblemError, "convex"),
        ({"P": np.triu(np.ones((2, 2)))}, qpsolvers.ProblemError, "P must be symmetric"),
        ({"q": np.array([1, np.nan])}, qpsolvers.ProblemError, r"q\[1\] is nan"),
        ({"G": np.ones((1, 3))}, qpsolvers.ProblemError, "G must be a matrix with 2 columns"),
        ({"h": np.ones(2)}, qpsolvers.ProblemError, "^h "),
        ({"A": np.eye(2), "b": np.ones(1)}, qpsolvers.ProblemError, "^b "),
        ({"lb": np.ones(3)}, qpsolvers.ProblemError, "^lb "),
        ({"initvals": np.ones(3)}, qpsolvers.ParamError, "initvals has 3 entries"),
        ({"eps_abs": 1e-6}, qpsolvers.ParamError, "unknown option 'eps_abs'"),
    ],
)
def test_bad_input(change, error, message):
    with pytest.raises(error, match=message):
        qpsolvers.solve_qp(**SMALL | change, solver="ipmkit")
