from itertools import pairwise

import numpy as np
import pytest

import ipm
from ipm.methods import ALGORITHMS
from ipm.methods.long_step import LongStep
from tests.problems import assert_optimal, assert_outcome, integer_lp, planted_lp, status_by_highs

TEXTBOOK = [name for name, kind in ALGORITHMS.items() if hasattr(kind, "follows_path")]
STARTS = ["embedding", "infeasible", "feasible"]


def interior_lp(rows, seed=0):
    """An LP with a known strictly feasible pair, far from the central path."""
    rng = np.random.default_rng(seed)
    A = rng.normal(size=(rows, 2 * rows))
    x, z, y = *rng.uniform(0.1, 3, (2, 2 * rows)), rng.normal(size=rows)
    return ipm.LP(A.T @ y + z, A, A @ x, A @ x), {"x": x, "y": y}


def history(algorithm, start, rows=10, **options):
    problem, point = interior_lp(rows)
    how = {"start": point} if start == "feasible" else {"homogeneous": start == "embedding"}
    result = ipm.solve(problem, algorithm=algorithm, presolve=False, **how, **options)
    assert_optimal(problem, result, ipm.solve(problem).objective)
    assert len(result.history) == result.iterations + 1  # no restart
    return result.history


def once_centred(steps, distance):
    return steps[next(k for k, step in enumerate(steps) if step.centrality <= distance) :]


@pytest.mark.parametrize("algorithm", TEXTBOOK)
@pytest.mark.parametrize("seed", range(12))
def test_reaches_every_status(algorithm, seed):
    problem, objective = planted_lp(seed)
    assert_optimal(problem, ipm.solve(problem, algorithm=algorithm), objective)
    problem = integer_lp(seed)
    result = ipm.solve(problem, algorithm=algorithm, presolve=False)
    assert_outcome(problem, result, *status_by_highs(problem))


@pytest.mark.parametrize("algorithm", TEXTBOOK)
def test_a_feasible_start_stays_feasible(algorithm):
    steps = history(algorithm, "feasible")
    assert steps[0].centrality > 1
    assert max(max(step.primal_residual, step.dual_residual) for step in steps) < 1e-8


@pytest.mark.parametrize("start", STARTS)
def test_short_step_takes_full_steps_in_its_neighbourhood(start):
    steps = once_centred(history("short-step", start), 0.4)
    assert max(step.centrality for step in steps) <= 0.4
    assert {step.primal_step for step in steps[1:]} == {1}


def test_short_step_iterations_grow_as_the_root_of_n():
    def per_decade(rows):
        steps = history("short-step", "embedding", rows)
        return len(steps) / np.log10(steps[0].mu / steps[-1].mu)

    assert per_decade(64) / per_decade(16) == pytest.approx(2, rel=0.1)


@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize(("name", "low", "high"), [("wide", 0.01, np.inf), ("infinity", 0.1, 1.9)])
def test_long_step_goes_to_the_edge_of_its_neighbourhood(start, name, low, high, monkeypatch):
    seen, step = [], LongStep.step

    def recorded(self, model, point):
        products = point.s * point.z
        seen.append((products.min() / products.mean(), products.max() / products.mean()))
        return step(self, model, point)

    monkeypatch.setattr(LongStep, "step", recorded)
    history("long-step", start, neighbourhood=name)
    room = [min(least / low, high / most) for least, most in seen]
    room = room[next(k for k, value in enumerate(room) if value >= 1) :]
    assert 1 <= min(room) < 1.3


@pytest.mark.parametrize("start", STARTS)
def test_predictor_corrector_alternates_and_ends_quadratically(start):
    steps = once_centred(history("predictor-corrector", start), 0.25)
    assert max(step.centrality for step in steps) <= 0.5
    corrected = [new for old, new in pairwise(steps) if old.centrality > 0.25]
    assert all(step.centrality <= 0.25 and step.primal_step == 1 for step in corrected)
    *_, earlier, later = (new.mu / old.mu for old, new in pairwise(steps) if old.centrality <= 0.25)
    assert later < earlier**1.5 < 0.1


@pytest.mark.parametrize("start", STARTS)
def test_the_potential_falls_by_a_constant(start):
    steps = history("potential-reduction", start)
    assert all(new.potential < old.potential - 0.15 for old, new in pairwise(steps))


def test_a_bad_start_costs_only_iterations():
    problem, objective = planted_lp(5)
    assert_optimal(problem, ipm.solve(problem, start=np.full(18, -1e9)), objective)
    with pytest.raises(ipm.InputError, match=r"start\.x has 2 entries"):
        ipm.solve(problem, start=[1, 2])
