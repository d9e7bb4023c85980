"""Conic programs with a planted solution or ray."""

import numpy as np
import pytest
import scipy.sparse as sp

import ipm
from ipm.cones import Exponential, Nonnegative, Power, SecondOrder, Semidefinite, Zero
from tests.problems import planted_lp, planted_qp

MIXED = [SecondOrder(3), Zero(2), Exponential(), Semidefinite(3), Nonnegative(4), Power(0.3)]
MIXED += [SecondOrder(12), Exponential()]


def svec(matrix):
    j, i = np.tril_indices(len(matrix))
    return matrix[i, j] * np.where(i == j, 1, np.sqrt(2))


def complementary_pair(cone, rng):
    """A point on the cone's boundary, and the normal there."""
    u, v = rng.uniform(0.5, 2, 2)
    if isinstance(cone, Zero):
        return np.zeros(cone.n), rng.normal(size=cone.n)
    if isinstance(cone, Nonnegative):
        active = rng.random(cone.n) < 0.5
        return u * ~active, v * active
    if isinstance(cone, SecondOrder):
        tail = rng.normal(size=cone.n - 1)
        return u * np.r_[np.linalg.norm(tail), tail], v * np.r_[np.linalg.norm(tail), -tail]
    if isinstance(cone, Exponential):
        t = rng.normal()
        return u * np.array([t, 1, np.exp(t)]), v * np.array([-1, t - 1, np.exp(-t)])
    if isinstance(cone, Power):
        mean = u**cone.alpha * v ** (1 - cone.alpha)
        return np.array([u, v, mean]), np.array([cone.alpha / u, (1 - cone.alpha) / v, -1 / mean])
    basis = np.linalg.qr(rng.normal(size=(cone.order,) * 2))[0]
    return svec(np.outer(basis[0], basis[0])), svec(basis[1:].T @ basis[1:])


def planted(seed, cones=MIXED, status="optimal", quadratic=False):
    rng = np.random.default_rng(seed)
    s, y = map(np.concatenate, zip(*(complementary_pair(c, rng) for c in cones), strict=True))
    n = len(s) // 2
    A, x = rng.normal(size=(len(s), n)), rng.normal(size=n)
    A[:2] = -2 * np.eye(n)[:2]  # rows that define their columns
    Q = np.diag(np.arange(n) % 2 * 1.0) if quadratic else np.zeros((n, n))
    b, c = A @ x + s, -A.T @ y - Q @ x
    inside = np.concatenate([type(k).batch([k]).centre()[0] * (type(k) is not Zero) for k in cones])
    if status == "infeasible":
        y = y + inside
        A -= np.outer(y, y @ A) / (y @ y)
        b, c = b - y * (b @ y + 1) / (y @ y), -A.T @ inside
    elif status == "unbounded":
        A[:, 0], c[0] = -inside, -1
        b = A @ x + inside
    problem = ipm.ConicProgram(c, A, b, cones, Q=Q if quadratic else None)
    return problem, x @ Q @ x / 2 + c @ x


def assert_optimal(problem, result, objective):
    assert result.status == "optimal", result.message
    assert result.objective == pytest.approx(objective, rel=1e-6, abs=1e-6)
    gradient = problem.c if problem.Q is None else problem.c + problem.Q @ result.x
    assert (-1 if problem.maximize else 1) * gradient == pytest.approx(
        -problem.A.T @ result.y, abs=1e-5
    )
    assert result.s == pytest.approx(problem.b - problem.A @ result.x)


OPTIONS = [
    {},
    {"presolve": False},
    {"direction": "nt"},
    {"correctors": 3},
    {"algorithm": "long-step"},
    *({"formulation": name} for name in ("normal", "bordered", "augmented", "unreduced")),
    *({"backend": name} for name in ("qdldl", "dense", "superlu")),
]


@pytest.mark.parametrize("quadratic", [False, True])
@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_every_cone_in_one_problem(options, quadratic):
    problem, objective = planted(0, quadratic=quadratic)
    assert_optimal(problem, ipm.solve(problem, **options), objective)


@pytest.mark.parametrize("options", [{"homogeneous": False}, {"formulation": "dual"}], ids=str)
def test_second_order_cones_alone(options):
    problem, objective = planted(1, [SecondOrder(n) for n in (3, 3, 5, 30)])
    assert_optimal(problem, ipm.solve(problem, **options), objective)


@pytest.mark.parametrize("status", ["optimal", "infeasible", "unbounded"])
def test_any_units_give_the_same_answer(status):
    for seed in range(8):
        problem, objective = planted(seed, status=status)
        rng, sizes = np.random.default_rng(seed), [cone.size for cone in MIXED]
        R, C, (w,) = (10 ** rng.uniform(-8, 8, k) for k in (len(sizes), len(problem.c), 1))
        R = R.repeat(sizes)
        A = problem.A * R[:, None] * C
        result = ipm.solve(ipm.ConicProgram(w * problem.c * C, A, problem.b * R, MIXED))
        assert result.status == status, (seed, result.message)
        if status == "optimal":
            assert result.objective / w == pytest.approx(objective, rel=1e-6, abs=1e-6)
        elif status == "infeasible":
            y = result.ray * R
            assert abs(problem.A.T @ y).max() <= -1e-6 * problem.b @ y
        else:
            assert problem.c @ (result.ray * C) < 0


@pytest.mark.parametrize("make", [planted_lp, planted_qp])
@pytest.mark.parametrize("seed", range(4))
def test_an_lp_or_qp_as_a_conic_program(make, seed):
    p, objective = make(seed)
    whole = sp.vstack([p.A, sp.eye_array(len(p.c))])
    b = np.r_[p.row_upper, p.upper, -p.row_lower, -p.lower]
    objectives = {"Q": p.Q, "offset": p.offset, "maximize": p.maximize}
    problem = ipm.ConicProgram(
        p.c, sp.vstack([whole, -whole]), b, [Nonnegative(len(b))], **objectives
    )
    assert_optimal(problem, ipm.solve(problem), objective)


def test_an_sdp_as_a_conic_program():
    C = np.random.default_rng(0).normal(size=(6, 6))
    C, units = C + C.T, [np.diag(row) for row in np.eye(6)]
    expected = ipm.solve(ipm.SDP([C], [[each] for each in units], np.ones(6))).objective
    A = np.vstack([*map(svec, units), -np.eye(21)])
    problem = ipm.ConicProgram(
        svec(C), A, np.r_[np.ones(6), np.zeros(21)], [Zero(6), Semidefinite(6)]
    )
    assert_optimal(problem, ipm.solve(problem), expected)


def test_presolve_leaves_the_cones_columns_alone():
    """max x₀ with x₁ = 1, x₂ = x₃ and x₃ <= e², over the exponential cone."""
    A = np.vstack([-np.eye(4)[:3], [0, 1, 0, 0], [0, 0, 1, -1], [0, 0, 0, 1]])
    cones = [Exponential(), Zero(2), Nonnegative(1)]
    problem = ipm.ConicProgram(np.eye(4)[0], A, [0, 0, 0, 1, 0, np.e**2], cones, maximize=True)
    assert_optimal(problem, ipm.solve(problem), 2)


def test_a_warm_start_saves_iterations():
    problem, _ = planted(2, [SecondOrder(4)] * 20 + [Exponential()] * 5)
    cold = ipm.solve(problem)
    problem.b[-15:] *= 1.001
    warm, again = ipm.solve(problem, start=cold), ipm.solve(problem)
    assert_optimal(problem, warm, again.objective)
    assert warm.iterations < again.iterations


@pytest.mark.parametrize("threads", [1, 2, 3])
def test_threads_share_many_cones_of_mixed_sizes(threads):
    """The nearest point to p in each cone's interior is p itself, so the least ‖x - p‖² is 0."""
    rng = np.random.default_rng(0)
    sizes = rng.choice([3, 4, 7, 40], 2000)
    target = rng.normal(size=sizes.sum())
    target[sizes.cumsum() - sizes] = 20.0
    identity = sp.eye_array(len(target), format="csc")
    cones = [SecondOrder(size) for size in sizes]
    problem = ipm.ConicProgram(-target, -identity, 0 * target, cones, Q=identity)
    result = ipm.solve(problem, threads=threads)
    assert result.status == "optimal"
    assert result.x == pytest.approx(target, abs=1e-3)
