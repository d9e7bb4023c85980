import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import ipm
from ipm.checks.partition import strictly_complementary
from ipm.cli.program import main
from ipm.driver import finite_termination
from tests.problems import assert_optimal, assert_outcome, integer_lp, planted_lp, status_by_highs

inf = np.inf
EDGE = ipm.LP([1, 1, 2], [[1, 1, 1], [1, -1, 0]], [1, -inf], [inf, 5])
KNOWN = {
    "edge": (EDGE, "lower between", "between between lower"),
    "degenerate vertex": (
        ipm.LP([-1, -1], [[1, 0], [0, 1], [1, 1]], -inf, [1, 1, 2]),
        "upper upper upper",
        "between between",
    ),
    "ranges at a maximum": (
        ipm.LP([1, -1, 0, 1], np.eye(3, 4), 1, 2, upper=[9, 9, 9, 0.3], maximize=True),
        "upper lower between",
        "between between between upper",
    ),
    "free and fixed": (
        ipm.LP([1, 2, 5], [[1, 1, 1], [1, 0, 1]], [1, -inf], [1, inf], [-inf, 0, 3], [inf, inf, 3]),
        "fixed between",
        "between lower fixed",
    ),
    "no objective": (ipm.LP([0, 0, 0], [[1, 1, 0]], -inf, 0), "upper", "lower lower between"),
    "no bounds": (ipm.LP([1, 1], [[1, 1]], 1, 1, lower=-inf), "fixed", "between between"),
    "all fixed": (ipm.LP([1], [[1]], 0, 3, 2, 2), "between", "fixed"),
    "nearly a tie": (ipm.LP([1, 1 + 1e-9], [[1, 1]], 1), "lower", "between lower"),
}


def states_of(result):
    return np.r_[result.partition.columns, result.partition.rows]


def assert_exact(problem, result):
    columns, rows = result.partition.columns, result.partition.rows
    assert (result.x == problem.lower)[columns == "lower"].all()
    assert (result.x == problem.upper)[columns == "upper"].all()
    assert ((problem.lower < result.x) & (result.x < problem.upper))[columns == "between"].all()
    states = np.r_[columns, rows]
    signs = np.sign(np.r_[result.z, result.y]) * (-1 if problem.maximize else 1)
    assert (signs == 1 * (states == "lower") - (states == "upper"))[states != "fixed"].all()
    assert result.residuals.worst < 1e-11


@pytest.mark.parametrize("homogeneous", [False, True])
@pytest.mark.parametrize("name", KNOWN)
def test_known_partitions(name, homogeneous):
    problem, rows, columns = KNOWN[name]
    result = ipm.solve(problem, finite_termination=True, homogeneous=homogeneous)
    assert list(states_of(result)) == columns.split() + rows.split()
    assert_exact(problem, result)


@pytest.mark.parametrize("seed", range(20))
def test_planted_problems_end_exactly(seed):
    problem, objective = planted_lp(seed, 20, 30)
    result = ipm.solve(problem, finite_termination=True)
    assert_optimal(problem, result, objective, 1e-11)
    assert_exact(problem, result)


@pytest.mark.parametrize("seed", range(120))
def test_the_partition_is_that_of_the_whole_optimal_face(seed):
    problem = integer_lp(seed)
    result, (status, objective) = (
        ipm.solve(problem, finite_termination=True),
        status_by_highs(problem),
    )
    assert_outcome(problem, result, status, objective)
    if status != "optimal":
        assert result.partition is None
        return
    assert_exact(problem, result)
    A = problem.A.toarray()
    face = [
        LinearConstraint(A, problem.row_lower, problem.row_upper),
        LinearConstraint(problem.c, objective, objective),
    ]
    bounds = Bounds(problem.lower, problem.upper)
    for state, form in zip(states_of(result), np.r_[np.eye(A.shape[1]), A], strict=True):
        if state in ("lower", "upper"):
            inward = -1 if state == "lower" else 1
            furthest = milp(inward * form, constraints=face, bounds=bounds).x
            assert form @ furthest == pytest.approx(form @ result.x, abs=1e-6)


@pytest.mark.parametrize("algorithm", ["long-step", "short-step", "predictor-corrector"])
def test_other_algorithms(algorithm):
    assert_exact(EDGE, ipm.solve(EDGE, finite_termination=True, algorithm=algorithm))


def test_with_a_start_and_with_crossover():
    first = ipm.solve(EDGE, finite_termination=True)
    assert_exact(EDGE, ipm.solve(EDGE, finite_termination=True, start=first))
    vertex = ipm.solve(EDGE, finite_termination=True, crossover=True)
    assert vertex.basis and list(states_of(vertex)) == list(states_of(first))


def test_a_failed_try_is_followed_by_another(monkeypatch):
    first, project, tries = ipm.solve(EDGE, finite_termination=True), finite_termination.project, []

    def fail_once(*arguments):
        tries.append(arguments)
        return project(*arguments) if len(tries) > 1 else None

    monkeypatch.setattr(finite_termination, "project", fail_once)
    result = ipm.solve(EDGE, finite_termination=True)
    assert result.iterations > first.iterations
    assert_exact(EDGE, result)


@pytest.mark.parametrize("limited", [False, True])
def test_failure_keeps_the_ordinary_answer_without_a_restart(monkeypatch, limited):
    limit = ipm.solve(EDGE, presolve=False).iterations if limited else "auto"
    monkeypatch.setattr(finite_termination, "guess_active", lambda form, point, _: point.s < 0)
    result = ipm.solve(EDGE, finite_termination=True, max_iterations=limit)
    assert_optimal(EDGE, result, 1)
    assert result.partition is None and "found no partition" in result.message
    assert len(result.history) == result.iterations + 1


@pytest.mark.parametrize(
    "x, y, columns, accepted",
    [
        ([0.5, 0.5, 0], 1, "between between lower", True),
        ([1, 0, 0], 1, "between lower lower", False),
        ([1, 0, 0], 1, "between between lower", False),
        ([0.6, 0.6, 0], 1, "between between lower", False),
        ([0.5, 0.5, 0], 0.9, "between between lower", False),
    ],
)
def test_the_check_wants_optimality_and_strict_signs(x, y, columns, accepted):
    partition = ipm.Partition(np.array(["lower", "between"]), np.array(columns.split()))
    answer = strictly_complementary(EDGE, np.array(x, float), np.array([y, 0.0]), partition, 1e-8)
    assert (answer is not None) == accepted


def test_no_partition_unless_asked_for_an_lp():
    assert ipm.solve(EDGE).partition is None
    result = ipm.solve(ipm.QP(np.eye(2), [1, 1], [[1, 1]], 1), finite_termination=True)
    assert result.status == "optimal" and result.partition is None


def test_the_command_reports_the_partition(tmp_path, capsys):
    path = tmp_path / "edge.mps"
    path.write_text(
        "NAME\nROWS\n N c\n G r\nCOLUMNS\n x c 1 r 1\n y c 2 r 1\nRHS\n b r 1\nENDATA\n"
    )
    assert main(["solve", str(path), "--finite-termination"]) == 0
    assert "1 of 1 inequalities and 1 of 2 unfixed columns" in capsys.readouterr().out
