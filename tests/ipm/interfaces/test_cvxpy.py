import numpy as np
import pytest

import ipm

cp = pytest.importorskip("cvxpy")
standard = pytest.importorskip("cvxpy.tests.solver_test_helpers")
IPM = ipm.interfaces.cvxpy.IPM


def names(group):
    """All but those with integers, and lp_7, which imports another solver."""
    found = [name for name in vars(group) if name.startswith("test_") and "_mi_" not in name]
    return [pytest.param(getattr(group, name), id=name) for name in found if name != "test_lp_7"]


@pytest.fixture(params=["primal", "dual"])
def form(request, monkeypatch):
    monkeypatch.setattr(
        "ipm.interfaces.conic.primal_is_smaller", lambda *_: request.param == "primal"
    )


def solved(objective, *constraints, **keywords):
    problem = cp.Problem(objective, list(constraints))
    problem.solve(solver=IPM(threads=1), **keywords)
    return problem


@pytest.mark.parametrize(
    "check",
    [
        *names(standard.StandardTestLPs),
        *names(standard.StandardTestQPs),
        *names(standard.StandardTestSOCPs),
        *names(standard.StandardTestSDPs),
    ],
)
def test_the_standard_tests(check):
    check(IPM(threads=1))


def test_the_standard_ill_posed_lp():
    helper = standard.lp_7()
    helper.solve(IPM(threads=1))
    helper.verify_objective(places=4)


@pytest.mark.parametrize("name", ["lp_ineq_constraints", "lp_eq_constraints", "soc", "psd_cone"])
def test_the_standard_infeasible_problems(name):
    getattr(standard.StandardTestInfeasibleProblems, f"test_{name}")(IPM(threads=1))


@pytest.mark.parametrize("seed", range(4))
def test_every_cone_with_a_quadratic_objective_agrees_with_clarabel(form, seed):
    pytest.importorskip("clarabel")
    rng = np.random.default_rng(seed)
    X, x = cp.Variable((3, 3), symmetric=True), cp.Variable(6, bounds=[-0.5, 2])
    root, target = rng.normal(size=(4, 6)), rng.normal(size=(3, 3))
    constraints = [
        X >> 0,
        cp.trace(X) + cp.sum(x) == 1,
        x[:2] <= np.array([np.inf, 0.1]),
        *(cp.SOC(0.3 + X[0, 0], x[:size]) for size in (1, 2, 3, 6)),
    ]
    cost = cp.quad_form(x, cp.psd_wrap(root.T @ root)) + cp.sum_squares(X - target)
    problem = cp.Problem(cp.Maximize(5 + rng.normal(size=6) @ x - cost), constraints)

    def answer(solver):
        problem.solve(solver=solver)
        assert problem.status == "optimal"
        assert problem.solution.opt_val == pytest.approx(problem.value)
        duals = [dual.value for each in constraints for dual in each.dual_variables]
        return problem.value, np.concatenate([np.ravel(v) for v in (X.value, x.value, *duals)])

    (value, ours), (expected, theirs) = answer(IPM(threads=1)), answer("CLARABEL")
    assert value == pytest.approx(expected, abs=1e-6)
    assert ours == pytest.approx(theirs, abs=2e-3)


def test_conic_statuses(form):
    X, t = cp.Variable((2, 2), symmetric=True), cp.Variable()
    assert solved(cp.Maximize(X[0, 0]), X >> 0, X[1, 1] == 1).value == np.inf
    assert solved(cp.Minimize(t), X >> 0).status == "unbounded"
    # An improving ray, but no point to leave from.
    assert solved(cp.Minimize(t), X >> 0, cp.trace(X) == -1).status == "infeasible"
    cone, row = X >> 0, cp.trace(X) <= -1
    assert solved(cp.Minimize(X[0, 1]), cone, row).status == "infeasible"
    assert row.dual_value > 0
    assert cone.dual_value == pytest.approx(row.dual_value * np.eye(2), abs=1e-7)


def test_a_cone_alone_and_complex_matrices(form):
    X = cp.Variable((2, 2), PSD=True)
    assert solved(cp.Minimize(cp.trace(X))).value == pytest.approx(0, abs=1e-7)
    H, Z = np.array([[2, 1j], [-1j, 2]]), cp.Variable((2, 2), hermitian=True)
    problem = solved(cp.Minimize(cp.real(cp.trace(H @ Z))), Z >> 0, cp.real(cp.trace(Z)) == 1)
    assert problem.value == pytest.approx(1)


def test_a_matrix_variable_and_a_matrix_inequality_each_give_few_constraints():
    C = np.random.default_rng(0).normal(size=(20, 20))
    C, X, t = C + C.T, cp.Variable((20, 20), PSD=True), cp.Variable()
    for problem in (
        solved(cp.Minimize(cp.trace(C @ X)), cp.trace(X) == 1),
        solved(cp.Maximize(t), C >> t * np.eye(20)),
    ):
        assert problem.value == pytest.approx(np.linalg.eigvalsh(C)[0])
        assert len(problem.solver_stats.extra_stats.y) == 1


def test_problems_with_no_rows_or_crossed_bounds():
    x, low = cp.Variable(2), cp.Parameter(value=2)
    assert solved(cp.Minimize(cp.sum_squares(x - 1) + 3)).value == pytest.approx(3)
    assert solved(cp.Minimize(cp.sum(x))).status == "unbounded"
    y = cp.Variable(bounds=[low, 1])
    assert solved(cp.Minimize(y), x >= y).status == "infeasible"


def test_other_cones_and_integers_are_declined():
    with pytest.raises(cp.SolverError, match="cannot solve"):
        solved(cp.Minimize(cp.exp(cp.Variable())))
    with pytest.raises(cp.SolverError, match="mixed-integer"):
        solved(cp.Minimize(cp.Variable(boolean=True)))


@pytest.fixture
def parametric():
    rng = np.random.default_rng(1)
    x, cost = cp.Variable(30, nonneg=True), cp.Parameter(30, value=rng.uniform(1, 2, 30))
    return cp.Problem(cp.Minimize(cost @ x), [rng.random((20, 30)) @ x >= 1]), cost


def test_a_warm_start_saves_iterations_even_with_a_new_solver_object(parametric):
    problem, cost = parametric
    problem.solve(solver=IPM(threads=1))
    cost.value = cost.value * np.linspace(0.999, 1.001, 30)
    value, warm = problem.solve(solver=IPM(threads=1)), problem.solver_stats
    assert problem.solve(solver=IPM(threads=1), warm_start=False) == pytest.approx(value)
    assert warm.num_iters < problem.solver_stats.num_iters
    assert warm.extra_stats.kkt.figures["reuses"] == 1


def test_options_and_the_log(parametric, capsys):
    problem, _ = parametric
    with pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver=IPM(max_iterations=1))
    assert (problem.status, problem.solver_stats.num_iters) == ("user_limit", 1)
    problem.solve(solver=IPM(max_iterations=1), max_iterations=50, use_quad_obj=False)
    assert (problem.status, capsys.readouterr().err) == ("optimal", "")
    problem.solve(solver=IPM(backend="qdldl"), solver_verbose=True)
    assert "qdldl" in capsys.readouterr().err
    with pytest.raises(ipm.InputError, match="did you mean 'tolerance'"):
        problem.solve(solver=IPM(), tolerence=1e-6)


def test_an_inaccurate_answer_is_an_error_unless_it_is_near(parametric):
    problem, _ = parametric
    with pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver=IPM(tolerance=1e-18))
    assert problem.status == "optimal_inaccurate"
    with pytest.raises(cp.SolverError, match="No answer: "):
        problem.solve(solver=IPM(tolerance=1e-60))
