"""Each command on a QP, whose optimum is 3 at (1, 1). Without Q it would be 0."""

import json
from pathlib import Path

import pytest

from tests.problems import before_iterating

MODEL = """\
NAME bowl
ROWS
 N cost
 G need
COLUMNS
 x need 1
 y need 1
RHS
 rhs need 2
QUADOBJ
 x x 2 y 1
 y y 2
ENDATA
"""


@pytest.fixture(autouse=True)
def model(run):
    Path("bowl.qps").write_text(MODEL)


def test_solve_writes_the_solution(run):
    assert run("solve bowl.qps --output bowl.json").code == 0
    solution = json.loads(Path("bowl.json").read_text())
    assert solution["objective"] == pytest.approx(3)
    assert [each["value"] for each in solution["columns"]] == pytest.approx([1, 1])
    assert solution["rows"][0]["dual"] == pytest.approx(3)


def test_solve_explains_a_conflict(run):
    Path("bowl.qps").write_text(MODEL.replace("QUADOBJ", "BOUNDS\n UP b x 1\n UP b y .5\nQUADOBJ"))
    ran = run("solve bowl.qps --explain")
    assert ran.code == 3
    assert "An irreducible conflict of 1 row and 2 column bounds" in ran.out


@pytest.mark.parametrize("command", ["solve", "inspect"])
def test_pictures(run, command):
    pytest.importorskip("matplotlib")
    assert run(f"{command} bowl.qps --plot bowl.svg").code == 0
    assert "<svg" in Path("bowl.svg").read_text()


def test_inspect_sees_what_a_solve_does(run):
    facts = json.loads(run("inspect bowl.qps --json").out)
    assert facts["kkt"] == before_iterating(json.loads(run("solve bowl.qps --json").out)["kkt"])
    assert facts["notes"] == []
    assert facts["given"]["ranges"]["quadratic"] == [1, 2]
    for stage in "given", "standard_form":
        assert (facts[stage]["quadratic_nonzeros"], facts[stage]["coupled_columns"]) == (4, 2)
    assert "normal" not in [system["formulation"] for system in facts["systems"]]
    assert "coupled columns" in run("inspect bowl.qps").out
    assert "quadratic" not in run("inspect bakery.mps").out


def test_inspect_says_what_a_solve_refuses(run):
    ran = run("inspect bowl.qps --formulation normal")
    assert ran.code == 2 and "need a diagonal Q" in ran.err
    Path("bowl.qps").write_text(MODEL.replace("y y 2", "y y -2"))
    assert "the objective is not convex" in run("inspect bowl.qps").out


def test_compare(run):
    assert run("compare bowl.qps --repeats 1 --threads 1").code == 0
    records = map(json.loads, Path("ipm-compare.jsonl").read_text().splitlines())
    runs = {each["configuration"]: each for each in records}
    assert runs["auto"]["objective"] == pytest.approx(3)
    assert runs["augmented"]["verified"]
    assert "need a diagonal Q" in runs["normal"]["message"]
