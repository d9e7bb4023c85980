"""The limits that a batch system puts on one job."""

import pytest
import scipy.sparse as sp

from linsolve import memory
from linsolve.backends.qdldl import Qdldl
from linsolve.backends.superlu import SuperLU
from linsolve.pattern import Kind, Pattern


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.setattr(memory, "PROCESS", tmp_path / "self")
    monkeypatch.setattr(memory, "CGROUPS", tmp_path / "groups")

    def write_file(name, text):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)

    return write_file


@pytest.mark.parametrize(
    ("line", "file"),
    [("0::/job/step", "job/memory.max"), ("4:memory:/job", "memory/job/memory.limit_in_bytes")],
)
def test_the_cgroup_of_a_job_counts(write, line, file):
    write("self/cgroup", line + "\n")
    write(f"groups/{file}", "5000\n")
    assert memory.available_memory() == 5000


def test_what_is_left_of_the_address_space_counts(write):
    write("self/limits", "Max address space         9000      unlimited      bytes\n")
    write("self/status", "VmSize:\t 4 kB\n")
    assert memory.available_memory() == 9000 - 4096


@pytest.mark.parametrize("backend", ["qdldl", "superlu"])
def test_a_factor_that_does_not_fit_is_refused(monkeypatch, backend):
    monkeypatch.setattr(memory, "available_memory", lambda: 1e6)
    links = sp.random_array((9000, 9000), density=1e-3, rng=0)
    pattern = Pattern.of(links + links.T + sp.eye_array(9000), Kind.DEFINITE)[0]
    with pytest.raises(MemoryError, match=backend):
        {"qdldl": Qdldl, "superlu": SuperLU}[backend]().analyse(pattern, None, None)
