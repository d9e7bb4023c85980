"""Inspect an SDP: its blocks, its Schur complement, and the choice of backend."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

import numpy as np

import ipm
import linsolve
from ipm.checks.semidefinite import Operator
from ipm.lab import plots
from ipm.lab.inspection.picture import PANEL_INCHES, show
from ipm.lab.inspection.rasters import factor_raster, system_raster
from ipm.lab.inspection.survey import FORMAT, VERSION, Facts
from ipm.models.sdp.form import SemidefiniteForm
from ipm.models.sdp.newton import SchurSystem
from ipm.options import Options
from ipm.problems.sdp import SDP, Integers
from ipm.scaling._scales import size_range


def survey_blocks(problem: SDP, options: Options) -> Facts:
    """docs/formats.md describes the keys."""
    # With no iteration allowed, a solve makes its checks and its choice and factors nothing.
    result = ipm.solve(problem, options, max_iterations=0, verbose=False, dump_kkt=None)
    form, chosen = SemidefiniteForm(Operator(problem)), result.kkt.figures
    cones = [shape for j, shape in enumerate(problem.shapes) if j not in problem.free]
    orders = np.array([shape[0] for shape in cones if len(shape) == 2], np.int64)
    diagonal = sum(shape[0] for shape in cones if len(shape) == 1)
    matrix, *_, value = problem._entries
    common = {"constraints": len(problem.b), "free_entries": form.free}
    size, name = len(problem.b) + form.free, result.kkt.formulation
    return {
        "format": FORMAT,
        "version": VERSION,
        "notes": [] if chosen else [result.message],
        "given": common
        | _blocks(orders, diagonal)
        | {"ranges": _ranges(value[matrix > 0], value[matrix == 0], problem.b)},
        "presolved": None,
        "standard_form": common
        | _blocks(form.orders, 0)
        | {"ranges": _ranges(np.r_[form.A.data, form.B.data], np.r_[form.C, form.c], form.b)},
        "systems": [],
        "schur": {
            "size": size,
            "nonzeros": chosen["nonzeros"],
            "factor_nonzeros": chosen[f"{name}_factor_nonzeros"],
            "constraint_nonzeros": np.count_nonzero(matrix),
            "fullest_constraint": np.bincount(matrix)[1:].max(initial=0),
        }
        if chosen
        else None,
        "kkt": asdict(result.kkt) if chosen else None,
        "reason": result.kkt.reason,
    }


def draw_schur(problem: SDP, options: Options, title: str) -> Any:
    """The Schur complement's pattern, and that of its factor."""
    form = SemidefiniteForm(Operator(problem))
    pattern = SchurSystem(form, symmetric=options.direction != "aho").pattern
    analysis = linsolve.analyse(pattern, "amd" if options.ordering == "auto" else options.ordering)
    figure = plots.new_figure(title, 2 * PANEL_INCHES, 1.15 * PANEL_INCHES)
    (left, right), shape = figure.subplots(1, 2), (pattern.size, pattern.size)
    heading = f"Schur complement\n{pattern.nonzeros:,} stored entries"
    show(left, system_raster(pattern), shape, heading, "Blues")
    heading = f"its factor, by {analysis.ordering}\n{analysis.nonzeros:,} nonzeros"
    show(right, factor_raster(pattern, analysis), shape, heading, "Oranges")
    return figure


def _blocks(orders: Integers, diagonal: int) -> Facts:
    matrices = orders[orders > 1]
    return {
        "matrix_blocks": len(matrices),
        "largest_order": matrices.max(initial=0),
        "sum_of_orders": matrices.sum(),
        "diagonal_entries": diagonal + np.count_nonzero(orders == 1),
    }


def _ranges(*arrays: Any) -> Facts:
    found = zip(("matrix", "costs", "right_hand_side"), map(size_range, arrays), strict=True)
    return {name: sizes if sizes[1] else None for name, sizes in found}
