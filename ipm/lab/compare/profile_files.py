"""Write a performance profile in the format that the file's extension names."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

from ipm.extras import require
from ipm.formats import atomic
from ipm.lab import plots
from ipm.lab.compare import summary
from ipm.lab.compare.drawing import DASHES, GRID, colour
from ipm.lab.compare.profiles import counting_claims
from ipm.lab.compare.records import Record
from ipm.lab.compare.report import profile_svg
from ipm.terminal import printable

Destination = str | os.PathLike[str]


def check_profile_path(path: Destination) -> None:
    """Raise InputError for a format that cannot be drawn, so that it is known before the runs."""
    if not _is_svg(path):
        require("matplotlib", "matplotlib", "a profile as PNG or PDF")
        plots.check_plot_path(path)


def write_profile(records: Sequence[Record], path: Destination, claimed: bool = False) -> None:
    """With `claimed`, unverified answers count too."""
    check_profile_path(path)
    if _is_svg(path):
        with atomic.replacing(path) as file:
            file.write(profile_svg(records, claimed=claimed))
        return
    profiles = summary.performance_profiles(counting_claims(records) if claimed else records)
    end = max([2.0, *(1.1 * ratio for each in profiles.values() for ratio in each.ratios)])
    figure = plots.new_figure("Performance profile", 8, 4.5)
    axes = figure.subplots()
    for index, (ratios, shares) in enumerate(profiles.values()):
        dashes = [int(length) / 2 for length in DASHES[index % len(DASHES)].split()]
        heights = [0, *shares, max(shares, default=0)]
        axes.step([1, *ratios, end], heights, where="post", color=colour(index), dashes=dashes)
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter("{x:g}×")
    axes.yaxis.set_major_formatter("{x:.0%}")
    counted = "claimed" if claimed else "verified"
    axes.set(xlim=(1, end), ylim=(0, 1.02), xlabel="time as a multiple of the best")
    axes.set_ylabel(f"share of the set with a {counted} answer")
    axes.grid(color=GRID)
    legend = figure.legend(axes.lines, list(map(printable, profiles)), loc="outside right center")
    for name in legend.get_texts():
        name.set(parse_math=False, usetex=False)
    plots.save(figure, path)


def _is_svg(path: Destination) -> bool:
    """SVG needs no Matplotlib, and is the format of any name that asks for no other."""
    return Path(path).suffix.lower() not in set(plots.EXTENSIONS) - {".svg"}
