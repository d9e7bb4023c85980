"""Summary statistics of a comparison. An unverified run counts as unsolved."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import inf
from statistics import geometric_mean
from typing import NamedTuple

from ipm.lab.compare.records import REPLAY, SOLVE, Record

#: Added to each time before a mean is taken, so that the quickest runs do not decide it.
TIME_SHIFTS = {SOLVE: 0.01, REPLAY: 1e-4}
ITERATION_SHIFT = 10.0
#: With no time limit, a failure costs this many times the comparison's slowest run.
PENALTY = 10.0
#: A shorter time than this is below the clock's resolution.
TICK = 1e-9
#: A few repeats may agree by chance, so a time is never trusted to less than this share, and a
#: time that was taken once to less than the second.
LEAST_NOISE, UNKNOWN_NOISE = 0.05, 0.25


@dataclass(frozen=True, kw_only=True)
class Summary:
    """One configuration over all the problems."""

    configuration: str
    problems: int
    #: Runs that claimed an answer, and those of them that were verified.
    claimed: int
    solved: int
    #: The shifted geometric mean, with each unsolved problem charged the time limit.
    seconds: float
    #: `seconds` over the best configuration's.
    relative: float
    #: The shifted geometric mean over the problems that it solved.
    iterations: float | None
    peak_memory: int | None
    #: The geometric mean of `reference_ratios`, how many there are, and how many are below 1.
    reference_ratio: float | None
    compared: int
    faster: int
    #: The same mean as `seconds`, of each run's slowest repeat.
    slowest_seconds: float
    #: The shifted geometric mean over the problems that it solved.
    cpu_seconds: float | None
    #: Whether it is the fastest by more than the noise.
    winner: bool


class Profile(NamedTuple):
    """A Dolan-Moré step curve: `shares[k]` of the problems take at most `ratios[k]` × the best."""

    ratios: list[float]  # increasing, and empty if nothing was solved
    shares: list[float]


def shifted_geometric_mean(values: Iterable[float], shift: float) -> float:
    return max(geometric_mean([value + shift for value in values]) - shift, 0.0)


def time_shift(records: Sequence[Record]) -> float:
    return TIME_SHIFTS[REPLAY if records and records[0].kind == REPLAY else SOLVE]


def problems(records: Iterable[Record]) -> list[str]:
    return list(dict.fromkeys(record.problem for record in records))


def by_configuration(records: Iterable[Record]) -> dict[str, dict[str, Record]]:
    """Each configuration's record for each problem; of two, the later."""
    table: dict[str, dict[str, Record]] = {}
    for record in records:
        table.setdefault(record.configuration, {})[record.problem] = record
    return table


def claims_answer(record: Record) -> bool:
    return record.solved or record.status in ("optimal", "infeasible", "unbounded")


def solved_seconds(record: Record | None) -> float:
    """The time to a verified answer, which is infinite for a failed or missing run."""
    return max(record.seconds or 0.0, TICK) if record and record.solved else inf


def slowest_seconds(record: Record | None) -> float:
    return max(solved_seconds(record), (record and record.slowest_seconds) or 0.0)


def noisy_seconds(record: Record | None) -> float:
    """The longest that the run's time may be, given the noise."""
    noise = LEAST_NOISE if record and record.repeats > 1 else UNKNOWN_NOISE
    return max(slowest_seconds(record), (1 + noise) * solved_seconds(record))


def winners(records: Sequence[Record]) -> dict[str, str | None]:
    """For each problem, the configuration that is fastest by more than the noise, or None."""
    table = by_configuration(records)
    return {
        name: _clear_winner(
            {label: solved_seconds(runs.get(name)) for label, runs in table.items()},
            {label: noisy_seconds(runs.get(name)) for label, runs in table.items()},
        )
        for name in problems(records)
    }


def _clear_winner(fastest: Mapping[str, float], noisy: Mapping[str, float]) -> str | None:
    ranked = sorted(fastest, key=fastest.__getitem__)
    return ranked[0] if len(ranked) > 1 and noisy[ranked[0]] < fastest[ranked[1]] else None


def summarise(records: Sequence[Record]) -> list[Summary]:
    """One summary for each configuration, in the order of first appearance."""
    table, names = by_configuration(records), problems(records)
    charge, shift = failure_charge(records), time_shift(records)

    def means_of(seconds: Callable[[Record | None], float]) -> dict[str, float]:
        return {
            label: shifted_geometric_mean(
                (min(seconds(runs.get(name)), charge) for name in names), shift
            )
            for label, runs in table.items()
        }

    means, slowest = means_of(solved_seconds), means_of(slowest_seconds)
    winner = _clear_winner(means, means_of(noisy_seconds))
    all_ratios = reference_ratios(records)
    summaries = []
    for label, runs in table.items():
        solved = [run for run in runs.values() if run.solved]
        counts = [run.iterations for run in solved if run.iterations is not None]
        cpu = [run.cpu_seconds for run in solved if run.cpu_seconds is not None]
        ratios = [all_ratios[name, label] for name in names if (name, label) in all_ratios]
        summaries.append(
            Summary(
                configuration=label,
                problems=len(names),
                claimed=sum(map(claims_answer, runs.values())),
                solved=len(solved),
                seconds=means[label],
                relative=max(means[label], TICK) / max(min(means.values()), TICK),
                iterations=shifted_geometric_mean(counts, ITERATION_SHIFT) if counts else None,
                peak_memory=max(run.peak_memory or 0 for run in runs.values()) or None,
                reference_ratio=geometric_mean(ratios) if ratios else None,
                compared=len(ratios),
                faster=sum(ratio < 1 for ratio in ratios),
                slowest_seconds=slowest[label],
                cpu_seconds=shifted_geometric_mean(cpu, shift) if cpu else None,
                winner=label == winner,
            )
        )
    return summaries


def failure_charge(records: Sequence[Record]) -> float:
    """The time charged for an unsolved problem, which is at least that of the slowest run."""
    slowest = max((record.seconds or 0.0 for record in records), default=0.0)
    limit = max((record.time_limit for record in records), default=inf)
    return max(limit, slowest) if limit < inf else PENALTY * (slowest or 1.0)


def performance_profiles(records: Sequence[Record]) -> dict[str, Profile]:
    """Each configuration's curve. A problem that none solved stays in the denominator."""
    table, names = by_configuration(records), problems(records)
    best = {name: min(solved_seconds(runs.get(name)) for runs in table.values()) for name in names}
    profiles = {}
    for label, runs in table.items():
        ratios = sorted(
            solved_seconds(run) / best[name] for name, run in runs.items() if run.solved
        )
        steps = {ratio: rank / len(names) for rank, ratio in enumerate(ratios, 1)}
        profiles[label] = Profile(list(steps), list(steps.values()))
    return profiles


def reference_ratios(records: Sequence[Record]) -> dict[tuple[str, str], float]:
    """By problem and configuration, each solved run's time over the fastest reference's.

    A reference counts if it claimed the same status, verified or not, which favours it.
    """
    fastest: dict[tuple[str, str], float] = {}
    for record in records:
        if record.is_reference and record.seconds is not None:
            claim = record.problem, record.status
            fastest[claim] = min(fastest.get(claim, inf), max(record.seconds, TICK))
    return {
        (run.problem, run.configuration): solved_seconds(run) / fastest[run.problem, run.status]
        for run in records
        if run.solved and not run.is_reference and (run.problem, run.status) in fastest
    }
