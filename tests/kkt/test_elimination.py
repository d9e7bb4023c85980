"""Dense panels, the dual and shared passes all solve the very same system."""

import numpy as np
import pytest
import scipy.sparse as sp

import ipm
import kkt
from kkt.reduced import Reduced
from linsolve._kernels import sharing


def blocks(rng):
    """Panels that overlap, with zeros inside and short columns between them."""
    A = np.zeros((200, 500))
    for k in range(5):
        part = rng.normal(size=(60, 70)) * (rng.random((60, 70)) < 0.95)
        A[35 * k : 35 * k + 60, 100 * k : 100 * k + 70] = part
    return A + (rng.random(A.shape) < 0.004)


def with_slacks(A, equations):
    return np.c_[A, np.eye(len(A))[:, equations:]]


MATRICES = {
    "full": lambda rng: rng.normal(size=(300, 700)),
    "a third full": lambda rng: rng.normal(size=(150, 400)) * (rng.random((150, 400)) < 0.33),
    "wider than a piece": lambda rng: rng.normal(size=(20, 60_000)),
    "blocks": blocks,
    "tall": lambda rng: with_slacks(rng.normal(size=(900, 40)), 5),
}


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("name", MATRICES)
def test_the_normal_equations_are_the_dense_product(name, threads):
    rng = np.random.default_rng(0)
    A = MATRICES[name](rng)
    rho, delta, none = rng.uniform(0.5, 2, A.shape[1]), rng.random(len(A)), np.empty(0)
    with sharing(threads):
        normal = Reduced(sp.csc_array(A), np.zeros(A.shape[1], bool))
        normal.update(kkt.Diagonals(np.empty(0, np.int32), none, none, rho, delta))
        found = normal.pattern.matrix(normal.values(0.0)).toarray()
    assert found == pytest.approx(A / rho @ A.T + np.diag(delta), rel=1e-9, abs=1e-9)
    assert normal.products < (np.count_nonzero(A, axis=0) ** 2).sum() / 2  # so BLAS has a part


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("formulation", ["normal", "bordered", "augmented", "dual"])
@pytest.mark.parametrize("name", ["blocks", "tall"])
def test_one_solve_needs_no_refinement_even_after_new_values(name, formulation, threads):
    rng = np.random.default_rng(1)
    A = sp.csc_array(MATRICES[name](rng))
    (m, n), curvature = A.shape, rng.random(A.shape[1])
    columns, Q = np.arange(n, dtype=np.int32), sp.diags_array(curvature, format="csc")
    data = kkt.Diagonals(columns, *rng.uniform(0.5, 2, (3, n)), rng.uniform(0.5, 2, m))
    with sharing(threads):
        system = kkt.choose(A, np.zeros(n, bool), Q=Q, formulation=formulation)
        A.data *= rng.uniform(0.5, 2, A.nnz)
        system.factor(data)
        rhs = rng.normal(size=n + m)
        solution = system.solve(rhs, np.full(n + m, 1e8))
    corner = sp.diags_array(-(curvature + data.duals / data.distances + data.rho))
    whole = sp.block_array([[corner, A.T], [A, sp.diags_array(data.delta)]])
    assert whole @ solution == pytest.approx(rhs, abs=1e-8)
    assert (system.choice.formulation, system.steps) == (formulation, 0)


def test_a_tall_problem_takes_the_dual():
    rng = np.random.default_rng(0)
    A = rng.normal(size=(2000, 30))
    problem = ipm.LP(rng.normal(size=30), A, row_upper=1, lower=-np.inf)
    result = ipm.solve(problem)
    assert (result.status, result.kkt.formulation) == ("optimal", "dual")
    assert result.kkt.figures["dual_factor_nonzeros"] == 30 * 31 / 2
    assert result.objective == pytest.approx(ipm.solve(problem, formulation="augmented").objective)


def test_the_same_threads_give_the_same_bits():
    rng = np.random.default_rng(0)
    A = sp.random_array((300, 40_000), density=1e-2, rng=rng) + sp.eye_array(300, 40_000)
    problem = ipm.LP(rng.random(40_000), A, 1, upper=5)
    first, second = (ipm.solve(problem, threads=2, max_iterations=3).x for _ in range(2))
    assert (first == second).all()
