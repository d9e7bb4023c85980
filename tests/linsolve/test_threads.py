import multiprocessing
import os
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from threading import Barrier, get_ident

import pytest

from linsolve.threads import team


def meet(threads):
    """The threads that ran these tasks, which can only end if all run at once."""
    barrier = Barrier(threads, timeout=20)

    def arrive():
        barrier.wait()
        return get_ident()

    return set(team(threads).side_by_side([arrive] * threads))


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_each_task_runs_once_and_results_keep_their_order(threads):
    for count in [0, 1, 2, 7] * 50:
        ran = []
        calls = [lambda k=k, ran=ran: ran.append(k) or k for k in range(count)]
        assert team(threads).side_by_side(calls) == sorted(ran) == list(range(count))


def test_workers_run_beside_the_caller_and_return_after_leaving():
    assert len(meet(3)) == 3
    time.sleep(1.2)
    assert get_ident() in meet(3)


def test_each_thread_keeps_a_team_of_its_own():
    with ThreadPoolExecutor(1) as pool:
        assert team(2) is team(2) is not pool.submit(team, 2).result()


def test_a_job_may_start_another():
    inner = partial(team(2).side_by_side, [int, float])
    assert team(2).side_by_side([inner] * 3) == [[0, 0.0]] * 3


def test_the_first_error_is_raised():
    with pytest.raises(ZeroDivisionError):
        team(2).side_by_side([int, lambda: 1 / 0, lambda: [][0]])


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_gets_new_workers():
    meet(2)
    child = multiprocessing.get_context("fork").Process(target=meet, args=(2,))
    child.start()
    child.join()
    assert child.exitcode == 0
