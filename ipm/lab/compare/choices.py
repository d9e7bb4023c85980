"""Hold every automatic choice the same in all the runs of a problem."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import kkt
from ipm.lab.compare.comparison import run_jobs
from ipm.lab.compare.grid import Configuration
from ipm.lab.compare.jobs import Job
from ipm.lab.compare.records import CHOICES, OWN, SOLVE, Record
from ipm.lab.compare.replay import DEFAULT_ORDERING
from ipm.terminal import tell
from kkt.candidates import AUTOMATIC_FORMULATIONS, FORMULATIONS
from kkt.costs import AUTOMATIC_BACKENDS

Settings = dict[str, Any]

#: What to try, in order, when some configuration cannot run with the automatic choice.
ALTERNATIVES = {"formulation": AUTOMATIC_FORMULATIONS, "backend": AUTOMATIC_BACKENDS}


def with_same_choices(jobs: Sequence[Job], scheduler: str | None = None) -> list[Job]:
    """The jobs, with each choice that no configuration states fixed for each problem.

    The values come from a pilot run of one iteration, with the settings that all have in common.
    A replay makes no automatic choice, and a reference makes its own.
    """
    groups: dict[str, list[Job]] = {}
    for job in filter(_chooses, jobs):
        groups.setdefault(job.input.digest, []).append(job)
    grids = {name: [job.configuration.settings for job in each] for name, each in groups.items()}
    pilots = {name: _pilot(each[0], grids[name]) for name, each in groups.items()}
    records = _run(pilots, scheduler)
    # The other choices depend on the formulation and the backend, so a new pair needs a new pilot.
    again = {
        name: _with(pilots[name], pair)
        for name, record in records.items()
        if (pair := _substitutes(record, grids[name]))
    }
    records |= {name: run for name, run in _run(again, scheduler).items() if run.choice}
    for record in records.values():
        if not record.choice:
            tell(f"ipm: warning: no choices are held for {record.problem}: {record.message}")
    held = {name: _held(record, grids[name]) for name, record in records.items()}
    return [_with(job, held[job.input.digest]) if _chooses(job) else job for job in jobs]


def _chooses(job: Job) -> bool:
    return job.input.kind == SOLVE and job.configuration.solver == OWN


def _with(job: Job, more: Settings) -> Job:
    settings = job.configuration.settings | more
    return replace(job, configuration=job.configuration._replace(settings=settings))


def _pilot(job: Job, grid: Sequence[Settings]) -> Job:
    common = {
        key: value for key, value in grid[0].items() if all(each.get(key) == value for each in grid)
    }
    return replace(
        job, configuration=Configuration("pilot", common | {"max_iterations": 1}), repeats=1
    )


def _run(pilots: dict[str, Job], scheduler: str | None) -> dict[str, Record]:
    done = {record.key: record for record in run_jobs(list(pilots.values()), scheduler)}
    return {name: done[job.key] for name, job in pilots.items()}


def _unstated(grid: Sequence[Settings]) -> list[str]:
    return [key for key in CHOICES if not any(key in each for each in grid)]


def _substitutes(pilot: Record, grid: Sequence[Settings]) -> Settings:
    """Other values for those of the pilot's choices that some configuration cannot run with."""
    found = {}
    if pilot.choice.get("formulation") in FORMULATIONS:
        for key in ALTERNATIVES.keys() & _unstated(grid):
            able = [value for value in ALTERNATIVES[key] if _suits(key, value, grid)]
            if able and pilot.choice[key] not in able:
                found[key] = able[0]
    return found


def _suits(key: str, value: str, grid: Sequence[Settings]) -> bool:
    try:
        for each in grid:
            pair = {"formulation": "auto", "backend": "auto"} | each | {key: value}
            kkt.possible_pairs(pair["formulation"], pair["backend"])
    except kkt.ChoiceError:
        return False
    return True


def _held(pilot: Record, grid: Sequence[Settings]) -> Settings:
    used = pilot.used
    if used.get("backend", "none") == "none":  # presolve left nothing, or the pilot failed
        return {}
    if used["formulation"] not in FORMULATIONS:  # the problem has only that one
        del used["formulation"]
    if used["ordering"] == "internal":
        used["ordering"] = DEFAULT_ORDERING
    return {
        key: used[key]
        for key in _unstated(grid)
        if key in used and (key not in ALTERNATIVES or _suits(key, used[key], grid))
    }
