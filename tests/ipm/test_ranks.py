"""Solves on two real ranks. `make test-mpi` installs MUMPS and MPI, and runs these."""

import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest

import ipm
from ipm.cli import exit_codes
from linsolve.backends.mumps import Mumps

ROOT = Path(__file__).parents[2]
BAKERY = ROOT / "examples" / "bakery.mps"
MPIEXEC = shutil.which("mpiexec", path=Path(sys.executable).parent) or shutil.which("mpiexec")
#: Seconds after which a job counts as hanging.
PATIENCE = 60

pytestmark = pytest.mark.skipif(
    Mumps.missing() is not None or MPIEXEC is None, reason="MUMPS or mpiexec is not installed"
)

#: Solves again and again, and prints rank 0's process once the ranks are at work.
ENDLESS = """
import os, ipm
from asv_benchmarks.generators import staircase

problem = staircase(30, 30)
ipm.solve(problem, backend="mumps")
print(os.getpid(), flush=True)
while ipm.solve(problem, backend="mumps").status == "optimal":
    pass
raise KeyboardInterrupt
"""


@contextmanager
def started(*arguments):
    command = [MPIEXEC, "-n", "2", sys.executable, *map(str, arguments)]
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    # A copy of the environment leaves out what MPI may have added in this process.
    with psutil.Popen(command, cwd=ROOT, env=dict(os.environ), text=True, **pipes) as job:
        try:
            yield job
        finally:
            with suppress(psutil.NoSuchProcess):
                for process in [*job.children(recursive=True), job]:
                    process.kill()


def run(*arguments):
    with started(*arguments) as job:
        out, err = job.communicate(timeout=PATIENCE)
        return job.returncode, out, err


def solve(*flags):
    return run("-m", "ipm", "solve", "--backend", "mumps", *flags)


def ranks_at_work(job):
    first = int(job.stdout.readline())
    ranks = [each for each in job.children(recursive=True) if ENDLESS in each.cmdline()]
    assert len(ranks) == 2
    return sorted(ranks, key=lambda each: each.pid != first)


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def test_it_keeps_the_contract_on_two_ranks():
    script = "from linsolve.testing import check_backend; check_backend('mumps'); print('kept')"
    assert run("-c", script)[:2] == (0, "kept\n")


def test_the_command_prints_and_writes_once(tmp_path):
    code, out, err = solve(BAKERY, "--no-presolve", "--json", "-o", tmp_path / "x.csv")
    assert code == 0, err
    result = json.loads(out)
    assert result["kkt"]["backend"] == "mumps"
    assert result["objective"] == pytest.approx(ipm.solve(ipm.read(BAKERY)).objective)
    assert err.count("Stopped after") == 1
    assert [path.name for path in tmp_path.iterdir()] == ["x.csv"]


def test_a_script_goes_on_in_rank_0_alone_and_the_ranks_share_the_factor():
    script = """
import ipm
from asv_benchmarks.generators import free_variable
from linsolve.backends.mumps import Mumps

class Watched(Mumps):
    def factor(self, values):
        info = super().factor(values)
        Watched.entries = [share.entries for share in self.shares]
        return info

try:
    for form in "normal", "augmented":
        result = ipm.solve(free_variable(600), backend=Watched, formulation=form, ordering="metis")
        print(result.status, max(Watched.entries) <= 0.7 * sum(Watched.entries))
finally:
    print("done")
"""
    assert run("-c", script)[:2] == (0, "optimal True\noptimal True\ndone\n")


def test_bad_input_is_reported_once(tmp_path):
    code, _, err = solve(tmp_path / "absent.mps")
    assert code == exit_codes.BAD_INPUT
    assert err.count("absent.mps") == 1


def test_a_time_limit_ends_every_rank():
    code, out, _ = solve(BAKERY, "--time-limit", "1e-9", "--json")
    assert code == exit_codes.NO_ANSWER
    assert json.loads(out)["status"] == "time_limit"


def test_an_error_in_a_script_ends_every_rank():
    script = f"import ipm; ipm.solve(ipm.read({str(BAKERY)!r}), backend='mumps'); 1 / 0"
    code, _, err = run("-c", script)
    assert code == 1
    assert err.count("ZeroDivisionError") == 1


def test_an_error_in_a_serving_rank_ends_every_rank():
    script = """
import mumps
from mpi4py import MPI
from linsolve.testing import check_backend

if MPI.COMM_WORLD.rank:
    mumps.DMumpsContext.get_info = lambda *_: 1 / 0
check_backend("mumps")
"""
    code, _, err = run("-c", script)
    assert code != 0
    assert "Rank 1 failed" in err


@pytest.mark.parametrize("rank", [0, 1])
def test_a_killed_rank_ends_the_job_within_seconds(rank):
    with started("-c", ENDLESS) as job:
        ranks = ranks_at_work(job)
        ranks[rank].kill()
        job.communicate(timeout=10)
        assert job.returncode != 0
        assert all(map(has_ended, ranks))


def test_ctrl_c_ends_every_rank():
    with started("-c", ENDLESS) as job:
        ranks = ranks_at_work(job)
        job.send_signal(signal.SIGINT)
        _, err = job.communicate(timeout=10)
        assert "KeyboardInterrupt" in err and "failed" not in err
        assert all(map(has_ended, ranks))
