"""The status and the relative accuracy of an SDP do not depend on its units."""

from typing import NamedTuple

import numpy as np
import pytest

import ipm
from ipm.checks.semidefinite import Operator
from ipm.scaling.semidefinite import find_block_units

#: Two matrix blocks, a diagonal one and a free one.
SHAPES, FREE, COUNT = [(3, 3), (4, 4), (3,), (2,)], 3, 8
KINDS = "objective", "constraints", "b", "congruence"


def inner(first, second):
    return sum((a * b).sum() for a, b in zip(first, second, strict=True))


def products(A, X):
    return np.array([inner(blocks, X) for blocks in A])


def combination(A, y):
    return [np.tensordot(y, np.array(blocks), 1) for blocks in zip(*A, strict=True)]


def negativity(blocks):
    least = (np.linalg.eigvalsh(each)[0] if each.ndim == 2 else each.min() for each in blocks)
    return -min(least)


def dual_violation(S):
    return max(negativity(S[:FREE]), abs(S[FREE]).max())


def planted(rng, status):
    """C, A and b with entries near 1, round a solution or a ray on the boundary of the cone."""

    def blocks():
        drawn = (rng.normal(size=shape) * (rng.random(shape) < 0.7) for shape in SHAPES)
        return [each + each.T for each in drawn]

    def moved(matrix, along, distance):
        return [a + distance * b for a, b in zip(matrix, along, strict=True)]

    bases = [np.linalg.qr(rng.normal(size=shape))[0] for shape in SHAPES[:2]]
    X = [*(Q[:, :2] @ Q[:, :2].T for Q in bases), np.array([1.0, 0, 0]), rng.normal(size=2)]
    S = [*(Q[:, 2:] @ Q[:, 2:].T for Q in bases), np.array([0.0, 2, 1]), np.zeros(2)]
    A, y, inside = [blocks() for _ in range(COUNT)], rng.normal(size=COUNT), moved(X, S, 1)
    if status == "optimal":
        A[0] = [np.eye(3), np.eye(4), np.ones(3), np.zeros(2)]
        return moved(S, combination(A, y), 1), A, products(A, X)
    if status == "infeasible":
        A[0] = moved(combination(A[1:], -y[1:]), S, -1)
        b = products(A, inside)
        b[0] = 1 - b[1:] @ y[1:]
        return moved(combination(A, rng.normal(size=COUNT)), [*inside[:FREE], 0], 1), A, b
    A = [moved(each, X, -inner(each, X) / inner(X, X)) for each in A]
    C = blocks()
    return moved(C, X, -(1 + inner(C, X)) / inner(X, X)), A, products(A, inside)


class Change(NamedTuple):
    objective: float
    constraints: np.ndarray
    b: float
    entries: list

    @classmethod
    def drawn(cls, rng, kinds, decades):
        def factors(kind, size=None):
            return 10 ** (rng.uniform(-decades, decades, size) * (kind in kinds))

        roots = [np.sqrt(factors("congruence", shape[0])) for shape in SHAPES]
        entries = [np.outer(d, d) for d in roots[:2]] + [d * d for d in roots[2:]]
        return cls(factors("objective"), factors("constraints", COUNT), factors("b"), entries)

    def times(self, blocks, factor):
        return [factor * a * b for a, b in zip(blocks, self.entries, strict=True)]

    def problem(self, C, A, b):
        A = list(map(self.times, A, self.constraints))
        return ipm.SDP(self.times(C, self.objective), A, b * self.constraints * self.b, free=[FREE])


def assert_same_answer(seed, status, kinds, decades):
    rng = np.random.default_rng(seed)
    C, A, b = planted(rng, status)
    change = Change.drawn(rng, kinds, decades)
    result = ipm.solve(change.problem(C, A, b))
    if status == "infeasible" and change.b < 1e-6 and result.status == "inaccurate":
        pytest.xfail("with so small a margin in the user's units, a ray must be exact to rounding")
    assert result.status == status, result.message
    if status == "infeasible":
        y = result.ray * change.constraints
        assert dual_violation(combination(A, -y)) < 1e-6 * (b @ y)
        return
    X = change.times(result.X, 1 / change.b)
    assert max(abs(products(A, X) - b).max(), negativity(X[:FREE])) < 1e-6 * abs(b).max()
    if status == "unbounded":
        D = change.times(result.ray, 1.0)
        assert max(abs(products(A, D)).max(), negativity(D[:FREE])) < -1e-6 * inner(C, D)
        return
    y = result.y * change.constraints / change.objective
    assert dual_violation([c - a for c, a in zip(C, combination(A, y), strict=True)]) < 1e-6
    assert inner(C, X) == pytest.approx(b @ y, rel=1e-6, abs=1e-6)
    assert max(map(abs, result.dimacs)) <= result.residuals.worst


@pytest.mark.parametrize("status", ["optimal", "infeasible", "unbounded"])
@pytest.mark.parametrize("seed", range(3))
def test_any_units(status, seed):
    for kind in KINDS:
        assert_same_answer(seed, status, [kind], 10)
    for decades in (3, 10):
        assert_same_answer(seed, status, KINDS, decades)


def test_a_tiny_objective_is_right_to_many_digits():
    result = ipm.solve(ipm.SDP([1e-8 * np.array([[2, 1], [1, 2]])], [[np.eye(2)]], [1]))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(1e-8, rel=1e-7, abs=0)


def huge_solution():
    """min X₁₁ with X₂₂ = 1 and X₁₂ = 1e9."""
    A = [[np.diag([0, 1])], [np.array([[0, 0.5], [0.5, 0]])]]
    return ipm.SDP([np.diag([1, 0])], A, [1, 1e9])


def test_a_huge_solution_is_found():
    result = ipm.solve(huge_solution())
    assert result.status == "optimal"
    assert result.objective == pytest.approx(1e18, rel=1e-7)


def test_a_huge_solution_gives_no_ray():
    assert Operator(huge_solution()).infeasibility_proof(np.array([-1, 2e-9]), 1e-8) is None
    # min 2e9 X₁₂ + X₂₂ with X₁₁ = 1 has the value -1e18.
    problem = ipm.SDP([np.array([[0, 1e9], [1e9, 1]])], [[np.diag([1, 0])]], [1])
    assert Operator(problem).improvement_proof(np.array([1e-18, -1e-9, -1e-9, 1]), 1e-8) is None
    assert ipm.solve(problem).objective == pytest.approx(-1e18, rel=1e-7)


def test_a_chain_of_mild_factors_gives_wide_units():
    """min x₁₀ with x₀ = 1 and xₖ = 10xₖ₋₁."""
    unit = np.eye(11)
    A = [[row] for row in unit - 10 * np.eye(11, k=-1)]
    result = ipm.solve(ipm.SDP([unit[10]], A, unit[0]), tolerance=1e-5)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(1e10, rel=1e-4)


def test_a_conflict_between_tiny_numbers_is_a_conflict():
    A = [[np.eye(2)], [np.diag([1, 0])]]
    assert ipm.solve(ipm.SDP([np.eye(2)], A, [1e-9, 2e-9])).status == "infeasible"


def test_entries_that_do_not_matter_leave_the_units_alone():
    """A Gaussian kernel, with entries down to 1e-157, and a unit diagonal."""
    places = np.arange(20.0)
    kernel = np.exp(-(np.subtract.outer(places, places) ** 2))
    problem = ipm.SDP([kernel], [[np.diag(unit)] for unit in np.eye(20)], np.ones(20))
    assert find_block_units(problem).spread <= 16
    assert ipm.solve(problem).iterations < 20
