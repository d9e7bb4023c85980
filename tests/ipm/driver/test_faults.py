import gc
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

import numpy as np
import pytest
from threadpoolctl import threadpool_info

import ipm
import kkt
from ipm.driver import linear_attempts, monitor
from ipm.presolve.chain import Reduction
from linsolve import backends
from tests.backends import capable
from tests.problems import assert_optimal, planted_lp

PROBLEM, OBJECTIVE = planted_lp(4, 40, 70)
BACKENDS = capable("augmented")


def raising(error):
    def fault(*arguments):
        raise error

    return fault


FAULTS = {
    "analyse runs out of memory": ("analyse", 0, raising(MemoryError("no room")), "no room"),
    "factor raises": ("factor", 3, raising(RuntimeError("broken")), "broken"),
    "solve gives NaN": ("solve", 8, lambda self, rhs: rhs * np.nan, "not finite"),
    "solve gives too little": ("solve", 8, lambda self, rhs: rhs[1:], "shape"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_failing_backend_is_replaced_unless_it_was_forced(fault, monkeypatch):
    method, good_calls, broken, cause = FAULTS[fault]
    first = ipm.solve(PROBLEM).kkt.backend
    sound, calls = getattr(backends()[first], method), count()
    monkeypatch.setattr(
        backends()[first], method, lambda *a: (sound if next(calls) < good_calls else broken)(*a)
    )
    result = ipm.solve(PROBLEM)
    assert_optimal(PROBLEM, result, OBJECTIVE)
    assert result.kkt.backend != first
    assert cause in result.kkt.failures[0]
    assert f"{first} failed" in result.kkt.reason

    forced = ipm.solve(PROBLEM, backend=first)
    assert forced.status == "numerical_error"
    assert cause in forced.message


def test_ctrl_c_returns_the_best_iterate():
    def press(step):
        if step.iteration == 4:
            signal.raise_signal(signal.SIGINT)

    result = ipm.solve(PROBLEM, callback=press)
    assert (result.status, result.iterations) == ("interrupted", 4)
    assert result.residuals == ipm.solve(PROBLEM, max_iterations=3).residuals


@pytest.mark.parametrize(
    ("owner", "phase"),
    [(linear_attempts, "simplify"), (linear_attempts, "StandardForm"), (kkt, "choose")],
)
def test_ctrl_c_before_the_first_iterate_returns_a_point(owner, phase, monkeypatch):
    monkeypatch.setattr(owner, phase, lambda *a, **k: signal.raise_signal(signal.SIGINT))
    result = ipm.solve(PROBLEM)
    assert result.status == "interrupted"
    assert ((PROBLEM.lower <= result.x) & (result.x <= PROBLEM.upper)).all()


def test_the_time_limit_stops_within_an_iteration(monkeypatch):
    seen = []
    monkeypatch.setattr(monitor, "perf_counter", lambda: float(len(seen)))
    result = ipm.solve(PROBLEM, time_limit=3, callback=seen.append)
    assert (result.status, len(seen)) == ("time_limit", 3)


def test_a_wrong_postsolve_is_never_called_optimal(monkeypatch):
    problem = ipm.LP([1, 2, 3], [[1, 1, 1], [1, 0, 0]], [4, 0], [9, 1])
    restore = Reduction.restore

    def spoiled(self, x, y):
        x, y = restore(self, x, y)
        return x + (self.problem.A.shape != problem.A.shape), y

    monkeypatch.setattr(Reduction, "restore", spoiled)
    result = ipm.solve(problem)
    assert_optimal(problem, result, 7)
    # The spoilt answers were refused, and the attempt without presolve gave this one.
    first, last = result.history[0], result.history[-1]
    assert (first.attempt, first.previous_failure) == ("cold start, presolved", "")
    assert (last.attempt, last.previous_failure) == (
        "cold start",
        "the iterates stalled after the check refused them",
    )


def test_an_error_in_the_callback_passes_through():
    with pytest.raises(FloatingPointError, match="mine"):
        ipm.solve(PROBLEM, callback=raising(FloatingPointError("mine")))


@pytest.mark.parametrize("backend", BACKENDS)
def test_solves_in_threads_repeat_serial_ones_exactly(backend):
    def outcome(seed):
        result = ipm.solve(planted_lp(seed, 40, 60)[0], backend=backend, threads=1)
        return result.status, [step.mu for step in result.history], result.x.tolist()

    serial = list(map(outcome, range(8)))
    before = threadpool_info()
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(outcome, range(8))) == serial
    assert threadpool_info() == before


@pytest.mark.skipif(sys.platform != "linux", reason="reads the resident size from /proc")
@pytest.mark.parametrize("backend", BACKENDS)
def test_a_thousand_solves_do_not_grow_memory(backend):
    def resident_pages_after(solves):
        for _ in range(solves):
            ipm.solve(PROBLEM, backend=backend, threads=1, max_iterations=1)
        gc.collect()
        return int(Path("/proc/self/statm").read_text().split()[1])

    before = resident_pages_after(100)
    assert resident_pages_after(1000) - before < 500
