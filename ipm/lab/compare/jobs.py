"""Run one input under one configuration, and record the outcome."""

from __future__ import annotations

import gc
import hashlib
import warnings
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from time import perf_counter

import ipm
import linsolve
from ipm.errors import InputError, InputWarning
from ipm.formats import strict_json
from ipm.lab.compare import environment, plugins
from ipm.lab.compare.grid import Configuration
from ipm.lab.compare.inputs import Input
from ipm.lab.compare.matrices import System, read_system
from ipm.lab.compare.records import REPLAY, Record
from ipm.lab.compare.replay import prepare_replay, replay, small_system
from ipm.lab.compare.solving import Figures, prepare_solve, small_problem, small_semidefinite
from ipm.lab.isolation import Ending, run_isolated, set_time_limit
from ipm.options import Options
from kkt.system import described
from kkt.tally import measuring_errors
from linsolve.memory import available_memory

#: Seconds for reading, and for loading a library, which the run's own limit does not cover.
READING, LOADING = 600.0, 3.0
#: A solver should stop itself at the time limit. It is killed at 1.1 × the limit plus this many
#: seconds.
GRACE = 2.0
#: With no limit given, a run may take this share of the memory that is available.
MEMORY_SHARE = 0.9
#: A run is repeated only while its repeats have taken less than this many seconds.
QUICK = 1.0


@dataclass(frozen=True)
class Job:
    input: Input
    configuration: Configuration
    memory_limit: float | None = None  # bytes
    repeats: int = 3

    @property
    def options(self) -> Options:
        return Options(**self.configuration.settings)

    @property
    def key(self) -> str:
        """A digest of the file's content and the settings, independent of their names."""
        settings = sorted(self.configuration.settings.items())
        facts = self.configuration.solver, settings, self.memory_limit, self.repeats
        return hashlib.sha256(strict_json.dumps((self.input.digest, *facts)).encode()).hexdigest()

    def record(self, figures: Figures) -> Record:
        return Record(
            key=self.key,
            problem=self.input.name,
            configuration=self.configuration.label,
            kind=self.input.kind,
            solver=self.configuration.solver,
            settings=self.configuration.settings,
            time_limit=self.options.time_limit,
            finished=datetime.now(UTC).isoformat(timespec="seconds"),
            versions=environment.versions(),
            machine=environment.machine(),
            **figures,
        )


def run_job(job: Job) -> Record:
    """Run the job in its own process. A crash or a timeout also gives a record."""
    digests = plugins.digests(job.configuration.settings)  # before an edit during the run
    outcome = run_isolated(
        _measure,
        job,
        time_limit=READING,
        memory_limit=job.memory_limit or MEMORY_SHARE * available_memory(),
        preload=load_libraries,
    )
    figures = outcome.value or {"status": outcome.ending.value, "message": outcome.message}
    return job.record(figures | {"peak_memory": outcome.peak_memory or None, "plugins": digests})


def load_libraries() -> None:
    """Warm up every library that the automatic choice may use, so no run is timed loading it."""
    ipm.solve(small_problem(), presolve=False, threads=1)
    ipm.solve(small_semidefinite(), threads=1)
    system = small_system(linsolve.Kind.DEFINITE)
    # Plug-ins are not preloaded, since a crash here would fail every run.
    for name, backend in linsolve.backends().built_in.items():
        if not backend.missing():
            with suppress(Exception):
                replay(system, Options(backend=name, threads=1))
    with suppress(Exception):
        linsolve.analyse(system.pattern, "metis")
    gc.freeze()  # or a child's first collection would copy every page that it shares


def _measure(job: Job) -> Figures:
    warnings.simplefilter("ignore", InputWarning)  # or each would be shown once for every run
    options, paths = job.options, job.input.paths
    allowed = 1.1 * options.time_limit + GRACE
    runs: list[Figures] = []
    try:
        subject = job.input.problem
        if paths:
            subject = read_system(*paths) if job.input.kind == REPLAY else ipm.read(*paths)
        set_time_limit(allowed + LOADING)
        if isinstance(subject, System):
            run = prepare_replay(subject, options)
        else:
            run = prepare_solve(subject, options, job.configuration.solver)
        began = perf_counter()
        set_time_limit(allowed)
        with measuring_errors():  # this takes a little time, so the later repeats go without
            runs.append(run())
        while len(runs) < job.repeats and perf_counter() - began < QUICK:
            set_time_limit(allowed)
            runs.append(run())
    except MemoryError:
        raise
    except Exception as error:
        return {"status": Ending.ERROR.value, "message": _explained(error, job)}
    # Report a failed repeat if there is one, else the fastest.
    best = min(runs, key=lambda each: (each["verified"], each.get("seconds", 0.0)))
    return best | {
        "repeats": len(runs),
        "slowest_seconds": max((run["seconds"] for run in runs if "seconds" in run), default=None),
        "backward_error": runs[0].get("backward_error"),
    }


def _explained(error: Exception, job: Job) -> str:
    """Bad input needs only its message. A bug needs its place, in a plug-in if one was running."""
    place = plugins.place_of(error, job.configuration.settings)
    expected = isinstance(error, InputError)
    if not place:
        return str(error) if expected else described(error)
    return f"{error} at {place}" if expected else f"{type(error).__name__}: {error} at {place}"
