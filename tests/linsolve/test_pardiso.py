"""What the backend assumes of MKL and pypardiso. These fail if either changes."""

import ctypes
import os
import subprocess
import sys

import numpy as np
import pytest
import scipy.sparse as sp

from linsolve import Kind, Pattern, analyse
from linsolve.backends.pardiso import Pardiso, _library, _routines
from linsolve.testing import check_backend

pytestmark = pytest.mark.skipif(bool(Pardiso.missing()), reason="MKL is not installed")


def factored(threads=1, side=50):
    line = sp.diags([-1.0, 2.5, -1.0], [-1, 0, 1], (side, side))
    pattern, values = Pattern.of(sp.kronsum(line, line), Kind.DEFINITE)
    solver = Pardiso(threads)
    solver.analyse(pattern, None, None)
    solver.factor(values)
    return solver, pattern, values


def test_pypardiso_still_offers_the_library_and_its_arguments():
    import pypardiso

    assert len(pypardiso.ps.libmkl.pardiso.argtypes) == len(_routines()[0].argtypes)
    assert pypardiso.ps.libmkl.pardiso.argtypes[1] == ctypes.POINTER(ctypes.c_int32)
    assert pypardiso.ps.libmkl._handle == _library()._handle


def test_the_permutation_is_read_the_way_we_write_it():
    solver, pattern, _ = factored()
    predicted = analyse(pattern).nonzeros
    assert predicted <= solver.factor_nonzeros <= 1.5 * predicted  # supernodes are padded


@pytest.mark.parametrize("threads", [1, 2])
def test_results_repeat_to_the_last_bit(threads):
    rhs = np.random.default_rng(0).random(2500)
    solver, pattern, values = factored(threads)
    solution = solver.solve(rhs)
    assert pattern.matrix(values) @ solution == pytest.approx(rhs)
    assert (factored(threads)[0].solve(rhs) == solution).all()


def test_the_thread_count_is_put_back():
    set_threads = _routines()[1]
    earlier = set_threads(3)
    factored()
    assert set_threads(earlier) == 3


def test_a_repaired_pivot_is_counted_and_not_refined():
    pattern, values = Pattern.of(np.diag([1.0, 0.0, -1.0]), Kind.INDEFINITE)
    solver = Pardiso()
    solver.analyse(pattern, None, None)
    assert solver.factor(values).repaired == 1
    solver.solve(np.ones(3))
    assert solver._handle.iparm[6] == 0  # steps of refinement taken


@pytest.mark.parametrize("closed", [True, False])
def test_memory_is_freed_on_close_and_on_collection(closed):
    allocated = _library()["MKL_Mem_Stat"]
    allocated.restype = ctypes.c_int64

    def in_use():
        _library()["MKL_Free_Buffers"]()
        return allocated(ctypes.byref(ctypes.c_int()))

    before = in_use()
    solver = factored()[0]
    held = in_use() - before
    if closed:
        solver.close()
    else:
        del solver
    assert in_use() - before < held / 10


@pytest.mark.parametrize(("code", "error"), [(-2, MemoryError), (-8, OverflowError)])
def test_a_lack_of_memory_is_told_from_an_overflow(code, error, monkeypatch):
    def exhausted(*arguments):
        arguments[-1]._obj.value = code

    solver, _, values = factored()
    with monkeypatch.context() as patch, pytest.raises(error, match="order 2500"):
        patch.setattr(sys.modules[Pardiso.__module__], "_routines", lambda: (exhausted, int))
        solver.factor(values)


def test_the_matching_follows_the_values():
    shifts = [np.roll(np.eye(50), by, axis=1) for by in (0, 1, 7)]
    pattern, _ = Pattern.of(sum(shifts), Kind.UNSYMMETRIC)
    solver, rhs = Pardiso(), np.arange(50.0)
    solver.analyse(pattern, None, None)
    for matrix in shifts * 2:
        assert solver.factor(matrix[pattern.indices, pattern.columns()]).repaired == 0
        assert matrix @ solver.solve(rhs) == pytest.approx(rhs)


def test_a_stale_matching_is_replaced():
    shift = np.roll(np.eye(50), 1, axis=1)
    pattern, _ = Pattern.of(shift + shift @ shift, Kind.UNSYMMETRIC)
    solver, rhs = Pardiso(), np.random.default_rng(1).random(50)
    solver.analyse(pattern, None, None)
    for weight in 0.0, 1e4:
        matrix = shift + weight * shift @ shift
        solver.factor(matrix[pattern.indices, pattern.columns()])
        assert matrix @ solver.solve(rhs) == pytest.approx(rhs, abs=1e-8)


@pytest.mark.parametrize(
    ("kind", "case"), [(Kind.UNSYMMETRIC, "cyclic shift"), (Kind.INDEFINITE, "saddle point")]
)
def test_the_conformance_check_notices_a_lack_of_matching(kind, case):
    class Unmatched(Pardiso):
        def _improve_pivots(self, values):
            pass

    check_backend(Pardiso, kind)
    with pytest.raises(AssertionError, match=f"{case}.*the residual is"):
        check_backend(Unmatched, kind)


@pytest.mark.parametrize("too_late", [False, True])
def test_the_64_bit_interface_does_not_crash(too_late):
    script = (
        "from linsolve.backends.pardiso import _library;"
        f"{too_late} and _library().MKL_Set_Interface_Layer(1);"
        "from linsolve.testing import check_backend; check_backend('pardiso')"
    )
    environment = os.environ | {"MKL_INTERFACE_LAYER": "ILP64"}
    ended = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True)
    assert ended.returncode == int(too_late)
    assert (b"already uses the 64-bit" in ended.stderr) == too_late
