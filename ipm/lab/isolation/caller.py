"""The caller's side: start supervisors, ask them, and keep the idle ones for the next call."""

from __future__ import annotations

import atexit
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from math import inf
from typing import Any

from ipm.lab.isolation.messages import Ending, Outcome, Request

#: What a supervisor runs, with the caller's import path as its arguments.
PROGRAM = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "from ipm.lab.isolation.supervisor import supervise; supervise()"
)


def run_isolated(
    function: Callable[..., Any],
    *arguments: Any,
    time_limit: float = inf,
    memory_limit: float = inf,
    preload: Callable[[], object] | None = None,
    lifeline: str | None = None,
) -> Outcome:
    """Call `function(*arguments)` within these seconds and resident bytes. Thread-safe.

    The function must be importable, and its arguments and value picklable. `preload` loads what
    every call needs, and is run once for many calls. The call is cancelled once the path
    `lifeline` no longer exists.
    """
    call = pickle.dumps((function, arguments))
    request = Request(call, time_limit, memory_limit, os.getcwd(), dict(os.environ), lifeline)
    idle = _idle.setdefault((os.getpid(), tuple(sys.path), preload), [])
    for _ in range(2):  # retry once, since the function rarely causes a supervisor's death
        try:
            supervisor = idle.pop()
        except IndexError:
            supervisor = _Supervisor(preload)
        try:
            outcome = supervisor.ask(request)
        except BaseException as error:
            supervisor.close()
            if not isinstance(error, EOFError | OSError | pickle.UnpicklingError):
                raise
        else:
            idle.append(supervisor)
            returned = outcome.ending == Ending.RETURNED
            return replace(outcome, value=pickle.loads(outcome.value)) if returned else outcome
    return Outcome(Ending.CRASHED, message="the process that supervises the run died")


class _Supervisor:
    """The caller's handle on a supervisor."""

    def __init__(self, preload: Callable[[], object] | None) -> None:
        # In a session of its own, Ctrl-C reaches the caller alone, which then closes it.
        self._process: Any = subprocess.Popen(
            [sys.executable, "-c", PROGRAM, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
            # OpenBLAS starts its threads again in each child, where they would spin for a while.
            env={"OPENBLAS_THREAD_TIMEOUT": "4", **os.environ},
        )
        self._greeting = pickle.dumps((os.getpid(), preload))

    def ask(self, request: Request) -> Outcome:
        self._process.stdin.write(self._greeting + pickle.dumps(request))
        self._process.stdin.flush()
        self._greeting = b""
        return pickle.load(self._process.stdout)

    def close(self) -> None:
        self._process.terminate()
        with suppress(OSError), self._process:  # closes the pipes, and waits
            pass


_idle: dict[tuple[Any, ...], list[_Supervisor]] = {}


@atexit.register
def _close_idle() -> None:
    for (owner, *_), supervisors in list(_idle.items()):
        while owner == os.getpid() and supervisors:
            supervisors.pop().close()
