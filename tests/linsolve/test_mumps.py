"""MUMPS in one process. `make test-mpi` installs it; tests/ipm/test_ranks.py has several ranks."""

import gc
import sys
from contextlib import closing
from importlib.machinery import ModuleSpec
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.sparse as sp

from kkt.capabilities import possible_backends
from linsolve import Kind, Pattern, analyse_permutation
from linsolve.backends.mumps import FIRST_SPARE, Icntl, Mumps, _library
from linsolve.testing import check_backend

needs_mumps = pytest.mark.skipif(Mumps.missing() is not None, reason="MUMPS is not installed")


def test_it_says_how_to_get_the_right_wrapper(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "mumps", None)
    assert "pip install pymumps" in Mumps.missing()
    spec = ModuleSpec("mumps", None)
    spec.submodule_search_locations = [str(tmp_path)]
    for name in "mumps", "mpi4py":
        monkeypatch.setitem(sys.modules, name, SimpleNamespace(__spec__=spec))
    assert "is not PyMUMPS" in Mumps.missing()


@needs_mumps
def test_it_keeps_the_contract():
    check_backend("mumps")


@needs_mumps
def test_auto_passes_it_over_under_mpi(monkeypatch):
    assert "mumps" in possible_backends(Kind.INDEFINITE, "auto")
    monkeypatch.setenv("PMI_RANK", "0")
    assert "mumps" not in possible_backends(Kind.INDEFINITE, "auto")
    assert "mumps" in possible_backends(Kind.INDEFINITE, "mumps")


@needs_mumps
@pytest.mark.parametrize("shift", [0, 1, -1])
def test_it_follows_the_given_order(shift):
    """An arrow fills completely if its hub comes first, and not at all if it comes last."""
    size = 400
    arrow = size * np.eye(size)
    arrow[0, 1:] = arrow[1:, 0] = 1
    pattern, values = Pattern.of(arrow, Kind.DEFINITE)
    order = np.roll(np.arange(size, dtype=np.int32), shift)
    with closing(Mumps()) as solver:
        solver.analyse(pattern, None, order)
        solver.factor(values)
        least = analyse_permutation(pattern, order, "given").nonzeros
        assert least <= solver.factor_nonzeros <= 2 * least


@needs_mumps
def test_the_workspace_grows_for_delayed_pivots():
    """The zero block is ordered first, so all its pivots are put off to the last front."""
    rows = 600
    identity = sp.eye_array(rows)
    matrix = sp.block_array([[None, identity], [identity, np.ones((rows, rows)) / rows]])
    pattern, values = Pattern.of(matrix, Kind.INDEFINITE)
    with closing(Mumps()) as solver:
        solver.analyse(pattern, None, np.arange(pattern.size, dtype=np.int32))
        assert solver.factor(values).inertia == (rows, rows, 0)
        assert solver._context.get_icntl(Icntl.SPARE) > FIRST_SPARE
        rhs = np.ones(pattern.size)
        assert matrix @ solver.solve(rhs) == pytest.approx(rhs)


@needs_mumps
def test_a_factor_that_is_not_closed_is_freed():
    pattern, _ = Pattern.of(np.eye(2), Kind.DEFINITE)
    solver = Mumps()
    solver.analyse(pattern, None, None)
    number = solver._number
    assert number in _library().contexts
    del solver
    gc.collect()
    with closing(Mumps()) as solver:
        solver.analyse(pattern, None, None)
    assert number not in _library().contexts
