"""Run the job in a folder, in a process of its own and within the limits."""

from __future__ import annotations

import json
import os
from contextlib import redirect_stderr
from dataclasses import asdict
from pathlib import Path
from time import monotonic
from typing import Any

from ipm.errors import InputError
from ipm.formats import strict_json
from ipm.lab.compare.jobs import load_libraries
from ipm.lab.isolation import Ending, Outcome, run_isolated
from ipm.options import Options
from ipm.server.limits import Limits
from ipm.server.order import Order
from ipm.server.store import ITERATIONS, LOG, read_order
from ipm.task.run import Run
from ipm.task.summary import as_object, as_text
from ipm.terminal import telling_warnings

#: A solve stops by itself at the limit. Its process is killed only at this multiple of the limit,
#: and so many seconds more.
OVERRUN, GRACE = 1.1, 2.0


def execute(folder: Path, limits: Limits) -> Outcome:
    """Removing the folder stops the job."""
    return run_isolated(
        _work,
        folder,
        limits,
        time_limit=OVERRUN * limits.seconds + GRACE,
        memory_limit=limits.memory,
        preload=load_libraries,
        lifeline=str(folder),
    )


def described(outcome: Outcome, limits: Limits) -> dict[str, Any]:
    """The fields that a finished job's state gains."""
    if outcome.ending == Ending.RETURNED:
        return outcome.value
    message = f"the job failed: {outcome.message}"
    if outcome.ending == Ending.TIMEOUT:
        message = f"the job was stopped at the server's time limit of {limits.seconds:g} s"
    elif outcome.ending == Ending.OUT_OF_MEMORY:
        message = f"the job ran out of the server's memory limit: {outcome.message}"
    return {"state": "failed", "cause": outcome.ending.value, "message": message}


def _work(folder: Path, limits: Limits) -> dict[str, Any]:
    os.chdir(folder)  # so that no message shows a path of the server
    order = read_order(Path())
    with open(LOG, "w", encoding="utf-8") as log, redirect_stderr(log), telling_warnings():
        try:
            return _answer(order, limits)
        except InputError as error:
            return {"state": "failed", "cause": "input", "message": order.renamed(str(error))}


def _answer(order: Order, limits: Limits) -> dict[str, Any]:
    deadline, asked = monotonic() + limits.seconds, Options(**order.options)
    run = Run(order.task())
    options = asked.replace(
        time_limit=min(asked.time_limit, max(round(deadline - monotonic(), 1), 0.0)),
        threads=min(asked.threads or limits.threads, limits.threads),
    )
    with open(ITERATIONS, "w", buffering=1, encoding="utf-8") as lines:
        run.solve(options, lambda each: print(strict_json.dumps(asdict(each)), file=lines))
    trouble = {}
    try:
        run.follow_up()
    except InputError as error:
        trouble = {"message": order.renamed(str(error))}
    result = json.loads(strict_json.dumps(as_object(run)))
    answer = {"result": result, "text": as_text(run), "skipped": run.skipped}
    return {"state": "done", **answer, **trouble}
