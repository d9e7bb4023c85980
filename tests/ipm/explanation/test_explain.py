import dataclasses

import numpy as np
import pytest
import scipy.sparse as sp

import ipm
from ipm.explanation import search
from tests.problems import integer_lp, planted_lp, status_by_highs

INF = np.inf


def is_feasible(problem, rows, columns):
    """By HiGHS. `rows` and `columns` map each member to the sides of it that are kept."""

    def bounds(members, lower, upper):
        sides = np.array([members.get(k, "none") for k in range(len(lower))])
        return (
            np.where(np.isin(sides, ["lower", "both"]), lower, -INF),
            np.where(np.isin(sides, ["upper", "both"]), upper, INF),
        )

    part = ipm.LP(
        0 * problem.c,
        problem.A,
        *bounds(rows, problem.row_lower, problem.row_upper),
        *bounds(columns, problem.lower, problem.upper),
    )
    return status_by_highs(part)[0] != "infeasible"


def assert_conflict(problem, found):
    rows = dict(zip(found.rows, found.row_sides, strict=True))
    columns = dict(zip(found.columns, found.column_sides, strict=True))
    assert not is_feasible(problem, rows, columns)


def assert_irreducible(problem, found):
    assert found.irreducible, found.message
    assert_conflict(problem, found)
    rows, columns = dict.fromkeys(found.rows, "both"), dict.fromkeys(found.columns, "both")
    for i in rows:
        assert is_feasible(problem, rows | {i: "none"}, columns)
    for j in columns:
        assert is_feasible(problem, rows, columns | {j: "none"})


def overloaded(seed):
    """A feasible LP with a row that asks for more than its optimum: many overlapping conflicts."""
    lp, best = planted_lp(seed)
    sense = 1 if lp.maximize else -1
    A = sp.vstack([lp.A, sp.csr_array([sense * lp.c])])
    row_lower = np.r_[lp.row_lower, sense * (best - lp.offset) + 20]
    return ipm.LP(lp.c, A, row_lower, np.r_[lp.row_upper, INF], lp.lower, lp.upper)


def shortage(**more):
    A = [[1, -1, 1], [1, 1, 0], [1, 0, 0]]
    names = {"row_names": ["idle", "demand", "mill\x1b[2J"], "column_names": ["x", "y", "z"]}
    return ipm.LP([1, 1, 1], A, [0, 10, -INF], [INF, 10, 4], 0, [INF, 5.5, INF], **names, **more)


@pytest.fixture
def deletion_only(monkeypatch):
    """Take away both short cuts."""
    monkeypatch.setattr(search, "NEED_THRESHOLDS", ())
    monkeypatch.setattr(
        search, "shown_needed", lambda _, weights, *__: np.zeros(len(weights), bool)
    )


def test_members_sides_and_text(capsys):
    found = ipm.explain(shortage())
    assert (found.rows.tolist(), found.row_sides) == ([1, 2], ("lower", "upper"))
    assert (found.columns.tolist(), found.column_sides) == ([1], ("upper",))
    assert [line.split() for line in str(found).splitlines()[1:]] == [
        ["row", "demand", ">=", "10"],
        ["row", "mill\\x1b[2J", "<=", "4"],
        ["column", "y", "<=", "5.5"],
    ]
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("seed", range(60))
def test_small_integer_problems(seed):
    problem = integer_lp(seed)
    if status_by_highs(problem)[0] == "infeasible":
        assert_irreducible(problem, ipm.explain(problem))
    else:
        with pytest.raises(ipm.InputError, match="is feasible"):
            ipm.explain(problem)


@pytest.mark.parametrize("seed", range(8))
def test_overlapping_conflicts(seed):
    assert_irreducible(overloaded(seed), ipm.explain(overloaded(seed)))


@pytest.mark.parametrize("seed", range(3))
def test_the_deletion_filter_alone(seed, deletion_only):
    assert_irreducible(overloaded(seed), ipm.explain(overloaded(seed)))


def test_a_long_conflict_takes_few_solves(monkeypatch):
    solves = []
    monkeypatch.setattr(search, "solve", lambda *a, **k: solves.append(a) or ipm.solve(*a, **k))
    steps = sp.eye_array(200, 201, k=1) - sp.eye_array(200, 201)
    found = ipm.explain(ipm.LP(np.zeros(201), steps, row_lower=1, upper=199.5))
    assert found.irreducible and len(found.rows) == 200 and found.columns.tolist() == [0, 200]
    assert len(solves) <= 4


def test_crossed_bounds_are_a_subset_of_one():
    found = ipm.explain(ipm.LP([1, 1], [[1, 1]], 0, 1, lower=[0, 3], upper=[1, 2]))
    assert found.irreducible and (found.rows.tolist(), found.columns.tolist()) == ([], [1])
    assert str(found).endswith("C1  >= 3 and <= 2")
    found = ipm.explain(ipm.LP([1, 1], [[1, 1]], 2, 1))
    assert (found.rows.tolist(), found.row_sides, found.columns.tolist()) == ([0], ("both",), [])


def test_bounds_that_cross_by_rounding_are_no_conflict():
    with pytest.raises(ipm.InputError, match="is feasible"):
        ipm.explain(ipm.LP([1], lower=0.1 + 0.2, upper=0.3))


def test_an_empty_row():
    found = ipm.explain(ipm.LP([1], [[1], [0]], row_lower=1))
    assert found.irreducible and (found.rows.tolist(), found.columns.tolist()) == ([1], [])


def test_integer_columns_follow_relax():
    with pytest.raises(ipm.InputError, match="relax"):
        ipm.explain(shortage(integer=True))
    assert ipm.explain(shortage(integer=True), ipm.Options(relax=True)).irreducible


def test_bad_arguments():
    with pytest.raises(ipm.InputError, match="explain takes an LP or QP"):
        ipm.explain("model.mps")
    with pytest.raises(ipm.InputError, match="options must be"):
        ipm.explain(shortage(), {"relax": True})


def test_no_time_claims_nothing():
    found = ipm.explain(shortage(), time_limit=0)
    assert (found.status, found.irreducible) == ("time_limit", False)
    assert len(found.rows) + len(found.columns) == 0 and "No conflict was found" in str(found)


@pytest.mark.parametrize("status", ["time_limit", "interrupted", "inaccurate"])
def test_an_unfinished_search_keeps_a_conflict(status, monkeypatch, deletion_only):
    results = []

    def failing_after_the_first(*arguments, **keywords):
        results.append(result := ipm.solve(*arguments, **keywords))
        failure = {"status": ipm.Status(status), "residuals": result.residuals._replace(primal=1)}
        return dataclasses.replace(result, **failure) if len(results) > 1 else result

    monkeypatch.setattr(search, "solve", failing_after_the_first)
    found = ipm.explain(overloaded(0))
    assert (found.status, found.irreducible) == (status, False)
    assert "may not be irreducible" in str(found)
    assert_conflict(overloaded(0), found)


@pytest.mark.parametrize("name", ["woodinfe", "galenet", "itest6", "bgprtr", "forest6"])
def test_public_problems(public, name):
    problem = ipm.read(*public(f"infeasible/{name}.mps.gz"))
    assert_irreducible(problem, ipm.explain(problem, threads=1))
