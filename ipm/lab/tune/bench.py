"""Timed runs that share one deadline."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import Future
from math import inf
from threading import Thread
from time import monotonic

from ipm.lab.compare.grid import Configuration
from ipm.lab.compare.inputs import Input
from ipm.lab.compare.jobs import Job, run_job
from ipm.lab.compare.records import SOLVE, Record
from ipm.lab.compare.summary import TIME_SHIFTS, shifted_geometric_mean
from ipm.lab.isolation import Ending
from ipm.lab.tune.space import Settings
from ipm.result import Status

#: The statuses of a run that was stopped at its time limit.
STOPPED = Status.TIME_LIMIT, Ending.TIMEOUT
#: Options that make a solve write output. They are kept in the tuned file, but not used in timed
#: runs.
OUTPUTS = "verbose", "dump_kkt"


class OutOfTime(Exception):
    """The budget, less its reserve, is spent."""


class Bench:
    def __init__(
        self, budget: float, tell: Callable[[str], None], clock: Callable[[], float] = monotonic
    ) -> None:
        self.budget, self.tell, self._clock = budget, tell, clock
        self._deadline = clock() + budget
        #: The problems, by their file or, for those in memory, their name.
        self.inputs: dict[str, Input] = {}
        #: Seconds that are kept for later.
        self.reserve = 0.0
        #: For each file, the least overhead of a run: starting a process and reading the file.
        self.overhead: dict[str, float] = {}

    @property
    def remaining(self) -> float:
        return self._deadline - self.reserve - self._clock()

    def run(self, file: str, settings: Settings, allowed: float) -> Record:
        """Solve for at most `allowed` seconds. Raise OutOfTime if the budget ends it sooner."""
        began, affordable = self._clock(), self.remaining - self.overhead.get(file, 0.0)
        if affordable <= 0:
            raise OutOfTime
        allowed = min(allowed, settings.get("time_limit", inf))
        record = self.measure(file, settings, min(allowed, affordable))
        # A refused run, such as normal equations for a QP, consists only of overhead.
        if record.seconds is not None or record.status == Ending.ERROR:
            beside = max(self._clock() - began - (record.seconds or 0.0), 0.0)
            self.overhead[file] = min(beside, self.overhead.get(file, inf))
        if record.status in STOPPED and affordable < allowed:
            raise OutOfTime
        return record

    def measure(self, file: str, settings: Settings, seconds: float) -> Record:
        """Run one job, but wait only until the deadline: slow reading or a hang can overrun."""
        quiet = {key: value for key, value in settings.items() if key not in OUTPUTS}
        job = Job(
            self.inputs[file], Configuration("trial", quiet | {"time_limit": seconds}), repeats=1
        )
        outcome: Future[Record] = Future()

        def work() -> None:
            try:
                outcome.set_result(run_job(job))
            except BaseException as error:
                outcome.set_exception(error)

        Thread(target=work, daemon=True).start()  # an abandoned job ends when this process does
        try:
            return outcome.result(self._deadline - self._clock())
        except TimeoutError:
            raise OutOfTime from None


def mean_seconds(seconds: Iterable[float]) -> float:
    return shifted_geometric_mean(seconds, TIME_SHIFTS[SOLVE])
