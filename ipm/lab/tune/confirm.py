"""Confirm the best trial by timing it against the starting options in fresh runs.

The best of many noisy trials looks better than it is, so none of the search's times is used here.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from math import inf
from statistics import median

from ipm.lab.tune.bench import STOPPED, Bench, OutOfTime, mean_seconds
from ipm.lab.tune.space import Settings
from ipm.lab.tune.survey import Case

FEWEST_ROUNDS, ROUNDS = 3, 5
#: The winner must be faster by this factor in every round.
MARGIN = 1.05
#: To keep the budget, a run of the starting options may be stopped after this many times the
#: winner's seconds, but no sooner.
LEAST_PATIENCE = 2.0
#: The largest fraction of the budget that is reserved for slow runs of the starting options.
SHARE = 0.4


@dataclass
class Race:
    #: The mean seconds of each round.
    start: list[float] = field(default_factory=list)
    winner: list[float] = field(default_factory=list)
    #: Whether a run of the start gave no answer, so that its time is a lower bound.
    start_unfinished: bool = False
    fault: str | None = None  # of the winner

    @property
    def gains(self) -> list[float]:
        return [start / winner for start, winner in zip(self.start, self.winner, strict=True)]

    @property
    def gain(self) -> float:
        return median(self.gains)

    @property
    def objection(self) -> str | None:
        """Why the speed-up is not confirmed, or None."""
        if self.fault:
            return f"the best trial failed when it was checked, on {self.fault}"
        if len(self.gains) < FEWEST_ROUNDS:
            return "the budget was too small to measure the best trial again"
        if min(self.gains) < MARGIN:
            return (
                f"measured again, the best trial was {min(self.gains):.2f} to "
                f"{max(self.gains):.2f} times as fast, which is within timing noise"
            )
        return None


def seconds_needed(bench: Bench, cases: Sequence[Case], gain: float) -> float:
    """The time to reserve for confirming a winner that seems `gain` times as fast."""
    start = sum(case.seconds for case in cases)
    overhead = 2 * sum(bench.overhead[case.file] for case in cases)
    least = FEWEST_ROUNDS * (overhead + start / gain + min(start, LEAST_PATIENCE * start / gain))
    whole = ROUNDS * (overhead + start / gain + start)
    # Half as much again, for a busy machine.
    return 1.5 * max(least, min(whole, SHARE * bench.budget / 1.5))


def race(bench: Bench, cases: Sequence[Case], start: Settings, winner: Settings) -> Race:
    """Alternate the two settings, so that a change in the machine's load affects both."""
    result = Race()
    total = sum(case.seconds for case in cases)
    with suppress(OutOfTime):
        for done in range(ROUNDS):
            # A round beyond the minimum runs in full or not at all. Until then, one share of the
            # time is kept for the winner's runs.
            owed = FEWEST_ROUNDS - done
            share = bench.remaining / (owed + 1) if owed > 0 else inf
            if owed <= 0 and result.start_unfinished:
                break
            before, after = [], []
            for case in cases:
                run = bench.run(case.file, winner, inf)
                if fault := case.fault(run):
                    result.fault = f"{case.file}: {fault}"
                    return result
                after.append(run.seconds or 0.0)
                least = LEAST_PATIENCE * after[-1]
                allowed = max(share * case.seconds / total, least)
                run = bench.run(case.file, start, allowed)
                if run.solved:
                    before.append(run.seconds or 0.0)
                else:
                    result.start_unfinished = True
                    stopped = min(allowed, start.get("time_limit", inf))
                    before.append(stopped if run.status in STOPPED else least)
            result.start.append(mean_seconds(before))
            result.winner.append(mean_seconds(after))
            bench.tell(
                f"round {done + 1}: start {result.start[-1]:.3g} s, best {result.winner[-1]:.3g} s"
            )
    return result
