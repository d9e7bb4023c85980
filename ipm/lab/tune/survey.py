"""Solve each file with the starting options, to get a reference answer and a time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ipm.errors import InputError
from ipm.lab.compare.records import Record
from ipm.lab.isolation import Ending
from ipm.lab.tune.bench import Bench, OutOfTime
from ipm.lab.tune.space import Settings
from ipm.options import Options

#: The largest fraction of the budget for the first runs of the starting options.
SHARE = 0.25
#: Two optimal objectives may each be off by the tolerance; this leaves as much again for rounding.
AGREEMENT = 4
#: With at least this many files, every third is held out of the search.
ENOUGH_TO_HOLD_OUT = 6


@dataclass(frozen=True, eq=False)
class Case:
    file: str
    answer: Record  # a verified run, which every later one must agree with
    tolerance: float
    seconds: float  # with the starting options; the time allowed, if they found no answer

    def fault(self, run: Record) -> str | None:
        """Why this run's answer is rejected, or None."""
        if not run.solved:
            return f"{run.status}, with no verified answer"
        if run.status != self.answer.status:
            return f"{run.status}, not {self.answer.status}"
        found, known = run.objective or 0.0, self.answer.objective or 0.0
        close = abs(found - known) <= AGREEMENT * self.tolerance * (1 + abs(known))
        if run.status == "optimal" and not close:
            return f"objective {found:.12g}, not {known:.12g}"
        return None


def survey(
    bench: Bench, files: Sequence[str], start: Settings, defaults: Settings
) -> tuple[list[Case], dict[str, str]]:
    """The files that the start or else the defaults solve, and why each other one is left out."""
    cases, left_out = [], {}
    spare, tolerance = SHARE * bench.budget, Options(**start).tolerance
    for done, file in enumerate(files):
        allowed = max(spare, 0) / (len(files) - done)
        try:
            run = bench.run(file, start, allowed)
            seconds = (run.seconds or 0.0) if run.solved else allowed
            outcome = f"{seconds:.3g} s" if run.solved else f"{run.status}; the defaults solve it"
            spare -= min(run.seconds or allowed, allowed)
            if not run.solved and defaults != start:
                run = bench.run(file, defaults, allowed)
        except OutOfTime:
            raise InputError(
                f"the budget of {bench.budget:g} s ran out at {file}, before each file was solved "
                "once; raise --budget or name fewer files"
            ) from None
        if run.solved:
            cases.append(Case(file, run, tolerance, seconds))
            bench.tell(f"start: {file}: {outcome}")
        elif run.status == Ending.ERROR:  # the file is at fault, and no budget would help
            place = "" if file in run.message else f"{file}: "
            raise InputError(place + run.message)
        else:
            left_out[file] = f"{run.status} (its share of the budget was {allowed:.3g} s)"
            bench.tell(f"leaving out {file}: {left_out[file]}. {run.message}")
    return cases, left_out


def split(cases: Sequence[Case]) -> tuple[list[Case], list[Case]]:
    """Split into search and held-out cases of similar cost, each sorted by time."""
    ranked = sorted(cases, key=lambda case: case.seconds)
    held_out = ranked[1::3] if len(ranked) >= ENOUGH_TO_HOLD_OUT else []
    return [case for case in ranked if case not in held_out], held_out
