import numpy as np
import pytest
import scipy.sparse as sp

import ipm
from ipm.presolve.dependent_rows import dependent_rows
from ipm.scaling.units import find_units


def search(problem, check_time=lambda: None):
    return dependent_rows(problem, find_units(problem), 1e-8, check_time)[:2]


def equations(A, b):
    return ipm.LP(np.zeros(np.shape(A)[1]), A, b, b, lower=-np.inf)


def with_combinations(seed, rows=15, extra=5, columns=30):
    rng = np.random.default_rng(seed)
    A = rng.normal(size=(rows, columns)) * (rng.random((rows, columns)) < 0.2)
    mix = rng.normal(size=(extra, rows)) * (rng.random((extra, rows)) < 0.3)
    A = rng.permutation(np.vstack([A, mix @ A]))
    return A, A @ rng.normal(size=columns), rng


def ring(nodes):
    return sp.eye_array(nodes) - sp.eye_array(nodes, k=1) - sp.eye_array(nodes, k=1 - nodes)


@pytest.mark.parametrize("spread", [0, 4])
@pytest.mark.parametrize("seed", range(25))
def test_the_rows_left_are_a_basis_at_any_scale(seed, spread):
    A, b, rng = with_combinations(seed)
    row_scale, column_scale = (10.0 ** rng.integers(-spread, spread + 1, n) for n in A.shape)
    rows, weights = search(equations(row_scale[:, None] * A * column_scale, row_scale * b))
    kept = np.delete(A, rows, axis=0)
    assert weights is None
    assert len(kept) == np.linalg.matrix_rank(kept) == np.linalg.matrix_rank(A)


@pytest.mark.parametrize("seed", range(10))
def test_a_contradiction_comes_with_its_proof(seed):
    A, b, rng = with_combinations(seed)
    b += rng.normal(size=len(b))
    rows, weights = search(equations(A, b))
    weights /= abs(weights).max()
    assert not len(rows)
    assert abs(A.T @ weights).max() < 1e-12 and b @ weights > 1e-3


@pytest.mark.parametrize(
    ("conflict", "dropped", "proved"), [(1e-10, 1, False), (2e-8, 0, False), (-1e-6, 0, True)]
)
def test_the_size_of_a_conflict_decides(conflict, dropped, proved):
    rows, weights = search(equations([[1, 1], [1, 1]], [1, 1 + conflict]))
    assert (len(rows), weights is not None) == (dropped, proved)


@pytest.mark.parametrize(
    "A", [[[1, 1], [1, 1 + 1e-10]], [[1, 1e-20], [1, 2e-20]], [[1, 1, 0], [1, 1, 1e-30]]]
)
def test_a_nearly_dependent_row_is_kept(A):
    rows, weights = search(equations(A, [1, 1]))
    assert not len(rows) and weights is None


def test_inequalities_take_no_part():
    A = [[1, 1], [1, 1], [2, 2], [0, 0]]
    rows, weights = search(ipm.LP([0, 0], A, [1, 0, 2, 0], [2, 1, 2, 0]))
    assert rows.tolist() == [3] and weights is None


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (2, 0)])
def test_no_entries(shape):
    assert len(search(equations(np.zeros(shape), 0))[0]) == shape[0]


def test_a_large_network_is_within_the_work_limit():
    assert len(search(equations(ring(20_000), 0))[0]) == 1


@pytest.mark.parametrize("seed", range(20))
def test_networks_with_gains_and_side_columns(seed):
    rng = np.random.default_rng(seed)
    A = np.zeros((30, 34))
    for j in range(34):
        rows = rng.choice(30, 2 if j < 32 else 5, replace=False)
        A[rows, j] = [1, -rng.choice([1] * 20 + [2])] if j < 32 else [1, 1, 1, -1, -2]
    A *= rng.uniform(0.1, 10, (30, 1))
    rows, weights = search(equations(A, A @ rng.normal(size=34)))
    kept = np.delete(A, rows, axis=0)
    assert weights is None
    assert len(kept) == np.linalg.matrix_rank(kept) == np.linalg.matrix_rank(A)


@pytest.mark.parametrize("shortest", [3, 300])
def test_heavy_fill_is_given_up(shortest):
    A = np.random.default_rng(0).normal(size=(300, 200))
    A[shortest:, 0] = 0
    rows, weights = search(equations(A, 0))
    assert not len(rows) and weights is None


def test_the_clock_can_stop_it():
    def stop():
        raise TimeoutError

    with pytest.raises(TimeoutError):
        search(equations(ring(5) @ ring(5), 0), stop)
