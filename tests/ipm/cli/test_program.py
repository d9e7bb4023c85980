import os
import subprocess
import sys
from pathlib import Path

import pytest

import ipm
import linsolve
from ipm.options.declared import DECLARATIONS, flag


def test_version(run):
    assert run("--version").out.startswith("ipmkit ")


def test_backends(run):
    lines = run("backends").out.splitlines()
    assert [line.split()[0] for line in lines[1:]] == list(linsolve.backends())


def test_config_prints_the_defaults(run):
    Path("all.toml").write_text(run("config").out)
    assert ipm.Options.load("all.toml") == ipm.Options()


def test_flags_beat_the_file(run):
    Path("in.toml").write_text("[ipm]\nrelax = true\ntolerance = 1e-3\ncorrectors = 1")
    Path("out.toml").write_text(run("config --config in.toml --no-relax --correctors 4").out)
    assert ipm.Options.load("out.toml") == ipm.Options(tolerance=1e-3, correctors=4)


def test_help_lists_every_option(run, capsys):
    with pytest.raises(SystemExit, match="0"):
        run("solve --help")
    text = capsys.readouterr().out
    assert all(flag(key) in text for key in DECLARATIONS)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "name a command"),
        ("solv", "invalid choice"),
        ("solve", "FILE"),
        ("solve absent.mps", "absent.mps"),
        ("solve bakery.mps --tol 1e-6", "did you mean --tolerance?"),
        ("solve bakery.mps --max_iterations=3", "did you mean --max-iterations?"),
        ("solve bakery.mps --tolerance small", "a number > 0"),
        ("solve bakery.mps --config absent.toml", "absent.toml"),
        ("solve bakery.mps --config bakery.mps", "bakery.mps, line 1: not TOML"),
        ("solve \x1b[2J.mps", "\\x1b[2J.mps"),
    ],
)
def test_bad_usage_is_one_line(line, message, run):
    outcome = run(line)
    assert (outcome.code, outcome.out) == (2, "")
    assert outcome.err.startswith("ipm: error: ") and outcome.err.count("\n") == 1
    assert message in outcome.err


@pytest.mark.parametrize(("error", "code"), [(KeyboardInterrupt, 130), (MemoryError, 4)])
def test_stopped_while_reading(error, code, run, monkeypatch):
    def read(path, sheet):
        raise error

    monkeypatch.setattr(ipm, "read", read)
    assert run("solve bakery.mps").code == code


@pytest.mark.parametrize(("closed", "code"), [("stdout", 141), ("stderr", 0)])
def test_a_closed_pipe_costs_no_solution(closed, code, run):
    reader, writer = os.pipe()
    os.close(reader)
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, closed: writer}
    command = [sys.executable, "-m", "ipm", "solve", "bakery.mps", "-o", "out.csv"]
    process = subprocess.run(command, text=True, **streams)
    os.close(writer)
    assert process.returncode == code
    assert "Error" not in (process.stderr or "")
    assert "status,optimal" in Path("out.csv").read_text()
