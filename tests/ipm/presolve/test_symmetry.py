"""Folding, and the answers, rays, starts and vertices that pass through it."""

import numpy as np
import pytest
import scipy.sparse as sp

import ipm
from ipm.checks.optimality import assess
from ipm.checks.rays import improvement_proof, infeasibility_proof
from ipm.presolve import symmetry
from ipm.presolve.chain import simplify
from ipm.presolve.symmetry import Folded, folded
from ipm.scaling.units import find_units
from tests.ipm.presolve.test_presolved import lp_with_ties
from tests.problems import planted_lp, quadratic

inf = np.inf


def fold(problem, check_time=lambda: None):
    return folded(problem, find_units(problem), check_time)


def unfolded(small, seed, sizes=(6, 12, 18)):
    """A shuffled LP with a class for each line of `small`, and the same status and objective."""
    rng = np.random.default_rng(seed)
    heights, widths = (rng.choice(sizes, count) for count in small.A.shape)
    A = small.A.toarray()

    def block(i, j):
        """Each row sums to the entry, and the columns have equal sums."""
        height, width = heights[i], widths[j]
        k = np.arange(np.lcm(height, width))
        ones = np.zeros((height, width))
        ones[k % height, k % width] = height / len(k)
        return A[i, j] * (3 * ones - 2 * np.roll(ones, rng.integers(width), axis=1))

    whole = np.block([[block(i, j) for j in range(len(widths))] for i in range(len(heights))])
    rows, columns = (rng.permutation(count) for count in whole.shape)
    row_class = np.repeat(np.arange(len(heights)), heights)[rows]
    column_class = np.repeat(np.arange(len(widths)), widths)[columns]
    return ipm.LP(
        (small.c / widths)[column_class],
        whole[rows][:, columns],
        small.row_lower[row_class],
        small.row_upper[row_class],
        small.lower[column_class],
        small.upper[column_class],
        offset=small.offset,
        maximize=small.maximize,
    )


def path(nodes):
    """Cover the edges of a path. Its mirror symmetry shows only after nodes / 4 rounds."""
    edges = sp.eye_array(nodes - 1, nodes) + sp.eye_array(nodes - 1, nodes, k=1)
    return ipm.LP(np.ones(nodes), edges, 1)


def test_every_status_survives_with_ranges_free_columns_and_either_sense():
    statuses = set()
    for seed in range(100):
        small = lp_with_ties(seed)
        problem, expected = unfolded(small, seed), ipm.solve(small, threads=1)
        if not (step := fold(problem)):
            assert not small.A.nnz
            continue
        assert (np.array(step.problem.A.shape) <= small.A.shape).all()
        result = ipm.solve(step.problem, threads=1)
        assert result.status == expected.status == ipm.solve(problem, threads=1).status
        statuses.add(result.status)
        if result.status == "infeasible":
            assert infeasibility_proof(problem, step.restore_weights(result.ray), 1e-8) is not None
        elif result.status == "unbounded":
            assert improvement_proof(problem, step.restore_direction(result.ray), 1e-8) is not None
        else:
            answer = assess(problem, *step.restore(result.x, result.y), 1e-8)
            assert answer.error <= 1e-7
            assert answer.objective == pytest.approx(expected.objective, rel=1e-6, abs=1e-6)
    assert statuses == {"optimal", "infeasible", "unbounded"}


def test_a_ray_that_the_reductions_find_is_unfolded():
    kinds = set()
    for seed in range(60):
        problem = unfolded(lp_with_ties(seed), seed)
        reduction, weights, direction = simplify(problem, find_units(problem), 1e-8, lambda: None)
        if reduction.steps and isinstance(reduction.steps[-1], Folded):
            if weights is not None:
                assert infeasibility_proof(problem, weights, 1e-8) is not None
                kinds.add("weights")
            if direction is not None:
                assert improvement_proof(problem, direction, 1e-8) is not None
                kinds.add("direction")
    assert kinds == {"weights", "direction"}


@pytest.mark.parametrize("seed", range(4))
def test_crossover_and_warm_starts(seed):
    small, objective = planted_lp(seed, 8, 12, 0.4)
    problem = unfolded(small, seed)
    cold, vertex = ipm.solve(problem), ipm.solve(problem, crossover=True)
    basic = sum(each == "basic" for each in (*vertex.basis.rows, *vertex.basis.columns))
    assert basic == problem.A.shape[0]
    warm = ipm.solve(problem, start=cold)
    assert warm.iterations < cold.iterations
    for result in (cold, vertex, warm, ipm.solve(problem, start={"x": vertex.x, "y": vertex.y})):
        assert result.status == "optimal"
        assert result.objective == pytest.approx(objective, rel=1e-6)

    step = fold(problem)
    assert assess(step.problem, *step.reduce(vertex.x, vertex.y), 1e-8).error <= 1e-7


@pytest.mark.parametrize("sense", [1, -1])
def test_a_diagonal_q_is_folded_and_tells_columns_apart(sense):
    linear = path(400)
    linear.c, linear.maximize = sense * linear.c, sense < 0
    diagonal = np.arange(400) * np.arange(400)[::-1] % 3
    problem = quadratic(sense * sp.diags_array(diagonal * 1.0), linear)
    assert fold(problem).problem.A.shape == (200, 200)
    result = ipm.solve(problem)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(ipm.solve(problem, presolve=False).objective)
    assert fold(quadratic(sense * sp.diags_array(np.arange(400.0)), linear)) is None
    assert fold(quadratic(sense * (linear.A.T @ linear.A), linear)) is None


def coarsest(problem):
    """The numbers of classes, by the definition."""

    def numbered(keys):
        numbers = {}
        return [numbers.setdefault(key, len(numbers)) for key in keys]

    def refined(own, matrix, crossing):
        entries = (sorted((crossing[k], line[k]) for k in line.nonzero()[0]) for line in matrix)
        return numbered(zip(own, map(tuple, entries), strict=True))

    A, rows = problem.A.toarray(), numbered(zip(problem.row_lower, problem.row_upper, strict=True))
    columns, before = numbered(problem.c), None
    while before != (before := (max(rows) + 1, max(columns) + 1)):
        rows, columns = refined(rows, A, columns), refined(columns, A.T, rows)
    return before


@pytest.mark.parametrize("seed", range(20))
def test_the_partition_is_the_coarsest(seed):
    rng = np.random.default_rng(seed)
    parents = np.maximum(np.arange(50) - rng.choice([0, 0, 0, 1, 9], 50), 0)
    tree = np.eye(50, 51, 1) + np.eye(51)[parents]
    problem = ipm.LP(np.ones(102), sp.block_diag([tree, rng.permutation(tree)]), 1)
    assert fold(problem).problem.A.shape == coarsest(problem)


def test_work_is_linear_when_refinement_takes_many_rounds():
    looks = []
    assert fold(path(100_000), lambda: looks.append(1)).problem.A.shape == (50_000, 50_000)
    assert len(looks) < 10


def test_without_symmetry_it_stops_early():
    rng, looks = np.random.default_rng(0), []
    A = rng.random((200, 300)) < 0.05
    assert fold(ipm.LP(rng.random(300), A, 1), lambda: looks.append(1)) is None
    assert not looks
    assert fold(ipm.LP(np.ones(300), A, 1), lambda: looks.append(1)) is None
    assert len(looks) <= 2


@pytest.mark.parametrize("part", ["c", "upper", "row_lower", "entry"])
def test_the_last_digit_breaks_symmetry(part):
    problem = path(100)
    values = problem.A.data if part == "entry" else getattr(problem, part)
    values[0] = np.nextafter(values[0], 0)
    assert fold(problem) is None


@pytest.mark.parametrize(
    ("c", "A", "accepted"),
    [
        ([1, 1], [[1, 2], [2, 1]], True),
        ([1, 2], [[1, 2], [2, 1]], False),
        ([1, 1], [[1, 2], [1, 2]], False),
        ([1, 1], [[1, 1], [2, 2]], False),
        ([1, 1], [[1, 0], [0, 0]], False),
    ],
)
def test_a_collision_of_hashes_is_caught(monkeypatch, c, A, accepted):
    problem, same = ipm.LP(c, A, 1), np.zeros(2, np.int32)
    monkeypatch.setattr(symmetry, "refine", lambda *_: (same, same, problem.A.T.tocsc()))
    assert (fold(problem) is not None) == accepted


def test_entries_that_cancel_leave_none():
    A = sum(a * np.roll(np.eye(9), k, axis=1) for k, a in enumerate([0.1, 0.2, -0.3]))
    reduced = fold(ipm.LP(np.ones(9), A, 0, 0)).problem
    assert (reduced.A.shape, reduced.A.nnz) == ((1, 1), 0)
