"""A tuning from end to end: survey, search, prune, confirm."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field

from ipm.errors import InputError
from ipm.lab.compare.inputs import Input
from ipm.lab.compare.records import SOLVE
from ipm.lab.tune.bench import Bench, OutOfTime, mean_seconds
from ipm.lab.tune.confirm import Race, race, seconds_needed
from ipm.lab.tune.prune import prune, seconds_to_prune
from ipm.lab.tune.search import Search, load_optuna
from ipm.lab.tune.space import Settings, automatic, changes, check_start, idle_options, search_space
from ipm.lab.tune.survey import split, survey


@dataclass
class Tuning:
    start: Settings
    searched: list[str]
    held_out: list[str]
    left_out: dict[str, str]  # with the reason
    trials: int = 0
    cut_short: int = 0
    #: What the best trial changed, and how it then fared; None if no trial beat the start.
    proposal: Settings = field(default_factory=dict)
    race: Race | None = None
    #: The best trial's changes that gained nothing, and those of the proposal not tested singly.
    dropped: Settings = field(default_factory=dict)
    untested: Settings = field(default_factory=dict)

    @property
    def settings(self) -> Settings:
        confirmed = self.race is not None and self.race.objection is None
        return self.start | self.proposal if confirmed else self.start


def tune_inputs(
    bench: Bench, inputs: Sequence[Input], start: Settings, fixed: Collection[str]
) -> Tuning:
    """Check the request, and drop duplicates, so that none is both searched on and held out."""
    check_start(start)
    distinct: dict[str, Input] = {}
    for each in inputs:
        if each.kind != SOLVE:
            raise InputError(f"{each.place} is a matrix, but tune takes only problems")
        distinct.setdefault(each.digest, each)
    bench.inputs = {each.place: each for each in distinct.values()}
    load_optuna()
    idle = idle_options([each.semidefinite for each in distinct.values()])
    return tune(bench, list(bench.inputs), start, [*fixed, *idle])


def tune(
    bench: Bench, files: Sequence[str], start: Settings, fixed: Collection[str] = ()
) -> Tuning:
    space = search_space(start, fixed)
    cases, left_out = survey(bench, files, start, start | changes(automatic(space), start))
    searched, held_out = split(cases)
    tuning = Tuning(start, [c.file for c in searched], [c.file for c in held_out], left_out)
    if not cases:
        return tuning
    judges = held_out or searched
    search = Search(bench, searched, start, space)
    at_first = mean_seconds(search.seconds)
    for_race = 0.0
    with suppress(OutOfTime), closing(search.steps()) as steps:
        for _ in steps:
            if not search.trials:  # the first file's overhead still includes loading libraries
                continue
            gain = at_first / mean_seconds(search.seconds)
            # Until a trial leads, assume a large gain, since only that could still be confirmed.
            leads = len(changes(search.leader, start))
            for_race = seconds_needed(bench, judges, gain if leads else 10)
            bench.reserve = for_race + seconds_to_prune(bench, searched, sum(search.seconds), leads)
    tuning.trials, tuning.cut_short = search.trials, search.cut_short
    bench.reserve = for_race
    best = changes(search.leader, start)
    tuning.proposal, tuning.dropped, tuning.untested = prune(bench, searched, start, best)
    bench.reserve = 0
    if tuning.proposal:
        tuning.race = race(bench, judges, start, start | tuning.proposal)
    return tuning
