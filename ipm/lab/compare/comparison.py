"""Run the jobs that are not yet in the store, and show the progress."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import replace

from ipm.lab.compare import environment, plugins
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
    code = {key: plugins.digests(job.configuration.settings) for key, job in distinct.items()}
    stored = [record for record in store.records if record.key in distinct]
    done = {record.key: record for record in stored if record.plugins == code[record.key]}
    if outdated := {record.key for record in stored} - done.keys():
        tell(f"A plug-in has changed, so {len(outdated)} of the stored runs are done again.")
    if done:
        tell(
            f"Resuming: {len(done)} of {len(distinct)} runs are in {store.path}. "
            "Use --fresh to run them again."
        )
        here = environment.versions(), environment.machine()
        if not scheduler and any((old.versions, old.machine) != here for old in done.values()):
            tell("ipm: warning: some of them come from another machine or other library versions")
    if left := [job for key, job in distinct.items() if key not in done]:
        with closing(run_jobs(left, scheduler)) as runs:
            for record in runs:
                store.append(record)
                done[record.key] = record
                if not quiet:
                    tell(f"[{len(done)}/{len(distinct)}] {_progress(record)}")
    return [
        replace(done[job.key], problem=job.input.name, configuration=job.configuration.label)
        for job in jobs
    ]


def run_jobs(jobs: Sequence[Job], scheduler: str | None) -> Generator[Record, None, None]:
    """Each job's record as it finishes, here or on a cluster."""
    yield from run_on_cluster(jobs, scheduler) if scheduler and jobs else map(run_job, jobs)


def _progress(record: Record) -> str:
    time = "" if record.seconds is None else f", {record.seconds:.3g} s"
    return f"{record.problem}, {record.configuration}: {outcome(record)}{time}"
