import json
from pathlib import Path

import pytest

import ipm
from ipm.cli import exit_codes


def test_result_on_stdout_and_log_on_stderr(run):
    outcome = run("solve bakery.mps")
    facts = dict(line.split(None, 1) for line in outcome.out.splitlines())
    assert (outcome.code, facts["status:"]) == (0, "optimal")
    assert float(facts["objective:"]) == pytest.approx(1160)
    logged = [line.split()[0] for line in outcome.err.splitlines() if line[:4].strip().isdigit()]
    assert logged[-1] == facts["iterations:"]


def test_the_log_is_on_unless_turned_off(run):
    Path("defaults.toml").write_text(run("config").out)
    Path("silent.toml").write_text("[ipm]\nverbose = false")
    assert run("solve bakery.mps --config defaults.toml").err
    assert not run("solve bakery.mps --config silent.toml").err
    assert not run("solve bakery.mps --quiet").err


def test_json_and_output(run):
    outcome = run("solve bakery.mps --json --formulation augmented --backend dense -o out.json")
    printed = json.loads(outcome.out, parse_constant=pytest.fail)
    assert (printed["format"], printed["version"]) == ("ipmkit-result", 1)
    assert (printed["kkt"]["formulation"], printed["kkt"]["backend"]) == ("augmented", "dense")
    saved = json.loads(Path("out.json").read_text())
    assert saved["objective"] == printed["objective"]
    plan = {column["name"]: column["value"] for column in saved["columns"]}
    assert plan == pytest.approx({"bread": 30, "croiss": 20, "cake": 10}, abs=1e-4)


def test_a_limit_is_no_answer(run):
    outcome = run("solve bakery.mps --max-iterations 1 --json")
    assert (outcome.code, json.loads(outcome.out)["status"]) == (4, "iteration_limit")


def test_exit_codes():
    codes = {status.value: exit_codes.for_status(status) for status in ipm.Status}
    answers = {"optimal": 0, "infeasible": 3, "unbounded": 3, "interrupted": 130}
    assert codes == dict.fromkeys(codes, 4) | answers


def test_a_warning_is_one_plain_line(run):
    text = Path("bakery.mps").read_text().replace("ENDATA", " UP other     bread 1\nENDATA")
    Path("two.mps").write_text(text)
    outcome = run("solve two.mps -q")
    assert outcome.code == 0
    assert outcome.err.startswith("ipm: warning: ") and outcome.err.count("\n") == 1


@pytest.mark.parametrize(
    ("output", "message"),
    [
        ("absent/out.csv", "no folder"),
        ("out.txt", ".csv or .json"),
        ("folder.csv", "not a regular file"),
        ("bakery.mps", "overwrite the input"),
        ("link.csv", "overwrite the input"),
    ],
)
def test_a_bad_output_is_found_before_the_solve(output, message, run, monkeypatch):
    Path("folder.csv").mkdir()
    Path("link.csv").symlink_to("bakery.mps")
    monkeypatch.setattr(ipm, "solve", lambda *_: pytest.fail("solved first"))
    outcome = run(f"solve bakery.mps --output {output}")
    assert outcome.code == 2
    assert message in outcome.err
