"""`explain` finds an irreducible conflict in any units."""

import numpy as np
import pytest

import ipm
from tests.ipm.explanation.test_explain import assert_irreducible, overloaded
from tests.problems import integer_lp, status_by_highs


def in_other_units(problem, seed):
    rng = np.random.default_rng(seed)
    rows, columns, objective = (10 ** rng.uniform(-10, 10, n) for n in (*problem.A.shape, 1))
    return ipm.LP(
        objective * problem.c * columns,
        rows[:, None] * problem.A.toarray() * columns,
        rows * problem.row_lower,
        rows * problem.row_upper,
        problem.lower / columns,
        problem.upper / columns,
    )


@pytest.mark.parametrize("seed", range(40))
def test_small_integer_problems(seed):
    plain = integer_lp(seed)
    if status_by_highs(plain)[0] == "infeasible":
        assert_irreducible(plain, ipm.explain(in_other_units(plain, seed)))
    else:
        with pytest.raises(ipm.InputError, match="is feasible"):
            ipm.explain(in_other_units(plain, seed))


@pytest.mark.parametrize("seed", range(8))
def test_overlapping_conflicts(seed):
    assert_irreducible(overloaded(seed), ipm.explain(in_other_units(overloaded(seed), seed)))


def test_a_conflict_between_tiny_rows():
    A = [[1, 1], [1, -1], [1, 1]]
    found = ipm.explain(ipm.LP([1, 1], A, [2e-9, 0, -np.inf], [np.inf, 1e-9, 1e-9]))
    assert (found.irreducible, found.rows.tolist(), found.columns.tolist()) == (True, [0, 2], [])


def test_tiny_bounds_that_cross():
    found = ipm.explain(ipm.LP([1], lower=2e-9, upper=1e-9))
    assert found.irreducible and found.column_sides == ("both",)


def test_a_part_is_judged_in_the_units_of_the_whole():
    """Alone, rows 0 and 1 conflict in their own tiny units. Here that is rounding."""
    A = [[1, -1], [1, -1], [1, 1], [1, 0], [0, 1]]
    problem = ipm.LP([1, 1], A, [1e-15, -np.inf, 3, 0, 0], [np.inf, 0, np.inf, 1, 1])
    found = ipm.explain(problem)
    assert found.irreducible and 2 in found.rows
