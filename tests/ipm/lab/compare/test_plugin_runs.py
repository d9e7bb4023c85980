"""A plug-in's bugs, its changes, and its absence from a worker."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from ipm.lab.compare.records import read_records

BAKERY = str(Path(__file__).parents[4] / "examples" / "bakery.mps")
MODULE = """\
from linsolve.backends.dense import Dense
class Mine(Dense):
    name = "mine"
    def factor(self, values):
        return super().fcator(values)
def order(pattern):
    return pattern.typo
class Rule:
    def step(self, model, point):
        return point.typo
"""
ENTRIES = {"backends": "Mine", "orderings": "order", "algorithms": "Rule"}


@pytest.fixture
def compare(tmp_path):
    (tmp_path / "mine.py").write_text(MODULE)
    (installed := tmp_path / "mine-1.dist-info").mkdir()
    (installed / "METADATA").write_text("Name: mine\nVersion: 1\n")
    (installed / "entry_points.txt").write_text(
        "".join(f"[ipmkit.{group}]\nmine = mine:{name}\n" for group, name in ENTRIES.items())
    )

    def compare(flags, source=BAKERY):
        return subprocess.run(
            [sys.executable, "-B", "-m", "ipm", "compare", source, *flags.split()],
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": str(tmp_path), "PYTHONDONTWRITEBYTECODE": "1"},
            capture_output=True,
            text=True,
        )

    return compare


@pytest.mark.parametrize(
    ("flags", "source", "line"),
    [
        ("--backend mine", BAKERY, 5),
        ("--backend mine", str(Path(__file__).parents[3] / "released/files/kkt-000.mtx"), 5),
        ("--ordering mine", BAKERY, 7),
        ("--algorithm mine", BAKERY, 10),
    ],
)
def test_a_bug_is_an_error_with_its_place(compare, tmp_path, flags, source, line):
    printed = compare(flags, source).stdout
    (run,) = read_records(tmp_path / "ipm-compare.jsonl")
    assert run.status == "error"
    assert "AttributeError" in printed and f"mine.py, line {line}" in printed


def test_only_the_runs_of_a_changed_plugin_are_done_again(compare, tmp_path):
    compare("--backend mine,dense")
    (tmp_path / "mine.py").write_text(MODULE.replace("fcator", "factor"))
    assert "A plug-in has changed" in compare("--backend mine,dense").stderr
    assert "Resuming: 2 of 2" in compare("--backend mine,dense").stderr
    runs = read_records(tmp_path / "ipm-compare.jsonl")
    assert [(run.configuration, run.status) for run in runs] == [
        ("mine", "error"),
        ("dense", "optimal"),
        ("mine", "optimal"),
    ]


def test_a_worker_that_lacks_the_plugin_is_named(cluster, compare, tmp_path):
    done = compare(f"--backend mine --scheduler {cluster.scheduler_address}")
    (worker,) = cluster.workers.values()
    assert worker.worker_address in done.stderr
    assert done.returncode == 2 and "lacks the backend plug-in 'mine'" in done.stderr
    assert not read_records(tmp_path / "ipm-compare.jsonl")
