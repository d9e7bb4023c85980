"""Draw a solve's history."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf, nan
from typing import Any

from ipm.lab import plots
from ipm.result import Iteration, Result

#: Each panel's title, its scale, and the legend's name for each field of Iteration in it.
PANELS = (
    (
        "Relative errors",
        "log",
        {"primal_residual": "primal", "dual_residual": "dual", "gap": "gap"},
    ),
    ("Complementarity", "log", {"mu": "μ"}),
    ("Step lengths", "linear", {"primal_step": "primal", "dual_step": "dual"}),
    ("Distance from the central path", "linear", {"centrality": "‖XSe/μ − e‖₂"}),
)


def draw_convergence(result: Result, tolerance: float, name: str) -> Any:
    title = f"{name}: {result.status} after {result.iterations} iterations"
    figure, runs = plots.new_figure(title, 10, 6.5), _sequences(result.history)
    if not runs:
        plots.say(figure.subplots(), "The solve ended before its first iterate.")
        return figure
    panels = figure.subplots(2, 2, sharex=True).ravel()
    panels[0].axhline(tolerance, color="grey", linestyle="--", linewidth=1, label="tolerance")
    for axes, (heading, scale, fields) in zip(panels, PANELS, strict=True):
        for run in runs:
            first = run is runs[0]
            for colour, (field, label) in enumerate(fields.items()):
                values = [_value(each, field, scale, each is run[0]) for each in run]
                style = {"color": f"C{colour}", "label": label if first else None}
                axes.plot([each.iteration for each in run], values, ".-", **style)
            if not first:
                words = "restart" if run is runs[1] else None
                axes.axvline(run[0].iteration, color="black", linestyle=":", label=words)
        axes.set(title=heading, yscale=scale)
        if scale == "linear":
            axes.set_ylim(bottom=0)
        axes.locator_params(axis="x", integer=True, min_n_ticks=1)
        axes.grid(alpha=0.3)
        axes.legend()
    figure.supxlabel("iteration", fontsize="medium")
    return figure


def _sequences(history: Sequence[Iteration]) -> list[list[Iteration]]:
    """Split the history at each restart, where an iteration number repeats."""
    runs: list[list[Iteration]] = []
    for each in history:
        if not runs or each.iteration == runs[-1][-1].iteration:
            runs.append([])
        runs[-1].append(each)
    return runs


def _value(iteration: Iteration, field: str, scale: str, is_start: bool) -> float:
    """The value, or NaN for a gap: a start has no step length, and 0 has no logarithm."""
    value = float(getattr(iteration, field))
    absent = (is_start and field.endswith("_step")) or (scale == "log" and value <= 0)
    return value if value < inf and not absent else nan
