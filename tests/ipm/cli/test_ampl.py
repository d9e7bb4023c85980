"""`ipm STUB -AMPL`, its options and the .sol file."""

from pathlib import Path

import pytest

import ipm
from ipm.cli import main
from ipm.formats.nl.sol import RESULT_NUMBERS
from tests.ipm.formats.nl_models import SAMPLE, nl_text


@pytest.fixture(autouse=True)
def solves(run, monkeypatch):
    """The options and the start of each solve."""
    calls, solve = [], ipm.solve

    def recording(problem, options, start):
        calls.append((options, start))
        return solve(problem, options, start=start)

    monkeypatch.setattr(ipm, "solve", recording)
    monkeypatch.delenv("ipm_options", raising=False)
    Path("my.model.nl").write_text(SAMPLE)
    return calls


def answer(stub="my.model"):
    message, rest = Path(f"{stub}.sol").read_text().split("\n\nOptions\n")
    return message, rest.splitlines()


@pytest.mark.parametrize("line", ["my.model -AMPL", "my.model.nl -AMPL", "-AMPL my.model"])
def test_the_sol_file(run, line):
    assert run(line).code == 0
    message, lines = answer()
    assert "optimal; objective " in message
    assert lines[:8] == ["3", "1", "1", "0", "3", "3", "3", "3"]
    assert [*map(float, lines[8:14])] == pytest.approx([2, 0, 2, 3.5, -0.5, 1], abs=1e-6)
    assert lines[14:17] == ["objno 0 0", "suffix 4 3 3 0 0", "rc"] and len(lines) == 20


def test_the_header_is_answered_in_kind(run):
    text = SAMPLE.replace("g3 1 1 0", "g3 1 3 0 0.25").replace(" 0 0 0 1\n", " 0 0 0 0\n")
    Path("my.model.nl").write_text(text)
    run("my.model -AMPL")
    lines = answer()[1]
    assert lines[:9] == ["5", "1", "3", "0", "3", "3", "3", "3", "0.25"]
    assert lines[-1] == "objno 0 0"


def test_only_an_optimum_is_called_solved(run):
    assert set(RESULT_NUMBERS) == set(ipm.Status)
    assert [status for status, number in RESULT_NUMBERS.items() if number < 200] == ["optimal"]
    assert run("my.model -AMPL max_iterations=0 presolve=0").code == 0
    assert "objno 0 400" in answer()[1]


def test_options(solves, monkeypatch):
    Path("a b.toml").write_text("[ipm]\ntime_limit = 50\ncorrectors = 3")
    stated = "config='a b.toml' relax tolerance 1e-3 correctors = 1 presolve 0 homogeneous=1"
    monkeypatch.setenv("ipm_options", stated)
    assert main(["my.model", "-AMPL", "tolerance=1e-6", "verbose=False", "threads=1"]) == 0
    expected = ipm.Options(time_limit=50, correctors=1, tolerance=1e-6, threads=1)
    assert solves == [(expected.replace(relax=True, presolve=False, homogeneous=True), None)]


def test_the_usual_keywords_of_ampl(run, solves):
    assert run("my.model -AMPL wantsol=1 outlev=0").code == 0
    assert solves == [(ipm.Options(verbose=False), None)]


def test_initial_values_are_used_when_asked_for(run, solves):
    run("my.model -AMPL warm_start=1")
    start = solves[0][1]
    assert (start["x"].tolist(), start["y"].tolist()) == ([2, 0, 1], [1, 0, 0])


def test_objno_picks_the_objective(run):
    Path("two.nl").write_text(nl_text(1, ["o41 v0", "o77 o1 v0 n4"]))
    assert "uses sin" in run("two -AMPL").err
    assert run("two -AMPL objno=2").code == 0
    lines = answer("two")[1]
    assert float(lines[8]) == pytest.approx(4) and lines[9] == "objno 1 0"
    run("two -AMPL objno=0")
    assert "objective 0;" in answer("two")[0]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("-AMPL", "name the .nl file"),
        ("absent -AMPL", "absent.nl: no such file"),
        ("my.model -AMPL tol=1e-3", "did you mean 'tolerance'"),
        ("my.model -AMPL tolerance", "tolerance has no value"),
        ("my.model -AMPL relax=2", "relax must be true or false"),
        ("my.model -AMPL objno=-1", "objno must be an integer"),
        ("my.model -AMPL objno=2", "objno is 2, but the model has 1"),
    ],
)
def test_bad_usage(run, line, message):
    outcome = run(line)
    assert outcome.code == 2 and message in outcome.err
    assert not list(Path().glob("*.sol"))
