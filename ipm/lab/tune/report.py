"""Report a tuning's results, for the terminal and for the header of its TOML file."""

from __future__ import annotations

import textwrap
from statistics import median

from ipm.lab.tune.search import describe
from ipm.lab.tune.tuning import Tuning
from ipm.options import Options
from ipm.terminal import printable


def findings(tuning: Tuning) -> list[str]:
    pruning = {
        "Dropped, as they gained nothing": tuning.dropped,
        "Not tested one by one, for lack of time": tuning.untested,
    }
    lines = [
        *_verdict(tuning),
        *(f"{label}: {describe(changes)}" for label, changes in pruning.items() if changes),
        f"Trials: {tuning.trials}, of which {tuning.cut_short} were abandoned.",
        f"Searched on: {', '.join(tuning.searched)}",
        f"Held out: {', '.join(tuning.held_out) or 'none, as there are too few files'}",
        *(f"Left out: {file}: {reason}" for file, reason in tuning.left_out.items()),
    ]
    return [printable(line) for line in lines]  # a line end in a name must not end a comment


def config_file(tuning: Tuning) -> str:
    lines = ["Written by ipm tune.", *findings(tuning)]
    wrapped = (textwrap.wrap(line, 86, break_on_hyphens=False) for line in lines)
    head = "".join(f"# {part}\n" for parts in wrapped for part in parts)
    return f"{head}\n{Options(**tuning.settings).to_toml()}"


def _verdict(tuning: Tuning) -> list[str]:
    race, kept = tuning.race, "Kept the starting options"
    if race is None:
        why = "no trial beat them" if tuning.trials else "no trial was run; try a larger --budget"
        return [f"{kept}: {why}."]
    if race.objection:
        return [f"{kept}: {race.objection}.", f"Rejected: {describe(tuning.proposal)}"]
    files = "the held-out files" if tuning.held_out else "the files searched on"
    bound = "at least " if race.start_unfinished else ""
    return [
        f"Changed: {describe(tuning.proposal)}",
        f"Gain: {bound}{race.gain:.2f} times as fast on {files} ({min(race.gains):.2f} to "
        f"{max(race.gains):.2f} over {len(race.gains)} fresh rounds).",
        f"Mean seconds: {bound}{median(race.start):.3g} before, {median(race.winner):.3g} after.",
    ]
