import numpy as np
import pytest
import scipy.sparse as sp

import kkt
from kkt._refinement import refine
from linsolve import FactorError, Kind, Pattern
from tests.backends import PAIRS

ROWS, COLUMNS = 15, 25


def setting(seed, **choices):
    rng = np.random.default_rng(seed)
    A = sp.csc_array(rng.normal(size=(ROWS, COLUMNS)) * (rng.random((ROWS, COLUMNS)) < 0.3))
    columns = rng.integers(0, COLUMNS, 40).astype(np.int32)
    diagonals = kkt.Diagonals(columns, *(rng.uniform(0.1, 2, k) for k in (40, 40, COLUMNS, ROWS)))
    theta = np.bincount(columns, diagonals.duals / diagonals.distances, COLUMNS)
    dense = A.toarray()
    whole = np.block(
        [[-np.diag(theta + diagonals.rho), dense.T], [dense, np.diag(diagonals.delta)]]
    )
    system = kkt.choose(A, np.arange(COLUMNS) < 2, bound_columns=columns, **choices)
    return system, diagonals, whole, rng.normal(size=ROWS + COLUMNS)


@pytest.mark.parametrize(("formulation", "backend"), PAIRS)
def test_agrees_with_a_dense_solve(formulation, backend):
    system, diagonals, whole, rhs = setting(0, formulation=formulation, backend=backend)
    system.drop_shift()  # which only refinement would undo
    system.factor(diagonals._replace(duals=diagonals.duals * 7))
    system.factor(diagonals)
    # No refinement is asked for, so the elimination itself must be right.
    solution = system.solve(rhs, np.full(len(rhs), 1e-9))
    assert solution == pytest.approx(np.linalg.solve(whole, rhs), abs=1e-11)
    system.close()


def test_the_unreduced_system_takes_its_own_bounds_or_none():
    (system, diagonals, _, rhs), (other, *_) = (
        setting(0, formulation=name) for name in ("unreduced", "augmented")
    )
    assert system.formulation.pattern.size == ROWS + COLUMNS + len(diagonals.columns)
    no_barrier = kkt.Diagonals(*(part[:0] for part in diagonals[:3]), *diagonals[3:])
    for each in (system, other):
        each.factor(no_barrier)
    weights = np.full(len(rhs), 1e-9)
    assert system.solve(rhs, weights) == pytest.approx(other.solve(rhs, weights))
    with pytest.raises(ValueError, match="bound_columns"):
        system.factor(diagonals._replace(columns=diagonals.columns[::-1]))


def test_a_failed_factorisation_is_shifted_and_the_shift_refined_away(monkeypatch):
    system, diagonals, whole, rhs = setting(1)
    factor, failures = system.backend.factor, iter(range(6))

    def reluctant(values):
        if next(failures, None) is not None:
            raise FactorError("zero pivot")
        return factor(values)

    monkeypatch.setattr(system.backend, "factor", reluctant)
    system.factor(diagonals)
    rough, fine = (system.solve(rhs, np.full(len(rhs), weight)) for weight in (1.0, 1e12))
    assert abs(whole @ rough - rhs).max() > 1e-9
    assert abs(whole @ fine - rhs).max() < 2e-12


def test_refinement_removes_a_few_wrong_pivots():
    matrix, wrong = np.arange(1.0, 9), np.arange(1.0, 9) * np.r_[-3, 40, np.ones(6)]
    solution, error, _ = refine(
        lambda r: (r / wrong, matrix * r / wrong), np.ones(8), np.full(8, 1e10)
    )
    assert error <= 1
    assert solution == pytest.approx(1 / matrix)


@pytest.mark.parametrize(("weight", "few"), [(20.0, True), (1e12, False)])
def test_a_long_system_keeps_few_corrections_unless_its_error_is_gross(weight, few):
    ratios = np.geomspace(1e-3, 1, 60_000)
    ones = np.ones(len(ratios))
    _, _, steps = refine(lambda r: (r.copy(), ratios * r), ones, weight * ones)
    assert steps == (6 if few else 20)


@pytest.mark.parametrize("takes_repairs", [True, False])
def test_a_formulation_may_refuse_repaired_pivots(takes_repairs):
    pattern, values = Pattern.of([[1, 1 + 1e-12], [1 + 1e-12, 1]], Kind.DEFINITE)
    given = kkt.Given(pattern, np.ones(2, np.int8), takes_repairs)
    system = kkt.choose_for("normal", given, backend="supernodal")
    system.factor(values)
    assert (system._shift > 1e-12) != takes_repairs
