"""The child process: make one call, report its outcome, and exit if the supervisor dies."""

from __future__ import annotations

import ctypes
import multiprocessing
import os
import pickle
import signal
import sys
import threading
from contextlib import suppress
from dataclasses import replace
from typing import Any

import psutil

from ipm.lab.isolation.messages import Ending, Outcome, Request

PR_SET_PDEATHSIG = 1

_to_supervisor: Any = None


def set_time_limit(seconds: float) -> None:
    """From inside an isolated function: allow it this long from now. Elsewhere, do nothing."""
    if _to_supervisor is not None:
        _to_supervisor.send(float(seconds))


def run_request(request: Request, preload: Any, sender: Any, supervisor: int) -> None:
    global _to_supervisor
    _to_supervisor = sender
    _die_with(supervisor)
    try:
        os.chdir(request.folder)
        os.environ.clear()
        os.environ.update(request.environment)
        if preload:
            preload()
        function, arguments = pickle.loads(request.call)
        outcome = Outcome(Ending.RETURNED, pickle.dumps(function(*arguments)))
    except MemoryError as error:
        outcome = Outcome(Ending.OUT_OF_MEMORY, message=str(error) or "an allocation failed")
    except Exception as error:
        outcome = Outcome(Ending.ERROR, message=f"{type(error).__name__}: {error}")
    with suppress(OSError):
        sys.stdout.flush()
    sender.send(replace(outcome, peak_memory=_own_peak()))


def _die_with(supervisor: int) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if sys.platform != "win32":
        os.setpgid(0, 0)
    if sys.platform == "linux":  # the kernel's way works even while compiled code holds the GIL
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != supervisor:
            os._exit(1)
    else:
        parent: Any = multiprocessing.parent_process()
        threading.Thread(target=lambda: parent.join() or os._exit(1), daemon=True).start()


def _own_peak() -> int:
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
