"""The dual and the chordal decomposition give the answers and rays of the problem as stated."""

import numpy as np
import pytest
import scipy.sparse as sp

import ipm
from ipm.cones import Exponential, Nonnegative, Power, SecondOrder, Semidefinite, Zero
from ipm.presolve.cliques import clique_tree, complete
from ipm.presolve.conic_dual import Dual
from ipm.presolve.conic_forms import newton_size, reformulated


def packed(M):
    i, j = np.tril_indices(len(M))
    return M[i, j] * np.where(i == j, 1, np.sqrt(2))


def banded(order, width=2):
    M = np.random.default_rng(0).normal(size=(order, order))
    return np.triu(np.tril(M + M.T, width), -width)


def diagonal(order):
    return sp.eye_array(order * (order + 1) // 2, format="csc")[:, packed(np.eye(order)) > 0]


def cut_inequality(C):
    """Minimise Σx with diag(x) - C ⪰ 0."""
    return ipm.ConicProgram(np.ones(len(C)), -diagonal(len(C)), -packed(C), [Semidefinite(len(C))])


def cut_matrix(C, value=1.0):
    """Maximise C•X with a given diagonal."""
    n, c = len(C), packed(C)
    A, b = sp.vstack([diagonal(n).T, -sp.eye_array(len(c))]), np.r_[np.full(n, value), 0 * c]
    return ipm.ConicProgram(c, A, b, [Zero(n), Semidefinite(n)], maximize=True)


def mixed(maximize, quadratic):
    """Every kind of cone, an infinite b, and a row that defines a column."""
    rng = np.random.default_rng(1)
    cones = [Zero(1), Nonnegative(2), SecondOrder(3), Exponential(), Power(0.3), Semidefinite(6)]
    b = np.r_[0, 1, np.inf, 2, 0, 1, -1, 1, 1, 1, 1, 0, packed(np.eye(6))]
    A, sense = rng.normal(size=(len(b), 4)), -1 if maximize else 1
    A[7] = 0, 0, 0, 2
    Q = sense * np.diag([1.0, 0, 2, 0]) if quadratic else None
    return ipm.ConicProgram(rng.normal(size=4), A, b, cones, Q=Q, offset=3, maximize=maximize)


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("quadratic", [False, True])
def test_the_dual_has_the_same_solution(maximize, quadratic):
    problem = mixed(maximize, quadratic)
    form, direct = Dual(problem), ipm.solve(problem, presolve=False)
    dual = ipm.solve(form.problem, presolve=False)
    assert direct.status == dual.status == "optimal"
    assert dual.objective == pytest.approx(direct.objective, abs=1e-6)
    x, y = form.restore(dual.x, dual.y)
    assert x == pytest.approx(direct.x, abs=1e-3)
    assert y == pytest.approx(direct.y, abs=1e-3)
    assert np.r_[form.reduce(x, y)] == pytest.approx(np.r_[dual.x, dual.y], abs=1e-3)


def test_a_matrix_inequality_is_solved_through_its_dual():
    C = banded(30, 30)
    problem = ipm.ConicProgram([1], -packed(np.eye(30))[:, None], -packed(C), [Semidefinite(30)])
    form = reformulated(problem)
    assert form.swapped
    assert newton_size(form.problem) == 1
    assert ipm.solve(problem).objective == pytest.approx(np.linalg.eigvalsh(C)[-1], rel=1e-7)


def test_a_dense_program_over_a_matrix_stays():
    problem = cut_matrix(banded(60, 60))
    assert reformulated(problem).problem is problem


@pytest.mark.parametrize("stated", [cut_inequality, cut_matrix])
def test_a_banded_cone_is_split(stated):
    C = banded(n := 150)
    assert max(getattr(cone, "order", 0) for cone in reformulated(stated(C)).problem.cones) < n / 2
    units = [[sp.coo_array(([1.0], ([k], [k])), (n, n))] for k in range(n)]
    expected = ipm.solve(ipm.SDP([C], units, np.ones(n), maximize=True))
    result = ipm.solve(stated(C))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(expected.objective, rel=1e-6)


def test_rays_come_back_from_a_split_cone():
    C = banded(150)
    empty, falling = cut_matrix(C, -1.0), cut_inequality(C)
    falling.c[0] = -1
    capped = cut_inequality(C)
    A, cones = sp.vstack([capped.A, np.ones((1, 150))]), [*capped.cones, Nonnegative(1)]
    capped = ipm.ConicProgram(capped.c, A, np.r_[capped.b, 100], cones)
    for problem, status in (empty, "infeasible"), (falling, "unbounded"), (capped, "infeasible"):
        assert len(reformulated(problem).problem.cones) > 3
        assert ipm.solve(problem).status == status


@pytest.mark.parametrize("rank", [1, 3, 200])
@pytest.mark.parametrize("noise", [0, 1e-9])
def test_completion_of_nearly_singular_cliques(rank, noise):
    rng, n = np.random.default_rng(2), 200
    cliques = clique_tree(n, *np.nonzero(banded(n, 4)))
    known = np.zeros((n, n), bool)
    for clique in cliques:
        known[np.ix_(clique.vertices, clique.vertices)] = True
    assert known[banded(n, 4) != 0].all()
    assert not known.all()
    G = rng.normal(size=(n, rank)) * 10 ** rng.uniform(-4, 0, (n, 1)) / np.sqrt(rank)
    given = (G @ G.T + noise * banded(n, n)) * known
    complete(Y := given.copy(), cliques)
    assert (Y[known] == given[known]).all()
    assert np.linalg.eigvalsh(Y)[0] > -1e-11 - 30 * noise
