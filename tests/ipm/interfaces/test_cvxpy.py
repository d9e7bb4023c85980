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


def solved(objective, *constraints, **keywords):
    problem = cp.Problem(objective, list(constraints))
    problem.solve(solver=IPM(threads=1), **keywords)
    return problem


GROUPS = [group for name, group in vars(standard).items() if name.startswith("StandardTest")]


@pytest.mark.parametrize("check", [check for group in GROUPS for check in names(group)])
def test_the_standard_tests(check):
    check(IPM(threads=1))


def test_the_standard_ill_posed_lp():
    helper = standard.lp_7()
    helper.solve(IPM(threads=1))
    helper.verify_objective(places=4)


@pytest.mark.parametrize("radius", [3e-3, 3, 3e3])
def test_a_ball_stated_by_its_square(radius):
    x = cp.Variable(2)
    problem = solved(cp.Maximize(3 * x[0] + 4 * x[1]), cp.sum_squares(x) <= radius**2)
    assert problem.status == "optimal"
    assert problem.value == pytest.approx(5 * radius)
    assert x.value == pytest.approx(radius * np.array([0.6, 0.8]), rel=1e-4)


def test_log_det_gives_the_inverse_of_a_covariance():
    samples = np.random.default_rng(0).normal(size=(20, 5))
    S, X = samples.T @ samples / 20, cp.Variable((5, 5), symmetric=True)
    problem = solved(cp.Maximize(cp.log_det(X) - cp.trace(S @ X)))
    assert problem.value == pytest.approx(-np.linalg.slogdet(S)[1] - 5)
    assert X.value == pytest.approx(np.linalg.inv(S), abs=1e-3)


def test_entropy_under_variable_bounds():
    x = cp.Variable(3, bounds=[np.array([0.5, -np.inf, 0]), np.array([np.inf, 0.1, np.inf])])
    solved(cp.Maximize(cp.sum(cp.entr(x))), total := cp.sum(x) == 1.05)
    assert x.value == pytest.approx([0.5, 0.1, 0.45], abs=1e-6)
    assert total.dual_value == pytest.approx(-np.log(0.45) - 1, abs=1e-4)


def test_a_power_cone_of_many_entries():
    x, shares = cp.Variable(4), np.array([0.1, 0.2, 0.3, 0.4])
    t = cp.Variable()
    solved(cp.Maximize(t), cp.PowConeND(x, t, shares), cp.sum(x) == 1)
    assert x.value == pytest.approx(shares, abs=1e-4)


def test_a_conic_warm_start_saves_iterations():
    rng = np.random.default_rng(0)
    x, b = cp.Variable(20, nonneg=True), cp.Parameter(40, value=rng.normal(size=40))
    problem = solved(cp.Minimize(cp.norm(rng.normal(size=(40, 20)) @ x - b) + cp.log_sum_exp(x)))
    b.value = b.value * np.linspace(0.999, 1.001, 40)
    value, warm = problem.solve(solver=IPM(threads=1)), problem.solver_stats.num_iters
    assert problem.solve(solver=IPM(threads=1), warm_start=False) == pytest.approx(value)
    assert warm < problem.solver_stats.num_iters


@pytest.mark.parametrize("seed", range(4))
def test_every_cone_with_a_quadratic_objective_agrees_with_clarabel(seed):
    pytest.importorskip("clarabel")
    rng = np.random.default_rng(seed)
    X, x = cp.Variable((3, 3), symmetric=True), cp.Variable(6, bounds=[-0.5, 2])
    root, target = rng.normal(size=(4, 6)), rng.normal(size=(3, 3))
    constraints = [
        X >> 0,
        cp.trace(X) + cp.sum(x) == 1,
        x[:2] <= np.array([np.inf, 0.1]),
        cp.ExpCone(x[0], 1 + x[1], 1 + x[2]),
        cp.PowCone3D(0.2 + x[3], 0.3 + x[4], x[5], 0.3),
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


def test_conic_statuses():
    X, t = cp.Variable((2, 2), symmetric=True), cp.Variable()
    assert solved(cp.Maximize(X[0, 0]), X >> 0, X[1, 1] == 1).value == np.inf
    assert solved(cp.Minimize(t), X >> 0).status == "unbounded"
    # An improving ray, but no point to leave from.
    assert solved(cp.Minimize(t), X >> 0, cp.trace(X) == -1).status == "infeasible"
    cone, row = X >> 0, cp.trace(X) <= -1
    assert solved(cp.Minimize(X[0, 1]), cone, row).status == "infeasible"
    assert row.dual_value > 0
    assert cone.dual_value == pytest.approx(row.dual_value * np.eye(2), abs=1e-7)


def test_a_cone_alone_and_complex_matrices():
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
        assert problem.solver_stats.extra_stats.kkt.figures["rows"] == 1


def test_problems_with_no_rows_or_crossed_bounds():
    x, low = cp.Variable(2), cp.Parameter(value=2)
    assert solved(cp.Minimize(cp.sum_squares(x - 1) + 3)).value == pytest.approx(3)
    assert solved(cp.Minimize(cp.sum(x))).status == "unbounded"
    y = cp.Variable(bounds=[low, 1])
    assert solved(cp.Minimize(y), x >= y).status == "infeasible"


def test_integers_are_declined():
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
