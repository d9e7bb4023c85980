"""Kill a comparison, or a part of its cluster, and find each run once."""

import shutil
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from ipm.lab.compare.records import read_records
from tests.processes import gone, wait_until

RUNS = 8


@pytest.fixture
def start(tmp_path):
    """The workers run in another folder, so the file's name means nothing to them."""
    shutil.copy(Path(__file__).parents[4] / "examples" / "bakery.mps", tmp_path)
    limits = ",".join(str(100 + run) for run in range(RUNS))
    line = f"-m ipm compare bakery.mps --max-iterations {limits} --repeats 20 --results r.jsonl"
    started = []

    def start(*flags):
        started.append(subprocess.Popen([sys.executable, *line.split(), *flags], cwd=tmp_path))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


def stored(folder):
    return read_records(folder / "r.jsonl") if (folder / "r.jsonl").exists() else []


def assert_each_run_once(folder):
    records = stored(folder)
    assert len(records) == len({record.configuration for record in records}) == RUNS
    assert all(record.solved for record in records)


@pytest.mark.parametrize("place", ["local", "cluster"])
def test_killed_and_resumed(start, tmp_path, request, place):
    flags = []
    if place == "cluster":
        flags = ["--scheduler", request.getfixturevalue("cluster").scheduler_address]
    first = start(*flags)
    wait_until(lambda: len(stored(tmp_path)) >= 2)
    family = psutil.Process(first.pid).children(recursive=True)
    first.kill()
    wait_until(lambda: all(map(gone, family)))
    before = stored(tmp_path)
    assert len(before) < RUNS
    with open(tmp_path / "r.jsonl", "a") as file:
        file.write('{"format": "ipmkit-comparison", "version": 1, "prob')
    assert start(*flags).wait(60) == 0
    assert stored(tmp_path)[: len(before)] == before
    assert_each_run_once(tmp_path)


def test_a_lost_workers_run_is_done_again(start, tmp_path, cluster):
    comparison = start("--scheduler", cluster.scheduler_address)
    wait_until(lambda: len(stored(tmp_path)) >= 2)
    (nanny,) = cluster.workers.values()
    psutil.Process(nanny.pid).kill()
    assert len(stored(tmp_path)) < RUNS
    assert comparison.wait(60) == 0
    assert_each_run_once(tmp_path)
