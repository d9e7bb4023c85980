import sys
import tracemalloc

import numpy as np
import pytest
import scipy.sparse as sp

from linsolve import FactorError, Kind, Pattern, analyse
from linsolve.backends.supernodal import Supernodal
from linsolve.supernodal import schedule
from linsolve.threads import serial_blas


def newton_matrix(rows, density, seed=0):
    """Quasidefinite, with many small subtrees under a root of several panels."""
    rng = np.random.default_rng(seed)
    A = sp.random_array((rows, 6 * rows), density=density, rng=rng)
    corner, delta = (sp.diags_array(rng.uniform(0.5, 2, k)) for k in (6 * rows, rows))
    whole = sp.block_array([[-corner, A.T], [A, delta]], format="csc")
    return whole, np.sign(whole.diagonal()).astype(np.int8)


def factored(whole, signs, threads, ordering="amd"):
    pattern, values = Pattern.of(whole, Kind.QUASIDEFINITE)
    backend = Supernodal(threads)
    backend.analyse(pattern, signs, analyse(pattern, ordering).permutation)
    return backend, backend.factor(values), values


@pytest.fixture(params=[False, True], ids=["fastest", "portable"])
def kernels(request, monkeypatch):
    monkeypatch.setattr(sys.modules[Supernodal.__module__], "PORTABLE", request.param)


@pytest.fixture
def eager_threads(monkeypatch):
    for name in ("THREAD_WORK", "TASK_WORK", "TASK_FLOPS"):
        monkeypatch.setattr(schedule, name, getattr(schedule, name) / 300)


@pytest.mark.usefixtures("kernels", "eager_threads")
@pytest.mark.parametrize("ordering", ["amd", "min-fill", "natural"])
@pytest.mark.parametrize("threads", [1, 2, 5])
@serial_blas()  # as in a solve; a lone thread leaves BLAS as it finds it
def test_timing_changes_no_bit_of_a_solution(ordering, threads):
    whole, signs = newton_matrix(700, 0.005)
    block = np.random.default_rng(1).normal(size=(len(signs), 3))
    backend, info, values = factored(whole, signs, threads, ordering)
    assert info == ((700, 4200, 0), 0)
    assert backend._factor_threads == backend._solve_threads == threads
    first = backend.solve(block)
    assert abs(whole @ first - block).max() < 1e-11
    for _ in range(3):
        backend.factor(values)
        assert (backend.solve(block) == first).all()


@pytest.mark.usefixtures("kernels", "eager_threads")
@pytest.mark.parametrize("threads", [1, 3])
def test_panels_of_every_width(threads):
    """Two cliques of each size, tied to scattered rows of a last one, and then a full matrix."""
    rng = np.random.default_rng(0)
    for width in [*range(1, 15), 47, 49, 73, 150]:
        size = 2 * width + 61
        stored = np.ones((size, size), bool)
        stored[width:, :width] = False
        for clique in (slice(width), slice(width, 2 * width)):
            stored[2 * width :, clique] = rng.random((61, 1)) < 0.3
        for mask, ordering in ((stored, "natural"), (True, "natural"), (True, "amd")):
            lower = np.tril(rng.uniform(-1, 1, (size, size)) * mask, -1)
            signs = rng.choice([-1, 1], size).astype(np.int8)
            whole = lower + lower.T + np.diag(signs * float(size))
            backend, _, _ = factored(whole, signs, threads, ordering)
            assert backend.solve(whole @ np.arange(size)) == pytest.approx(range(size), abs=1e-10)


@pytest.mark.usefixtures("eager_threads")
@pytest.mark.parametrize(("reach", "blocks"), [(0, 1), (2, 1), (2, 2), (60, 1), (3, 200)])
def test_chains_and_forests_are_shared_among_threads(reach, blocks):
    offsets = range(-reach, reach + 1)
    values = [-1.0 if offset else 4.0 * reach + 1 for offset in offsets]
    band = sp.diags_array(values, offsets=offsets, shape=(2000 // blocks,) * 2)
    whole = sp.block_diag([band] * blocks, format="csc")
    backend, _, _ = factored(whole, np.ones(2000, np.int8), 2, "natural")
    assert backend.solve(whole @ np.arange(2000.0)) == pytest.approx(range(2000), abs=1e-9)


@pytest.mark.usefixtures("kernels")
@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_any_entry_that_is_not_finite_is_noticed(bad):
    backend, _, values = factored(*newton_matrix(12, 0.2), 1)
    for place in range(len(values)):
        with pytest.raises(FactorError, match="not finite"):
            backend.factor(np.where(np.arange(len(values)) == place, bad, values))


def test_the_callers_analysis_is_not_repeated(monkeypatch):
    whole, signs = newton_matrix(50, 0.05)
    pattern, _ = Pattern.of(whole, Kind.QUASIDEFINITE)
    analysis = analyse(pattern)
    monkeypatch.delattr("linsolve._symbolic.eliminate")
    backend = Supernodal()
    backend.analyse(pattern, signs, analysis.permutation)
    assert backend.factor_nonzeros == analysis.nonzeros
    analysis.permutation[:] = analysis.permutation[::-1]
    with pytest.raises(AttributeError, match="eliminate"):  # another order needs its own
        backend.analyse(pattern, signs, analysis.permutation)


def test_lost_pivots_are_repaired_and_counted():
    A = np.array([[1.0, 1, 0], [0, 1, 1], [1, 2, 1], [1, 1, 0]])
    pattern, values = Pattern.of(A @ A.T, Kind.DEFINITE)
    backend = Supernodal()
    backend.analyse(pattern, None, np.arange(4, dtype=np.int32))
    assert backend.factor(values).repaired == 2
    rhs = A @ [1, 2, 3]
    assert A @ A.T @ backend.solve(rhs) == pytest.approx(rhs)


def test_factor_and_solve_allocate_only_the_solution():
    whole, signs = newton_matrix(500, 0.006)
    backend, _, values = factored(whole, signs, 1)
    rhs = np.ones(len(signs))
    tracemalloc.start()
    backend.factor(values)
    backend.solve(rhs)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < rhs.nbytes + 4096
