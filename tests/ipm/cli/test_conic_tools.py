import csv
import json
from pathlib import Path

import numpy as np
import pytest

import ipm
from ipm.cones import Exponential, Nonnegative, Power, SecondOrder, Semidefinite, Zero
from ipm.lab.compare.solving import prepare_solve
from ipm.lab.tune.space import search_space

COMMON = [Exponential(), SecondOrder(4), Zero(1), Nonnegative(2), SecondOrder(3)]
EVERY = [*COMMON, Power(0.3), Semidefinite(3)]
INSIDE = {
    Exponential: [-1, 1, 1],
    SecondOrder: [2, 1, 0, 0],
    Zero: [0],
    Nonnegative: [1, 1],
    Power: [1, 1, 0],
    Semidefinite: [1, 0, 1, 0, 0, 1],
}


def problem(cones, sense=1, **keywords):
    """b is inside the cones and their duals, so there is an optimum."""
    b = np.concatenate([INSIDE[type(cone)][: cone.size] for cone in cones])
    A = np.random.default_rng(0).normal(size=(len(b), 5))
    return ipm.ConicProgram(-sense * b @ A, A, b, cones, offset=7, maximize=sense < 0, **keywords)


def measure(conic, name):
    pytest.importorskip(name)
    return prepare_solve(conic, ipm.Options(threads=1), name)()


@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize(
    ("name", "cones", "curved"),
    [("ecos", COMMON, False), ("clarabel", EVERY, False), ("clarabel", EVERY, True)],
)
def test_a_references_answer_is_measured_in_our_order_and_signs(name, cones, curved, sense):
    conic = problem(cones, sense, Q=sense * np.eye(5) if curved else None)
    figures = measure(conic, name)
    assert figures["status"] == "optimal"
    assert figures["objective"] == pytest.approx(ipm.solve(conic).objective)
    assert max(figures["residuals"].values()) < 1e-6


@pytest.mark.parametrize("name", ["clarabel", "ecos"])
def test_a_references_certificate_is_verified(name):
    A, b = [[0, 0], [-1, 0], [0, -1], [1, 1], [1, 0]], [1, 0, 0, -3, np.inf]
    figures = measure(ipm.ConicProgram([1, 0], A, b, [SecondOrder(3), Nonnegative(2)]), name)
    assert (figures["status"], figures["verified"]) == ("infeasible", True)


def test_a_reference_names_what_it_cannot_take():
    with pytest.raises(ipm.InputError, match=r"ECOS does not take cones\[5\], Power"):
        measure(problem(EVERY), "ecos")
    with pytest.raises(ipm.InputError, match="piqp is not a reference for conic programs"):
        measure(problem(COMMON), "piqp")


def test_compare(run):
    pytest.importorskip("clarabel")
    pytest.importorskip("ecos")
    ipm.write(problem(COMMON), "a.cbf")
    assert run("compare a.cbf --reference clarabel,ecos --repeats 1 --csv runs.csv").code == 0
    rows = list(csv.DictReader(Path("runs.csv").read_text().splitlines()))
    assert [row["status"] for row in rows] == ["optimal"] * 3
    assert np.ptp([float(row["objective"]) for row in rows]) < 1e-6


@pytest.mark.parametrize("cones", [COMMON, EVERY])
def test_inspect_shows_the_cones_and_the_system_that_a_solve_takes(run, cones):
    ipm.write(problem(cones), "a.cbf")
    facts, choice = json.loads(run("inspect a.cbf --json").out), ipm.solve(ipm.read("a.cbf")).kkt
    assert {"kind": "SecondOrder", "count": 2, "rows": 7, "largest": 4} in facts["cones"]
    assert (facts["given"]["columns"], facts["given"]["equations"]) == (5, 1)
    name = choice.formulation
    assert facts["kkt"]["formulation"] == name
    (system,) = (each for each in facts["systems"] if each["formulation"] == name)
    sizes = [factor["nonzeros"] for factor in system["factors"]]
    assert choice.figures[f"{name}_factor_nonzeros"] in sizes
    assert "Exponential" in run("inspect a.cbf").out


def test_inspect_draws_the_patterns(run):
    pytest.importorskip("matplotlib")
    ipm.write(problem(EVERY), "a.cbf")
    assert run("inspect a.cbf --plot a.svg").code == 0
    assert "<svg" in Path("a.svg").read_text()


def test_tune(run, monkeypatch):
    pytest.importorskip("optuna")
    monkeypatch.setattr(
        "ipm.lab.tune.tuning.search_space",
        lambda *given: {"presolve": search_space(*given)["presolve"]},
    )
    ipm.write(problem(EVERY), "a.cbf")
    assert "Searched on: a.cbf\n" in run("tune a.cbf --budget 600 -o a.toml").out
    assert ipm.solve(ipm.read("a.cbf"), ipm.Options.load("a.toml")).status == "optimal"
