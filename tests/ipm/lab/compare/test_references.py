import numpy as np
import pytest

import ipm
from ipm.lab.compare.references import REFERENCES, Claim, Reference
from ipm.lab.compare.solving import prepare_solve
from ipm.lab.isolation import run_isolated

ROWS = [[1, 1, 1], [1, -1, 0], [0, 1, 2]]


def measure(problem, name):
    return prepare_solve(problem, ipm.Options(threads=1), name)()


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("name", REFERENCES)
def test_a_references_answer_is_measured_in_our_signs(name, maximize):
    pytest.importorskip(REFERENCES[name].module)
    problem = ipm.LP([1, 2, 4], ROWS, [4, -1, 1], [4, 2, 5], upper=3, offset=7, maximize=maximize)
    # HiGHS fixes its threads at a process's first solve.
    outcome = run_isolated(measure, problem, name)
    assert outcome.message == ""
    assert outcome.value["status"] == "optimal"
    assert outcome.value["objective"] == pytest.approx(ipm.solve(problem).objective)
    assert max(outcome.value["residuals"].values()) < 1e-6


@pytest.mark.parametrize("maximize", [False, True])
def test_a_references_ray_is_verified(maximize):
    pytest.importorskip("clarabel")
    figures = measure(ipm.LP([1, 2, 4], ROWS, 20, upper=3, maximize=maximize), "clarabel")
    assert (figures["status"], figures["verified"]) == ("infeasible", True)


@pytest.mark.parametrize("status", ["optimal", "infeasible", "unbounded"])
def test_a_false_claim_is_shown_and_not_verified(monkeypatch, status):
    claim = Claim(status, "sure", 1e-6, 1, np.ones(3), np.ones(3))
    monkeypatch.setitem(REFERENCES, "liar", Reference("numpy", "numpy", lambda *_: claim))
    figures = measure(ipm.LP([1, 2, 4], ROWS, 1), "liar")
    assert (figures["status"], figures["verified"]) == (status, False)


@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize("name", REFERENCES)
def test_a_reference_takes_q_or_refuses_it(name, sense):
    pytest.importorskip(REFERENCES[name].module)
    Q, c = sense * np.array([[4, 1, 0], [1, 2, -1], [0, -1, 3]]), sense * np.array([1, -2, 4])
    problem = ipm.QP(Q, c, ROWS, [4, -1, 1], [4, 2, 5], upper=3, offset=7, maximize=sense < 0)
    outcome = run_isolated(measure, problem, name)
    if name == "highs-ipx":
        assert "linear programs only" in outcome.message
    elif name == "ecos":
        assert "no quadratic objective" in outcome.message
    else:
        assert outcome.value["status"] == "optimal"
        assert outcome.value["objective"] == pytest.approx(ipm.solve(problem).objective)
        assert max(outcome.value["residuals"].values()) < 1e-6
