"""Run jobs on a Dask cluster. Each includes its files, so no shared file system is needed."""

from __future__ import annotations

import os
import socket
import tempfile
import warnings
from collections import Counter, deque
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError
from dataclasses import replace
from pathlib import Path
from typing import Any

from ipm.errors import InputError
from ipm.extras import require
from ipm.lab.compare import plugins
from ipm.lab.compare.jobs import Job, run_job
from ipm.lab.compare.records import Record
from ipm.lab.isolation import Ending
from ipm.terminal import tell

CONNECT_SECONDS = 10
#: Jobs under way for each worker thread. More would only hold more files in memory.
BACKLOG = 2
#: Dask gives a lost worker's job to another, up to a limit. This many such rounds are tried.
ROUNDS = 3


def connected(address: str) -> Any:
    """A Dask client."""
    distributed = require("distributed", "'dask[distributed]'", "--scheduler")
    try:
        return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler at {address}: {error}") from None


def run_on_cluster(jobs: Sequence[Job], address: str) -> Generator[Record, None, None]:
    """Yield each job's record once, as it finishes."""
    client = connected(address)
    import distributed

    waiting, losses = deque(jobs), Counter[str]()
    running: dict[Any, Job] = {}
    with client:
        if not client.nthreads():
            tell(f"Waiting for a worker to join {address}.")
        while waiting or running:
            try:
                room = BACKLOG * max(sum(client.nthreads().values()), 1)
                while waiting and len(running) < room:
                    job = waiting.popleft()
                    running[_submit(client, job)] = job
                future = next(distributed.as_completed(running, loop=client.loop))
                job = running.pop(future)
                record = future.result()
            except distributed.KilledWorker:
                losses[job.key] += 1
                if losses[job.key] < ROUNDS:
                    waiting.append(job)
                    continue
                message = "every worker that ran this job was lost"
                record = job.record({"status": Ending.CRASHED.value, "message": message})
            except InputError:
                raise
            except (CancelledError, OSError):
                raise InputError(
                    f"lost the scheduler at {address}; run the same command to resume"
                ) from None
            except Exception as error:
                raise InputError(
                    f"the cluster at {address} failed ({type(error).__name__}: {error}); its "
                    "workers need this release of ipmkit. Run the same command to resume"
                ) from None
            yield record


def _submit(client: Any, job: Job) -> Any:
    # Scattered data would be lost with its worker; the scheduler keeps a task's arguments.
    contents = [path.read_bytes() for path in job.input.paths]
    code = plugins.digests(job.configuration.settings)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        return client.submit(run_carried, job, contents, code, pure=False)


def run_carried(job: Job, contents: list[bytes], code: dict[str, str]) -> Record:
    """On a worker: run the job on copies of its files. `code` has the caller's plug-in digests."""
    _check_plugins(job.configuration.settings, code)
    with tempfile.TemporaryDirectory(prefix="ipm-compare-") as folder:
        paths = tuple(Path(folder, path.name) for path in job.input.paths)
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content)
        record = run_job(replace(job, input=job.input._replace(paths=paths)))
    return replace(record, message=record.message.replace(folder + os.sep, ""))


def _check_plugins(settings: dict[str, Any], code: dict[str, str]) -> None:
    if lacking := plugins.lacking(settings):
        fault = f"lacks {lacking}"
    elif differing := [key for key, own in plugins.digests(settings).items() if own != code[key]]:
        fault = f"has another version of the {differing[0]} plug-in {settings[differing[0]]!r}"
    else:
        return
    from distributed import get_worker

    raise InputError(
        f"the Dask worker {get_worker().address} on {socket.gethostname()} {fault}; install it "
        "there, restart the worker, and run the same command to resume"
    )
