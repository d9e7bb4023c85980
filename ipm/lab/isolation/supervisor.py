"""The supervisor process: start a child for each request, and enforce its limits."""

from __future__ import annotations

import multiprocessing
import os
import pickle
import signal
import sys
from contextlib import suppress
from dataclasses import replace
from time import monotonic
from typing import Any

import psutil

from ipm.lab.isolation.child import run_request
from ipm.lab.isolation.messages import Ending, Outcome, Request

#: Seconds between checks of a child's memory and time, and of the caller.
POLL = 0.02
#: Elsewhere the system's libraries do not survive a fork, so each child starts afresh.
FORKS = sys.platform == "linux"


def supervise() -> None:
    """Answer requests until the caller exits."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What a child prints or reads must not touch the two pipes.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError, psutil.NoSuchProcess):
        pid, preload = pickle.load(requests)
        caller = psutil.Process(pid)
        if preload and FORKS:
            preload()
        signal.signal(signal.SIGTERM, lambda *_: sys.exit())  # unwinds, and so ends the child
        while True:
            outcome = _run_child(pickle.load(requests), None if FORKS else preload, caller)
            pickle.dump(outcome, replies)
            replies.flush()
    os._exit(0)  # a reply that nobody reads must not be flushed again


def _run_child(request: Request, preload: Any, caller: psutil.Process) -> Outcome:
    context: Any = multiprocessing.get_context("fork" if FORKS else "spawn")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=run_request, args=(request, preload, sender, os.getpid()))
    began = monotonic()
    child.start()
    try:
        sender.close()
        outcome = _watch(child, receiver, request, caller)
    finally:
        if sys.platform != "win32":
            with suppress(OSError):
                os.killpg(child.pid, signal.SIGKILL)  # and any processes that it started
        child.kill()
        child.join()
        receiver.close()
    return replace(outcome, seconds=monotonic() - began)


def _watch(child: Any, receiver: Any, request: Request, caller: psutil.Process) -> Outcome:
    allowed, since, peak = request.time_limit, monotonic(), 0
    process = psutil.Process(child.pid)
    while True:
        with suppress(psutil.Error):
            peak = max(peak, process.memory_info().rss)
        alive = child.is_alive()  # checked before the pipe, so that a final message is not missed
        message = None
        if receiver.poll(POLL):
            try:
                message = receiver.recv()
            except (EOFError, OSError):
                child.join(POLL)
        if isinstance(message, Outcome):
            peak = max(peak, message.peak_memory)
        if peak > request.memory_limit:
            cause = f"it used more than the limit of {request.memory_limit / 1e9:.3g} GB"
            return Outcome(Ending.OUT_OF_MEMORY, message=cause, peak_memory=peak)
        if isinstance(message, Outcome):
            return replace(message, peak_memory=peak)
        if message is not None:
            allowed, since = message, monotonic()
        elif not alive:
            return Outcome(Ending.CRASHED, message=_death(child.exitcode), peak_memory=peak)
        elif monotonic() - since > allowed:
            cause = f"it was killed after {allowed:g} s"
            return Outcome(Ending.TIMEOUT, message=cause, peak_memory=peak)
        elif request.lifeline and not os.path.exists(request.lifeline):
            return Outcome(Ending.CANCELLED, message="it was cancelled", peak_memory=peak)
        if not caller.is_running() or caller.status() == psutil.STATUS_ZOMBIE:
            raise EOFError


def _death(code: int) -> str:
    with suppress(ValueError):
        return f"its process was ended by {signal.Signals(-code).name}"
    return f"its process exited with code {code}"
