"""Each classical method has the property that its paper proves."""

from contextlib import closing
from itertools import islice, pairwise

import numpy as np
import pytest

import ipm
import kkt
from ipm.methods import Steps
from ipm.methods.analytic_centre import AnalyticCentre
from ipm.methods.barrier import DualBarrier, PrimalBarrier
from ipm.methods.higher_order import HigherOrder
from ipm.methods.karmarkar import Karmarkar
from ipm.methods.loop import iterates
from ipm.models.linear import LinearModel
from ipm.models.point import Point
from ipm.models.standard_form import StandardForm
from ipm.scaling.units import find_units
from tests.problems import assert_optimal, assert_outcome, planted_lp, planted_qp

ONE_SIDED = ["primal-barrier", "dual-barrier", "affine-scaling", "karmarkar", "analytic-centre"]
rng = np.random.default_rng(0)
A = rng.normal(size=(8, 20))
b = A @ rng.uniform(0.5, 2, 20)
PROBLEM = ipm.LP(A.T @ rng.normal(size=8) + rng.uniform(0.5, 2, 20), A, b, b)


@pytest.fixture
def model():
    form = StandardForm(PROBLEM, find_units(PROBLEM, "none"))
    with closing(form.analyse(kkt.Settings(), lambda: None)) as system:
        yield LinearModel(form, system)


@pytest.mark.parametrize("order", [2, 3, 4, 5])
def test_the_error_of_the_curve_has_the_next_order(model, order):
    point = model.start()
    model.measure(point), model.factor(point)
    terms, target = HigherOrder(order).terms(model, point)

    def error(t):
        at = point
        for k, term in enumerate(terms, 1):
            at = at.moved(term, Steps(t**k, t**k))
        return np.linalg.norm(at.s * at.z - (1 - t) * point.s * point.z - t * t * target)

    assert np.log2(error(0.04) / error(0.02)) == pytest.approx(order + 1, abs=0.15)
    result = ipm.solve(PROBLEM, algorithm="higher-order", order=order)
    assert result.kkt.figures["factorisations"] == result.iterations + 1  # and one for the start


@pytest.mark.parametrize("kind", [PrimalBarrier, DualBarrier])
def test_newtons_decrement_falls_quadratically_to_the_central_path(model, kind):
    method, decrements, last = kind(mu=0.5, centred=0.0), [], None
    for point, _, move in islice(iterates(model, method, model.start()), 14):
        if move:
            decrements.append(np.linalg.norm(method.relative(last, move.direction)))
        last = point
    near = [pair for pair in pairwise(decrements) if 1e-5 < pair[0] < 0.3]
    assert len(near) >= 2
    assert all(after <= (before / (1 - before)) ** 2 for before, after in near)
    assert last.x == pytest.approx(ipm.central_path(PROBLEM, [0.5])[0], abs=1e-6)


def test_renegars_centres_lie_on_the_central_path(model):
    method = AnalyticCentre(mu=0.5, centred=0.0)
    *_, (point, _, _) = islice(iterates(model, method, model.start()), 25)
    assert method.mu != 0.5  # the bound stays, so its slack has followed the objective
    assert point.x == pytest.approx(ipm.central_path(PROBLEM, [method.mu])[0], abs=1e-6)


def test_affine_scaling_lowers_the_objective_at_each_feasible_step():
    history = ipm.solve(PROBLEM, algorithm="affine-scaling").history
    objectives = [each.objective for each in history if each.primal_residual < 1e-9]
    assert len(objectives) > 8
    assert all(after < before for before, after in pairwise(objectives))


def test_karmarkars_potential_falls_by_a_constant(model):
    method, optimum, potentials = Karmarkar(), ipm.solve(PROBLEM).objective, []
    for point, measures, _ in islice(iterates(model, method, model.start()), 40):
        if 1e-6 < method.gap < np.inf:
            assert measures.objective - method.gap <= optimum + 1e-6  # the bound is valid
            potentials.append(21 * np.log(method.gap) - np.log(point.s).sum())
        if method.gap < 1e-6:
            break
    assert len(potentials) > 5
    assert all(after <= before - 0.25 for before, after in pairwise(potentials))


@pytest.mark.parametrize("name", [each for each in ONE_SIDED if each != "dual-barrier"])
def test_a_primal_step_depends_on_no_dual_iterate(model, name):
    first = model.start()
    second = Point(first.shape, first.values.copy())
    second.y[:], second.z[:] = 3.0, np.arange(1.0, 21)
    ends = [
        list(islice(iterates(model, ipm.methods.ALGORITHMS[name](mu=1.0), start), 5))[-1][0].x
        for start in (first, second)
    ]
    assert ends[0] == pytest.approx(ends[1], abs=1e-6)


@pytest.mark.parametrize("name", [*ONE_SIDED, "higher-order"])
@pytest.mark.parametrize("formulation", kkt.FORMULATIONS)
def test_any_bounds_with_any_formulation(name, formulation):
    problem, objective = planted_lp(1)
    assert_optimal(problem, ipm.solve(problem, algorithm=name, formulation=formulation), objective)


@pytest.mark.parametrize("name", [*ONE_SIDED, "higher-order"])
def test_a_problem_without_an_optimum(name):
    infeasible = ipm.LP([1, 1], [[1, 1], [1, 2]], [2, -np.inf], [np.inf, 1])
    unbounded = ipm.LP([-1, -1], [[1, -1], [-2, 1]], row_upper=1)
    for problem, status in ((infeasible, "infeasible"), (unbounded, "unbounded")):
        result = ipm.solve(problem, algorithm=name, presolve=False)
        if result.status != "inaccurate":
            assert_outcome(problem, result, status)


def test_other_classes_are_refused_by_name():
    problem, objective = planted_qp(0)
    assert_optimal(problem, ipm.solve(problem, algorithm="higher-order"), objective)
    for name in ONE_SIDED:
        with pytest.raises(ipm.InputError, match=f"{name}' takes only an LP, not a QP"):
            ipm.solve(problem, algorithm=name)


def test_centres_with_known_values():
    simplex = ipm.LP([5, 1], [[1e3, 1]], row_upper=3)
    assert ipm.analytic_centre(simplex) == pytest.approx([1e-3, 1])
    # The minimum of x - μ log x - μ log(1 - x).
    mus = np.array([1e-3, 1.0, 0.1])
    path = ipm.central_path(ipm.LP([-1], upper=1, maximize=True), mus)
    assert path[:, 0] == pytest.approx(mus + 0.5 - np.hypot(mus, 0.5))


@pytest.mark.parametrize(
    "problem",
    [
        ipm.LP([1, 1], [[1, 1]], 1),
        ipm.LP([1, 1], [[1, 1]], row_upper=0),
        ipm.LP([1], [[1]], -2, -1),
    ],
    ids=["unbounded", "no interior", "infeasible"],
)
def test_a_set_without_a_centre(problem):
    with pytest.raises(ipm.InputError, match="no such centre"):
        ipm.analytic_centre(problem)
