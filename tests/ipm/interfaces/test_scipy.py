from collections import Counter

import numpy as np
import pytest
import scipy.sparse as sp
from scipy import optimize

import ipm

SIDES = "ineqlin", "eqlin", "lower", "upper"
SMALL = {
    "c": [-1, 4],
    "A_ub": [[-3, 1], [1, 2]],
    "b_ub": [6, 4],
    "bounds": [(None, 12), (-3, None)],
}


def random_lp(seed):
    """Small whole numbers, which give ties and dependent rows, for every third seed."""
    rng = np.random.default_rng(seed)
    n, inequalities, equalities = rng.integers(1, 12), rng.integers(0, 10), rng.integers(0, 4)

    def draw(*shape):
        return rng.normal(size=shape) if seed % 3 else rng.integers(-2, 3, shape).astype(float)

    A_ub, A_eq = (draw(m, n) * (rng.random((m, n)) < 0.7) for m in (inequalities, equalities))
    x, shift = draw(n), rng.random() < 0.3
    lower = np.where(rng.random(n) < 0.7, x - abs(draw(n)), -np.inf)
    upper = np.where(rng.random(n) < 0.5, x + abs(draw(n)), np.inf)
    return {
        "c": draw(n),
        "A_ub": A_ub if seed % 2 else sp.csr_array(A_ub),
        "b_ub": A_ub @ x + abs(draw(inequalities)) - 3 * shift,
        "A_eq": A_eq,
        "b_eq": A_eq @ x + shift * draw(equalities),
        "bounds": np.column_stack((lower, upper)),
    }


def has_unique_marginals(lp, result):
    """They are unique if the active constraints are independent."""
    identity = np.eye(len(result.x))
    normals = sp.csr_array(lp["A_ub"]).toarray(), lp["A_eq"], identity, identity
    active = np.vstack(
        [rows[result[side].residual < 1e-7] for rows, side in zip(normals, SIDES, strict=True)]
    )
    return len(active) == 0 or np.linalg.matrix_rank(active) == len(active)


def test_500_random_lps_agree_with_scipy():
    seen = Counter()
    for seed in range(500):
        lp = random_lp(seed)
        # With presolve, HiGHS may call an unbounded problem infeasible.
        expected = optimize.linprog(**lp, options={"presolve": False})
        seen[expected.status] += 1
        unique = expected.success and has_unique_marginals(lp, expected)
        seen["unique"] += unique
        for method in ("highs",) if seed % 5 else ("highs", "interior-point"):
            result = ipm.linprog(**lp, method=method, threads=1)
            assert (result.status, result.success) == (expected.status, expected.success), seed
            if expected.success:
                assert result.fun == pytest.approx(expected.fun, rel=1e-7, abs=1e-7), seed
            for side in SIDES if unique else ():
                marginals = pytest.approx(expected[side].marginals, rel=1e-5, abs=1e-5)
                assert result[side].marginals == marginals, (seed, side)
    assert min(seen[key] for key in (0, 2, 3, "unique")) >= 50


def test_every_field_matches():
    lp = SMALL | {"A_eq": [[1, 1]], "b_eq": 3}
    result, expected = ipm.linprog(**lp), optimize.linprog(**lp)
    assert isinstance(result, optimize.OptimizeResult)
    for key in ("x", "fun", "slack", "con"):
        assert result[key] == pytest.approx(expected[key])
    for side in SIDES:
        assert result[side].residual == pytest.approx(expected[side].residual)
    none = ipm.linprog([1], [[1]], [-1])
    assert (none.status, none.x, none.fun, none.slack, none.lower.marginals) == (2, *[None] * 4)


@pytest.mark.parametrize(
    "bounds",
    [None, [], (1, 2), [(1, None)], [[1], [2]], (None, 1), (2, 1), (np.inf, None), [(0, 1)] * 3],
)
def test_the_forms_of_bounds(bounds):
    result, expected = (f([1, 2, 3], bounds=bounds) for f in (ipm.linprog, optimize.linprog))
    assert (result.status, result.fun) == (expected.status, pytest.approx(expected.fun))


def test_the_answer_is_a_vertex_unless_asked_otherwise():
    lp = [1, 1, 1], None, None, [[1, 1, 1]], [1]
    assert sorted(ipm.linprog(*lp).x) == [0, 0, 1]
    inside = ipm.linprog(*lp, method="interior-point", presolve=False)
    assert inside.x == pytest.approx([1 / 3] * 3)


def test_options_callback_and_start(capsys):
    steps, plain = [], {"presolve": 0, "time_limit": None}
    result = ipm.linprog(**SMALL, options=plain | {"maxiter": 1}, callback=steps.append)
    assert (result.status, result.nit, [step.nit for step in steps]) == (1, 1, [0, 1])
    assert capsys.readouterr().err == ""
    loose = ipm.linprog(**SMALL, options=plain | {"tol": 1e-2, "disp": True}, x0=[9, -3])
    assert "0.01" in loose.message
    assert "optimal" in capsys.readouterr().err.lower()
    assert ipm.linprog(**SMALL, options=ipm.Options(time_limit=0, presolve=False)).status == 1
    with pytest.warns(optimize.OptimizeWarning, match="mip_rel_gap"):
        assert ipm.linprog(**SMALL, options={"mip_rel_gap": 0}).success
    assert ipm.linprog(**SMALL, integrality=1, relax=True).fun == -22


@pytest.mark.parametrize(
    "options", [{}, {"presolve": False}, {"homogeneous": True}, {"finite_termination": True}]
)
def test_the_callback_sees_the_users_variables_and_changes_nothing(options):
    attempts, converged = set(), 0
    for seed in range(60):
        lp, steps = random_lp(seed) | {"method": "interior-point", "options": options}, []
        result, plain = ipm.linprog(**lp, callback=steps.append), ipm.linprog(**lp)
        assert (result.status, result.nit, result.fun) == (plain.status, plain.nit, plain.fun)
        for step in steps:
            rounding = 1e-13 * (1 + abs(step.x).sum())
            assert step.fun == pytest.approx(lp["c"] @ step.x)
            assert step.slack == pytest.approx(lp["b_ub"] - lp["A_ub"] @ step.x, abs=rounding)
            assert step.con == pytest.approx(lp["b_eq"] - lp["A_eq"] @ step.x, abs=rounding)
            assert (step.status, step.phase, step.success) == (0, 1, False)
            attempts.add(step.message.partition(",")[0])
        if steps and result.success:
            converged += 1
            assert steps[-1].nit == result.nit
            assert steps[-1].x == pytest.approx(result.x, rel=1e-4, abs=1e-4), seed
    assert converged >= 10
    assert {"cold start", "feasibility problem"} <= attempts


def test_the_callback_is_never_shown_a_ray_as_a_point(monkeypatch):
    """The first attempts are made to miss the ray, so that an auxiliary problem must find it."""
    monkeypatch.setattr("ipm.driver.verify.LinearCheck.certificate", lambda *_: None)
    steps = []
    result = ipm.linprog([-1, -1], [[1, -1]], [1], callback=steps.append, presolve=False)
    rays = [k for k, step in enumerate(steps) if step.message.startswith("steepest ray")]
    assert result.status == 3 and len(rays) > 1
    assert all((steps[k].x == steps[rays[0] - 1].x).all() for k in rays)


def test_the_callback_may_stop_the_solve_spoil_x_or_be_scipys_own(capsys):
    lp = SMALL | {"presolve": False}
    stopped = ipm.linprog(**lp, callback=lambda step: step.nit == 2)
    assert (stopped.status, stopped.nit) == (1, 2)
    assert ipm.linprog(**lp, callback=lambda step: step.x.fill(np.nan)).fun == -22
    assert ipm.linprog(**lp, callback=optimize.linprog_verbose_callback).success
    assert "Current Solution Vector" in capsys.readouterr().out


def test_without_a_callback_no_iterate_is_restored_for_one(monkeypatch):
    monkeypatch.delattr("ipm.driver.verify.LinearCheck.variables")
    assert ipm.linprog(**SMALL, presolve=False).nit > 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"b_ub": [1]}, "b_ub has 1 entries, but A_ub has 2 rows"),
        ({"b_eq": [1]}, "A_eq has 0 rows"),
        ({"A_ub": [[1, 2, 3]]}, "A_ub must be a matrix with 2 columns"),
        ({"c": [1, np.nan]}, r"c\[1\] is nan"),
        ({"bounds": [(0, 1)] * 3}, "one pair or 2 pairs"),
        ({"bounds": [(0, 1), (0,)]}, "pairs of numbers"),
        ({"method": "newton"}, "method must be"),
        ({"options": 3}, "options must be"),
        ({"callback": 3}, "callback must be"),
        ({"integrality": [0, 1]}, "integer"),
        ({"integrality": 2, "relax": True}, "semi-continuous"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(ipm.InputError, match=message):
        ipm.linprog(**SMALL | change)
