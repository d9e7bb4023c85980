"""Run the jobs that are not yet in the store, and show the progress."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace

from ipm.lab.compare import environment
from ipm.lab.compare.cluster import run_on_cluster
from ipm.lab.compare.columns import outcome
from ipm.lab.compare.jobs import Job, run_job
from ipm.lab.compare.records import Record, Store
from ipm.terminal import tell


def compare(
    jobs: Sequence[Job], store: Store, scheduler: str | None = None, quiet: bool = False
) -> list[Record]:
    """One record for each job, in their order and under their present names."""
    distinct = {job.key: job for job in jobs}
    done = {record.key: record for record in store.records if record.key in distinct}
    if done:
        tell(
            f"Resuming: {len(done)} of {len(distinct)} runs are in {store.path}. "
            "Use --fresh to run them again."
        )
        here = environment.versions(), environment.machine()
        if not scheduler and any((old.versions, old.machine) != here for old in done.values()):
            tell("ipm: warning: some of them come from another machine or other library versions")
    if left := [job for key, job in distinct.items() if key not in done]:
        runs = run_on_cluster(left, scheduler) if scheduler else (run_job(job) for job in left)
        with closing(runs):
            for record in runs:
                store.append(record)
                done[record.key] = record
                if not quiet:
                    tell(f"[{len(done)}/{len(distinct)}] {_progress(record)}")
    return [
        replace(done[job.key], problem=job.input.name, configuration=job.configuration.label)
        for job in jobs
    ]


def _progress(record: Record) -> str:
    time = "" if record.seconds is None else f", {record.seconds:.3g} s"
    return f"{record.problem}, {record.configuration}: {outcome(record)}{time}"
