import numpy as np
import pytest
import scipy.sparse as sp

import ipm
import kkt
from ipm.models import linear
from tests.problems import (
    GENERAL_ALGORITHMS,
    assert_optimal,
    assert_outcome,
    integer_lp,
    planted_qp,
    quadratic,
    status_by_highs,
)

WAYS = [
    {},
    {"presolve": False},
    {"homogeneous": True},
    *({"formulation": name} for name in kkt.FORMULATIONS if name not in ("normal", "dual")),
    *({"algorithm": name} for name in GENERAL_ALGORITHMS),
]


@pytest.mark.parametrize("options", WAYS, ids=str)
@pytest.mark.parametrize("seed", range(5))
def test_planted_problems(seed, options):
    problem, objective = planted_qp(seed)
    assert_optimal(problem, ipm.solve(problem, **options), objective)


def test_a_crawling_problem_gets_its_full_time_if_the_embedding_fails(monkeypatch):
    failures = []

    def overflow(*_):
        failures.append(True)
        raise kkt.Overflow

    monkeypatch.setattr("ipm.driver.retries.SHORT_STEP", 2.0)
    monkeypatch.setattr("ipm.driver._progress.SHORT_STEPS", 2)
    monkeypatch.setattr("ipm.models.homogeneous.HomogeneousModel.factor", overflow)
    problem, objective = planted_qp(0)
    assert_optimal(problem, ipm.solve(problem, presolve=False), objective)
    assert len(failures) == 1


def test_the_normal_equations_need_a_diagonal_q():
    problem, objective = planted_qp(1, diagonal=True)
    assert_optimal(problem, ipm.solve(problem, formulation="normal"), objective)
    with pytest.raises(ipm.InputError, match="need a diagonal Q"):
        ipm.solve(planted_qp(1)[0], formulation="normal", presolve=False)


@pytest.mark.parametrize("seed", range(150))
def test_every_status(seed):
    linear = integer_lp(seed)
    size, sense = len(linear.c), -1 if linear.maximize else 1
    root = np.random.default_rng(seed).integers(-2, 3, (size, 1))
    problem = quadratic(sense * root @ root.T, linear)
    # It is unbounded if the LP is with the curved direction held still.
    point = ipm.solve(linear._replace(c=0 * linear.c)).x
    bounds = (np.r_[side, root.T @ point] for side in (linear.row_lower, linear.row_upper))
    flat = ipm.LP(
        linear.c,
        sp.vstack([linear.A, root.T]),
        *bounds,
        linear.lower,
        linear.upper,
        maximize=linear.maximize,
    )
    result = ipm.solve(problem)
    assert_outcome(problem, result, status_by_highs(flat)[0], result.objective)


@pytest.mark.parametrize("seed", range(20))
def test_bad_scaling_and_idle_bounds_change_nothing(seed):
    plain, objective = planted_qp(seed)
    scale = 10 ** np.random.default_rng(seed).uniform(0, 5, len(plain.c))
    C, lower, upper = sp.diags_array(scale), plain.lower / scale, plain.upper / scale
    problem = ipm.QP(
        C @ plain.Q @ C,
        plain.c * scale,
        plain.A @ C,
        plain.row_lower,
        plain.row_upper,
        lower.clip(-1e12),
        upper.clip(max=1e17),
        offset=plain.offset,
        maximize=plain.maximize,
    )
    assert_optimal(problem, ipm.solve(problem), objective)


@pytest.mark.parametrize(
    ("Q", "maximize", "cause"),
    [
        ([[1, 1], [0, 1]], False, r"symmetric, with both triangles given, but Q\[\d, \d\]"),
        ([[1, 1.0001], [1.0001, 1]], False, "not convex"),
        ([[1, 0], [0, 1]], True, "not concave"),
        ([[1, 0]], False, "2 × 2"),
    ],
)
def test_a_bad_q_is_refused(Q, maximize, cause):
    with pytest.raises(ipm.InputError, match=cause):
        ipm.QP(Q, [1, 1], maximize=maximize)


def test_a_q_changed_after_construction_is_checked_again():
    problem = ipm.QP(np.eye(2), [1, 1])
    problem.Q.data[0] = -1
    with pytest.raises(ipm.InputError, match="not convex"):
        ipm.solve(problem)


@pytest.mark.parametrize("seed", range(5))
def test_a_rounded_covariance_is_accepted(seed):
    rng = np.random.default_rng(seed)
    exact = np.cov(rng.normal(size=(40, 10)))
    rounded, c = exact.round(5), -0.1 * rng.random(40)
    assert np.linalg.eigvalsh(rounded)[0] < -1e-6
    first, second = (ipm.solve(ipm.QP(Q, c, np.ones((1, 40)), 1, 1)) for Q in (exact, rounded))
    assert (first.status, second.status) == ("optimal", "optimal")
    assert second.objective == pytest.approx(first.objective, abs=1e-4)


@pytest.mark.parametrize("size", [300, 3000])
def test_a_convex_fit_with_huge_duals(size):
    """Second differences make the constraints nearly dependent, and the plain method crawls."""
    t = np.linspace(0, 1, size)
    bends = sp.diags_array([1.0, -2.0, 1.0], offsets=[0, 1, 2], shape=(size - 2, size))
    data = np.sqrt(t)
    result = ipm.solve(
        ipm.QP(sp.eye_array(size), -data, bends, 0, lower=-np.inf), max_iterations=60
    )
    assert result.status == "optimal"
    assert result.x == pytest.approx(np.polyval(np.polyfit(t, data, 1), t), abs=1e-3)


def test_negligible_entries_do_not_set_the_scale():
    t = np.linspace(1e-3, 1, 200)
    weights = 1 / np.arange(1, 21)
    problem = ipm.QP(np.diag(weights), weights, np.vander(t, 20, True), np.sin(t), lower=-np.inf)
    assert ipm.solve(problem, max_iterations=25).status == "optimal"


def test_a_large_sparse_q_is_checked_for_convexity():
    bends = sp.diags_array([1.0, -2.0, 1.0], offsets=[0, 1, 2], shape=(398, 400))
    ipm.QP(bends.T @ bends - 1e-4 * sp.eye_array(400), np.ones(400))
    with pytest.raises(ipm.InputError, match="not convex"):
        ipm.QP(bends.T @ bends - 2e-4 * sp.eye_array(400), np.ones(400))


def test_a_little_curvature_is_not_unbounded():
    result = ipm.solve(ipm.QP(np.diag([1e-10, 1]), [-1, -1], [[1, 1]], 0), presolve=False)
    assert (result.status, result.objective) == ("optimal", pytest.approx(-5e9))


def test_curvature_does_not_pass_for_a_ray(monkeypatch):
    """cᵀx is below bᵀy at this optimum, by xᵀQx. The solves need no more digits for that."""
    asked, weights = [], linear.error_weights
    monkeypatch.setattr(
        linear, "error_weights", lambda *given: asked.append(given[-1]) or weights(*given)
    )
    problem = ipm.QP(np.diag([1.0, 2.0]), [0, 0], [[1, 1]], 3, 3)
    assert_optimal(problem, ipm.solve(problem, presolve=False), 3)
    assert asked and not asked[-1]
