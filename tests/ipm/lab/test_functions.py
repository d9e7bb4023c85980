"""`ipm.lab.compare` and `ipm.lab.tune`, as a notebook calls them."""

import inspect
import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import ipm
from ipm.lab.compare.given import given_inputs
from ipm.lab.compare.solving import small_conic, small_problem, small_semidefinite
from linsolve.backends.dense import Dense

BAKERY = Path(__file__).parents[3] / "examples" / "bakery.mps"


@pytest.mark.parametrize(
    "first",
    [
        "assert 'ipm.lab' not in sys.modules",
        "import ipm.lab.compare.report, ipm.lab.tune.tuning",
        "from ipm.lab import compare, tune; assert callable(compare) and callable(tune)",
    ],
)
def test_the_calls_and_the_modules_share_their_names(first):
    script = (
        f"import sys, ipm; {first}; assert callable(ipm.lab.compare) and callable(ipm.lab.tune);"
        "import ipm.lab.compare.report as report; assert ipm.lab.compare.report is report;"
        "assert callable(ipm.lab.compare) and not hasattr(ipm, 'labs')"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_they_have_a_signature_and_can_be_pickled():
    assert "same_choices" in inspect.signature(ipm.lab.compare).parameters
    assert pickle.loads(pickle.dumps(ipm.lab.tune)) is ipm.lab.tune


def test_a_path_and_a_problem_give_plain_records_and_leave_no_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runs = ipm.lab.compare(
        {"file": BAKERY, "memory": ipm.read(BAKERY)},
        backend=["qdldl", "dense"],
        presolve=False,
        same_choices=True,
        repeats=1,
    )
    assert [(run["problem"], run["configuration"]) for run in runs] == [
        (problem, backend) for problem in ("file", "memory") for backend in ("qdldl", "dense")
    ]
    assert [run["objective"] for run in runs] == pytest.approx([1160] * 4)
    assert len({run["settings"]["formulation"] for run in runs}) == 1
    assert json.loads(json.dumps(runs))[0]["verified"]
    assert not list(tmp_path.iterdir())


def test_other_classes_of_problem():
    problems = [small_semidefinite(), small_conic(), ipm.LCP(np.eye(2), [-1, 1])]
    runs = ipm.lab.compare(problems, backend="dense", repeats=1)
    assert [run["status"] for run in runs] == ["optimal"] * 3


def test_stored_runs_are_resumed_until_the_problem_changes(tmp_path):
    def run(cost):
        problem = ipm.LP([cost], [[1]], row_upper=[2])
        return ipm.lab.compare(problem, backend="dense", results=tmp_path / "runs.jsonl")[0]

    assert run(-1)["seconds"] == run(-1)["seconds"]
    assert run(-2)["objective"] == pytest.approx(-4)


def test_problems_get_distinct_names():
    named = ipm.read(BAKERY)
    names = [each.name for each in given_inputs([BAKERY, named, named, small_problem()])]
    assert len(set(names)) == 4
    assert names[::3] == ["bakery", "problem[3]"]


@pytest.mark.parametrize(
    ("problems", "keywords", "message"),
    [
        ([], {}, "no problem"),
        ([BAKERY, 3], {}, r"problem\[1\] must be a problem or a path, not int"),
        ("absent.mps", {}, "no such file"),
        (BAKERY, {"backend": []}, "at least one value"),
        (BAKERY, {"backend": Dense}, "must be a name"),
        (BAKERY, {"bakend": "dense"}, "bakend"),
        (BAKERY, {"repeats": 0}, "repeats must be"),
        (BAKERY, {"memory_limit": "1"}, "memory_limit must be"),
    ],
)
def test_bad_input(problems, keywords, message):
    with pytest.raises(ipm.InputError, match=message):
        ipm.lab.compare(problems, **keywords)


def test_tune_gives_keywords_for_solve(monkeypatch):
    pytest.importorskip("optuna")
    monkeypatch.setattr("ipm.lab.tune.tuning.search_space", lambda *_: {"presolve": [True, False]})
    start = ipm.Options(tolerance=1e-9)
    tuned = ipm.lab.tune([BAKERY, small_problem()], 600, config=start, backend="qdldl")
    assert json.loads(json.dumps(tuned)) == tuned
    assert sorted(tuned["searched"]) == sorted([str(BAKERY), "problem[1]"])
    assert tuned["options"] == {"tolerance": 1e-9, "backend": "qdldl"} | tuned["changed"]
    assert (tuned["gain"] is None) == (not tuned["changed"])
    assert ipm.solve(small_problem(), **tuned["options"]).status == "optimal"


def test_tune_says_why_it_could_not():
    pytest.importorskip("optuna")
    with pytest.raises(ipm.InputError, match="budget must be"):
        ipm.lab.tune(BAKERY, "60")
    with pytest.raises(ipm.InputError, match="iteration_limit"):
        ipm.lab.tune(small_problem(), 600, presolve=False, max_iterations=0)
