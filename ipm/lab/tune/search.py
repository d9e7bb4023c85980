"""Look for the fastest settings: the defaults, one change at a time, then Optuna's proposals."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from math import inf, log
from types import ModuleType
from typing import Any

from ipm.extras import require
from ipm.lab.tune.bench import Bench, mean_seconds
from ipm.lab.tune.space import Settings, Space, automatic, can_run, changes
from ipm.lab.tune.survey import Case
from ipm.options import Options
from ipm.options.config import toml_value

#: A run is stopped at this many times the leader's seconds, plus the slack.
PATIENCE, SLACK = 3.0, 0.05
#: A trial is abandoned once its mean so far is this many times the leader's on the same files.
HOPELESS = 1.5
#: Each non-default option must give this speed-up, so that none is chosen by noise.
HANDICAP = 1.03
#: After this many proposals in a row with nothing new to run, the search is over.
EXHAUSTED = 50


class Search:
    def __init__(self, bench: Bench, cases: Sequence[Case], start: Settings, space: Space) -> None:
        self.bench, self.cases, self.start, self.space = bench, cases, start, space
        options = Options(**start)
        #: The best values so far of the options in the space, and its seconds on each case.
        self.leader = {key: getattr(options, key) for key in space}
        self.seconds = [case.seconds for case in cases]
        self.trials = self.cut_short = 0
        self._scores = {self._key(self.leader): self._score(self.leader, self.seconds)}

    def steps(self) -> Generator[None, None, None]:
        """Run one trial for each step, until no new one is proposed."""
        optuna = load_optuna()
        with _quiet(optuna):
            sampler = optuna.samplers.TPESampler(seed=0)
            study = optuna.create_study(sampler=sampler)
            openings, repeats = self._openings(), 0
            while repeats < EXHAUSTED:
                if (opening := next(openings, None)) is not None:
                    study.enqueue_trial(opening)
                trial = study.ask()
                # By index, as Optuna would take True for 1.
                values = {
                    key: choices[trial.suggest_categorical(key, range(len(choices)))]
                    for key, choices in self.space.items()
                }
                key, repeats = self._key(values), repeats + 1
                if key not in self._scores and can_run(self.start | values):
                    self._scores[key], repeats = self._try(values), 0
                if (score := self._scores.get(key, inf)) < inf:
                    study.tell(trial, score)
                else:
                    study.tell(trial, state=optuna.trial.TrialState.PRUNED)
                yield

    def _openings(self) -> Iterator[dict[str, int]]:
        def indices(values: Settings) -> dict[str, int]:
            return {key: self.space[key].index(value) for key, value in values.items()}

        yield indices(self.leader)
        yield indices(automatic(self.space))
        for key, choices in self.space.items():
            for value in choices:
                yield indices(self.leader | {key: value})

    def _try(self, values: Settings) -> float:
        seconds: list[float] = []
        verdict = None
        for case, to_beat in zip(self.cases, self.seconds, strict=True):
            run = self.bench.run(case.file, self.start | values, PATIENCE * to_beat + SLACK)
            if fault := case.fault(run):
                verdict = f"abandoned at {case.file}: {fault}"
                break
            seconds.append(run.seconds or 0.0)
            behind = mean_seconds(seconds) > HOPELESS * mean_seconds(self.seconds[: len(seconds)])
            # Do not judge a trial by its first few quick files.
            if behind and len(self.cases) / 3 < len(seconds) < len(self.cases):
                verdict = f"abandoned at {case.file}: too slow"
                break
        self.trials += 1
        self.cut_short += verdict is not None
        score = inf if verdict else self._score(values, seconds)
        verdict = verdict or f"{mean_seconds(seconds):.3g} s"
        if score < self._scores[self._key(self.leader)]:
            self.leader, self.seconds, verdict = values, seconds, f"{verdict}, the best so far"
        stated = describe(changes(values, {})) or "the defaults"
        self.bench.tell(f"trial {self.trials}, {stated}: {verdict}")
        return score

    def _score(self, values: Settings, seconds: Sequence[float]) -> float:
        unusual = changes(values, automatic(self.space))
        return log(mean_seconds(seconds)) + len(unusual) * log(HANDICAP)

    @staticmethod
    def _key(values: Settings) -> tuple[Any, ...]:
        return tuple(values.values())


def describe(settings: Settings) -> str:
    return ", ".join(f"{key} = {toml_value(value)}" for key, value in settings.items())


def load_optuna() -> ModuleType:
    return require("optuna", "optuna", "ipm tune")


@contextmanager
def _quiet(optuna: ModuleType) -> Iterator[None]:
    before = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    try:
        yield
    finally:
        optuna.logging.set_verbosity(before)
