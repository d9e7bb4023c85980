"""Drop each of the best trial's changes that the others do as well without.

A search keeps whatever came with a fast trial, so a change may be there by luck alone.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from math import inf
from typing import NamedTuple

from ipm.lab.tune.bench import Bench, OutOfTime, mean_seconds
from ipm.lab.tune.search import HANDICAP, PATIENCE, SLACK, describe
from ipm.lab.tune.space import Settings, can_run
from ipm.lab.tune.survey import Case

#: A change stays only if it gains in each of this many rounds.
ROUNDS = 3
#: The largest fraction of the budget that is reserved for these rounds.
SHARE = 0.25


class Pruned(NamedTuple):
    kept: Settings
    dropped: Settings
    #: The kept changes that the budget left no time to test.
    untested: Settings


def seconds_to_prune(bench: Bench, cases: Sequence[Case], seconds: float, changes: int) -> float:
    """The time to reserve for a leader with this many changes, and these seconds on all cases."""
    if changes < 2:
        return 0.0
    overhead = 2 * sum(bench.overhead[case.file] for case in cases)
    return min(changes * ROUNDS * (overhead + (1 + PATIENCE) * seconds), SHARE * bench.budget)


def prune(bench: Bench, cases: Sequence[Case], start: Settings, proposal: Settings) -> Pruned:
    """Undo one change at a time. A last one is left for the race against the start to judge."""
    kept, dropped, waiting = dict(proposal), {}, list(proposal)

    def without(key: str) -> Settings:
        return start | {other: value for other, value in kept.items() if other != key}

    def testable() -> list[str]:
        # A change that another needs, as a backend may need a formulation, waits for that one.
        return [key for key in waiting if len(kept) > 1 and can_run(without(key))]

    with suppress(OutOfTime):
        while keys := testable():
            key = keys[-1]  # the least promising option first
            earned = _is_faster(bench, cases, start | kept, without(key))
            bench.tell(f"{'keeping' if earned else 'dropping'} {describe({key: kept[key]})}")
            waiting.remove(key)
            if not earned:
                dropped[key] = kept.pop(key)
    return Pruned(kept, dropped, {key: kept[key] for key in testable()})


def _is_faster(bench: Bench, cases: Sequence[Case], changed: Settings, plain: Settings) -> bool:
    for _ in range(ROUNDS):
        with_change, without = [], []
        for case in cases:
            run = bench.run(case.file, changed, inf)
            if case.fault(run):
                return False
            with_change.append(run.seconds or 0.0)
            run = bench.run(case.file, plain, PATIENCE * with_change[-1] + SLACK)
            if case.fault(run):
                return True
            without.append(run.seconds or 0.0)
        if mean_seconds(without) < HANDICAP * mean_seconds(with_change):
            return False
    return True
