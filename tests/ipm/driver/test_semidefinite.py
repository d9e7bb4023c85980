from math import inf, sqrt

import numpy as np
import pytest
import scipy.sparse as sp

import ipm
from ipm.driver import retries
from tests.problems import GENERAL_ALGORITHMS

DIRECTIONS = ["hkm", "nt", "aho"]


def inner(first, second):
    return sum((a * b).sum() for a, b in zip(first, second, strict=True))


def combination(A, y):
    return [
        sum(weight * blocks[j] for weight, blocks in zip(y, A, strict=True))
        for j in range(len(A[0]))
    ]


def least_eigenvalue(blocks):
    return min(np.linalg.eigvalsh(each)[0] if each.ndim == 2 else each.min() for each in blocks)


def planted_sdp(seed, orders=(4, 4, 7), count=12, density=1.0, sense=1):
    """Dense blocks, a diagonal one and a free one, round a known solution."""
    rng = np.random.default_rng(seed)

    def symmetric(order):
        half = rng.normal(size=(order, order)) * (rng.random((order, order)) < density)
        return half + half.T

    X, S = [], []
    for order in orders:
        Q = np.linalg.qr(rng.normal(size=(order, order)))[0]
        X.append(Q[:, :2] @ Q[:, :2].T)
        S.append(Q[:, 2:] @ Q[:, 2:].T)
    X += [np.array([1.0, 0, 0]), rng.normal(size=2)]
    S += [np.array([0.0, 2, 1]), np.zeros(2)]
    A = [[*map(symmetric, orders), rng.normal(size=3), rng.normal(size=2)] for _ in range(count)]
    A[0] = [*map(np.eye, orders), np.ones(3), np.zeros(2)]
    C = [sense * (a + s) for a, s in zip(combination(A, rng.normal(size=count)), S, strict=True)]
    return C, A, np.array([inner(blocks, X) for blocks in A]), inner(C, X)


def assert_solves(C, A, b, objective, sense=1, **options):
    result = ipm.solve(ipm.SDP(C, A, b, maximize=sense < 0, free=[len(C) - 1]), **options)
    assert result.status == "optimal", result.message
    assert [result.objective, inner(C, result.X), b @ result.y] == pytest.approx(
        [objective] * 3, 1e-6, 1e-6
    )
    assert [inner(blocks, result.X) for blocks in A] == pytest.approx(b, abs=1e-6)
    for c, a, s in zip(C, combination(A, result.y), result.S, strict=True):
        assert s == pytest.approx(sense * (c - a), abs=1e-9)
    assert least_eigenvalue(result.X[:-1] + result.S[:-1]) > -1e-6
    assert abs(result.S[-1]).max() < 1e-6
    assert len(result.dimacs) == 6
    assert max(map(abs, result.dimacs)) <= 1e-8


def assert_optimality_conditions(problem, result, tolerance):
    """Primal and dual feasibility and a small gap, computed from X and y alone."""
    assert result.status == "optimal", result.message
    C, *A = (
        [block.toarray() if sp.issparse(block) else block for block in blocks]
        for blocks in [problem.C, *problem.A]
    )
    b, sense = problem.b, -1 if problem.maximize else 1
    S = [sense * (c - a) for c, a in zip(C, combination(A, result.y), strict=True)]
    residual = np.linalg.norm([inner(blocks, result.X) for blocks in A] - b)
    assert max(residual, -least_eigenvalue(result.X)) <= tolerance * (1 + abs(b).max())
    assert -least_eigenvalue(S) <= tolerance * (1 + max(abs(c).max() for c in C))
    primal, dual = inner(C, result.X), b @ result.y
    assert abs(primal - dual) <= tolerance * (1 + abs(primal) + abs(dual))
    assert result.objective == pytest.approx(primal)


@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize("seed", range(6))
def test_every_kind_of_block(seed, direction):
    sense = (-1) ** seed
    assert_solves(*planted_sdp(seed, sense=sense), sense, direction=direction)


@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize("density", [0.002, 0.5])
def test_large_blocks(direction, density):
    assert_solves(*planted_sdp(0, (40, 90), 8, density), direction=direction)


@pytest.mark.parametrize("algorithm", GENERAL_ALGORITHMS)
def test_every_method(algorithm):
    assert_solves(*planted_sdp(1, (3,), 5), algorithm=algorithm)


@pytest.mark.parametrize("direction", DIRECTIONS)
def test_the_lovasz_number_of_the_five_cycle(direction):
    edges = [sp.coo_array(([1, 1], ([i, (i + 1) % 5], [(i + 1) % 5, i])), (5, 5)) for i in range(5)]
    problem = ipm.SDP(
        [np.ones((5, 5))], [[np.eye(5)], *([edge] for edge in edges)], [1] + [0] * 5, maximize=True
    )
    assert ipm.solve(problem, direction=direction).objective == pytest.approx(sqrt(5), 1e-7)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("as_block", [np.array, np.diag])
def test_a_diagonal_sdp_is_an_lp(seed, as_block):
    rng = np.random.default_rng(seed)
    A, c = rng.normal(size=(6, 15)), rng.random(15)
    b = A @ rng.random(15)
    linear = ipm.solve(ipm.LP(c, A, b, b))
    result = ipm.solve(ipm.SDP([as_block(c)], [[as_block(row)] for row in A], b))
    assert result.objective == pytest.approx(linear.objective, abs=1e-7)
    assert result.y == pytest.approx(linear.y, abs=1e-4)


def test_many_small_blocks_make_a_sparse_schur_complement():
    count, corner = 60, np.diag([1.0, 0])
    A = [
        [np.eye(2) if j == k else corner if j == k + 1 else None for j in range(count)]
        for k in range(count)
    ]
    problem = ipm.SDP([np.array([[1, 1], [1, 2]])] * count, A, np.ones(count))
    result = ipm.solve(problem)
    assert_optimality_conditions(problem, result, 1e-8)
    assert result.kkt.figures["nonzeros"] == 2 * count - 1


@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize("seed", range(5))
def test_rays(seed, sense):
    C, A, b, _ = planted_sdp(seed, sense=sense)
    C, A = C[:-1], [blocks[:-1] for blocks in A]
    b[0] = -1  # a negative trace
    result = ipm.solve(ipm.SDP(C, A, b, maximize=sense < 0))
    assert result.status == "infeasible"
    assert b @ result.ray > 1e-6
    assert least_eigenvalue(combination(A, -result.ray)) > -1e-8

    result = ipm.solve(ipm.SDP([-sense * each for each in A[0]], A[1:], b[1:], maximize=sense < 0))
    assert result.status == "unbounded"
    assert [inner(blocks, result.ray) for blocks in A[1:]] == pytest.approx(0 * b[1:], abs=1e-6)
    assert [inner(blocks, result.X) for blocks in A[1:]] == pytest.approx(b[1:], abs=1e-6)
    assert least_eigenvalue(result.ray + result.X) > -1e-8


def test_an_improving_ray_without_a_feasible_point_is_infeasible():
    assert (
        ipm.solve(ipm.SDP([np.array([0, -1])], [[np.array([1, 0])]], [-1])).status == "infeasible"
    )


def test_corner_cases():
    one = [np.eye(2)]
    assert ipm.solve(ipm.SDP(one, [], [])).objective == pytest.approx(0, abs=1e-7)
    assert ipm.solve(ipm.SDP([-np.eye(2)], [], [])).status == "unbounded"
    assert ipm.solve(ipm.SDP(one, [one, [None]], [1, 1])).status == "infeasible"
    assert ipm.solve(ipm.SDP(one, [one, one], [1, 2])).status == "infeasible"
    assert ipm.solve(ipm.SDP(one, [one, one, [None]], [1, 1, 0])).objective == pytest.approx(1)
    assert ipm.solve(ipm.SDP([[2]], [[[1]]], [-3], free=[0])).objective == pytest.approx(-6)


def test_a_bisection_bound_has_no_interior():
    """Xe = 0, so that one entry of the Schur complement is all cancellation."""
    size = 60
    edges = np.triu(np.random.default_rng(0).random((size, size)) < 0.08, 1) * 1.0
    laplacian = np.diag((edges + edges.T).sum(axis=0)) - edges - edges.T
    A = [[np.ones((size, size))], *([np.diag(unit)] for unit in np.eye(size))]
    problem = ipm.SDP([laplacian], A, np.r_[0, np.ones(size)])
    result = ipm.solve(problem, tolerance=1e-7)
    assert_optimality_conditions(problem, result, 1e-7)
    assert result.iterations < 25


def test_an_unattained_dual_optimum_is_reached_with_qr_factors():
    """Two rows of X must be 0 in a rotated basis, so the gap is the root of the residual."""
    rng = np.random.default_rng(0)
    Q = np.linalg.qr(rng.normal(size=(8, 8)))[0]
    A = [[each + each.T] for each in rng.normal(size=(12, 8, 8))]
    A[0], A[1] = [A[2][0] + Q[:, :2] @ Q[:, :2].T], [np.eye(8)]
    b = [inner(blocks, [Q[:, 2:] @ Q[:, 2:].T]) for blocks in A]
    problem = ipm.SDP(A.pop(), A, b[:-1])
    assert_optimality_conditions(problem, ipm.solve(problem, tolerance=5e-8), 5e-8)
    for backend, uses_qr in ("auto", True), ("dense", False):
        assert (
            "QR" in str(ipm.solve(problem, tolerance=1e-12, backend=backend).history)
        ) == uses_qr


@pytest.mark.parametrize("seed", range(3))
def test_qr_factors_take_every_kind_of_block_and_dependent_constraints(monkeypatch, seed):
    monkeypatch.setattr(retries, "semidefinite", lambda: [(retries.Attempt(), True)])
    C, A, b, objective = planted_sdp(seed)
    A.append(combination(A[:2], [0.3, -2]))
    assert_solves(C, A, np.r_[b, 0.3 * b[0] - 2 * b[1]], objective)


def test_a_ray_whose_entries_must_cancel_beside_a_zero_diagonal():
    """X₁₂ is at most 1/6 and at least 1/4, and no constraint holds X₂₂."""
    A = [
        [np.array([[0, 3], [3, 0]]), np.array([0, 1])],
        [np.array([[-4, 2], [2, 0]]), np.array([-1, 0])],
    ]
    result = ipm.solve(ipm.SDP([np.array([[0, 2], [2, 0]]), np.zeros(2)], A, [1, 1]))
    assert result.status == "infeasible"
    assert result.ray == pytest.approx([-2 / 3, 1], rel=1e-12)


def test_a_duality_gap_is_never_called_optimal():
    C = [np.diag([1, 0, 0])]
    A = [[np.diag([0, 1, 0])], [np.array([[1, 0, 0], [0, 0, 1], [0, 1, 0]])]]
    result = ipm.solve(ipm.SDP(C, A, [0, 1]), tolerance=1e-12)
    assert result.status == "inaccurate"
    assert max(map(abs, result.dimacs)) < inf


@pytest.mark.parametrize(
    ("C", "A", "free", "cause"),
    [
        ([[[1, 2], [0, 1]]], [[np.eye(2)]], (), r"C\[0\] must be symmetric"),
        ([np.eye(2)], [[np.eye(3)]], (), r"A\[0\]\[0\] has shape \(3, 3\)"),
        ([np.eye(2)], [[]], (), r"A\[0\] must have one block for each block of C"),
        ([np.eye(2)], [], (), "one matrix for each entry of b"),
        (np.eye(2), [[np.eye(2)]], (), "C must be a list"),
        ([np.eye(2)], [[np.eye(2)]], [0], "indices of 1-D blocks"),
        ([sp.eye_array(10**6)], [[None]], (), "GB of memory"),
    ],
)
def test_bad_input(C, A, free, cause):
    with pytest.raises(ipm.InputError, match=cause):
        ipm.solve(ipm.SDP(C, A, [1], free=free))


def test_the_attributes_give_the_arguments_back():
    C, A, b, _ = planted_sdp(0)
    problem = ipm.SDP(C, A, b)
    assert len(problem.A) == len(A)
    assert problem.A[-1][0].toarray() == pytest.approx(A[-1][0])
    assert problem.C[-1] == pytest.approx(C[-1])


#: SDPLIB's optimal values, which it gives to seven digits.
SDPLIB = {
    "truss1": -8.999996,
    "truss4": -9.009996,
    "control1": 17.78463,
    "theta1": 23.0,
    "mcp100": 226.1574,
}


@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize("name", SDPLIB)
def test_public_problems(public, name, direction):
    problem = ipm.read(*public(f"sdplib/{name}.dat-s.gz"))
    result = ipm.solve(problem, direction=direction, tolerance=1e-7)
    assert_optimality_conditions(problem, result, 1e-7)
    assert result.objective == pytest.approx(SDPLIB[name], rel=1e-6)


@pytest.mark.parametrize("name", ["hinf1", "hinf2", "hinf3", "qap6"])
def test_public_problems_without_an_interior(public, name):
    problem = ipm.read(*public(f"sdplib/{name}.dat-s.gz"))
    assert_optimality_conditions(problem, ipm.solve(problem, tolerance=1e-7), 1e-7)


@pytest.mark.parametrize("threads", [1, 3])
def test_threads_share_a_large_block(threads):
    assert_solves(*planted_sdp(0, orders=(101,), count=40), threads=threads)
