"""Make and save a Matplotlib figure, with no window and no global state."""

from __future__ import annotations

import os
import warnings
from pathlib import Path
from typing import Any

from ipm.errors import InputError
from ipm.extras import require
from ipm.formats import atomic
from ipm.terminal import printable

EXTENSIONS = ".png", ".svg", ".pdf"
DOTS_PER_INCH = 130


def check_plot_path(path: str | os.PathLike[str]) -> None:
    """Raise InputError unless a picture can be drawn and written there."""
    if Path(path).suffix.lower() not in EXTENSIONS:
        raise InputError(f"cannot write {path}: a plot's name ends in {', '.join(EXTENSIONS)}")
    atomic.check_writable(path)
    _figure_class()


def new_figure(title: str, width: float, height: float) -> Any:
    figure = _figure_class()(figsize=(width, height), layout="constrained")
    figure.suptitle(printable(title), parse_math=False, usetex=False, fontweight="bold")
    return figure


def say(axes: Any, words: str) -> None:
    """Show a text in place of an empty plot."""
    axes.text(0.5, 0.5, words, ha="center", va="center", transform=axes.transAxes)
    axes.set(xticks=[], yticks=[])


def save(figure: Any, path: str | os.PathLike[str]) -> None:
    with atomic.replacing(path, binary=True) as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # from a name in the title
        figure.savefig(file, format=Path(path).suffix[1:].lower(), dpi=DOTS_PER_INCH)


def _figure_class() -> Any:
    return require("matplotlib.figure", "matplotlib", "--plot").Figure
