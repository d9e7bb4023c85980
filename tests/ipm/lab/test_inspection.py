import numpy as np
import pytest
import scipy.sparse as sp

import ipm
import linsolve
from ipm.lab.inspection import newton, rasters
from ipm.lab.inspection.survey import as_dict, survey
from ipm.lab.inspection.text import as_text
from tests.problems import before_iterating, planted_lp


def inspect(problem, max_entries=10**6, **options):
    return as_dict(survey(problem, ipm.Options(threads=1, **options), max_entries))


def arrow(rows):
    """One full column, which makes AAᵀ dense."""
    A = sp.hstack([sp.eye_array(rows), np.ones((rows, 1))])
    return ipm.LP(np.ones(rows + 1), A, 1, 1)


def systems(facts):
    return {system["formulation"]: system for system in facts["systems"]}


@pytest.mark.parametrize(
    "options",
    [{}, {"presolve": False}, {"ordering": "natural"}, {"backend": "qdldl"}]
    + [{"formulation": name} for name in ("normal", "augmented", "bordered", "unreduced")],
)
def test_the_choice_and_its_figures_are_those_of_a_solve(options):
    problem = planted_lp(1, rows=30, columns=50)[0]
    facts, choice = inspect(problem, **options), ipm.solve(problem, threads=1, **options).kkt
    assert facts["kkt"]["reason"] == choice.reason
    assert facts["kkt"]["figures"] == before_iterating(vars(choice))["figures"]
    listed = [each["nonzeros"] for each in systems(facts)[choice.formulation]["factors"]]
    assert choice.figures[f"{choice.formulation}_factor_nonzeros"] in listed


def test_counts_and_ranges():
    A = [[2, -300, 0], [0, 0.5, 1]]
    problem = ipm.LP([0, 0, 0], A, [4, -np.inf], [4, 9], [-np.inf, 1, 0], [np.inf, 1, 7])
    given = inspect(problem)["given"]
    keys = "rows", "columns", "nonzeros", "equations", "free_columns", "fixed_columns"
    assert [given[key] for key in keys] == [2, 3, 4, 1, 1, 1]
    assert list(given["ranges"].values()) == [(0.5, 300), None, None, (4, 9), (1, 7)]


def test_a_dense_column_fills_the_normal_equations_alone():
    facts = inspect(arrow(200), presolve=False)
    assert facts["standard_form"]["dense_columns"] == 1
    assert systems(facts)["normal"]["nonzeros"] == 200 * 201 // 2
    assert min(each["nonzeros"] for each in systems(facts)["bordered"]["factors"]) == 401


@pytest.mark.parametrize("formulation", ["auto", "normal"])
def test_huge_normal_equations_are_bounded_and_not_built(formulation):
    rows = 60_000
    facts = inspect(arrow(rows), presolve=False, formulation=formulation, ordering="amd")
    normal = systems(facts)["normal"]
    assert (normal["built"], normal["nonzeros"]) == (False, rows * (rows + 1) // 2)
    assert (facts["kkt"] is None) == (formulation == "normal")
    assert "--max-entries" in as_text(facts)


def test_many_short_columns_meet_the_limit_too(monkeypatch):
    monkeypatch.setattr(newton.kkt, "choose", pytest.fail)
    A = sp.eye_array(50, 51) + sp.eye_array(50, 51, k=1)
    facts = inspect(ipm.LP(np.ones(51), A, 1, 1), max_entries=10, presolve=False)
    assert not systems(facts)["normal"]["built"]
    assert systems(facts)["augmented"]["built"]


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (ipm.LP([1], [[1]], row_upper=-1), "is infeasible"),
        (ipm.LP([1], lower=2, upper=1), "is infeasible"),
        (ipm.LP([-1]), "unbounded or infeasible"),
        (ipm.LP([1], integer=[True]), "--relax"),
        (ipm.LP([1], [[1]], row_lower=1), "Nothing is left"),
    ],
)
def test_a_problem_that_is_never_factored_is_still_described(problem, words):
    assert words in as_text(inspect(problem))


@pytest.mark.parametrize("ordering", ["natural", "amd"])
@pytest.mark.parametrize("cells", [7, 25, 100])
def test_the_raster_is_that_of_the_real_factor(ordering, cells):
    size, rng = 60, np.random.default_rng(cells)
    entries = np.tril(rng.random((size, size)) * (rng.random((size, size)) < 0.04), -1)
    matrix = entries + entries.T + size * np.eye(size)
    pattern = linsolve.Pattern.of(matrix, linsolve.Kind.DEFINITE)[0]
    analysis = linsolve.analyse(pattern, ordering)
    factor = np.linalg.cholesky(matrix[np.ix_(analysis.permutation, analysis.permutation)])
    for raster, whole in (
        (rasters.factor_raster(pattern, analysis, cells), factor),
        (rasters.system_raster(pattern, cells), matrix),
    ):
        assert np.array_equal(raster, rasters.matrix_raster(sp.csc_array(whole), cells))
        assert cells < size or np.array_equal(raster, whole != 0)
