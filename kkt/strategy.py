"""Pick the formulation, ordering and backend with the least predicted time for an iteration."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import inf
from typing import Any

import numpy as np
import scipy.sparse as sp

from kkt import costs
from kkt.candidates import Candidate, candidates, dense_columns
from kkt.capabilities import possible_backends
from kkt.choice import ChoiceError, backend_reason, reason
from kkt.formulation import Data, Diagonals, Formulation
from kkt.planner import Plan, Planner
from kkt.prediction import corrector_count, predict
from kkt.row_block import RowBlock, WithRowBlock
from kkt.settings import AUTOMATIC, Settings
from kkt.system import NewtonSystem
from linsolve.arrays import Indices, Mask

NO_BOUNDS: Indices = np.empty(0, np.int32)


def choose(
    A: sp.csc_array,
    free: Mask,
    settings: Settings = AUTOMATIC,
    check_time: Callable[[], None] = lambda: None,
    *,
    Q: sp.csc_array | None = None,
    bound_columns: Indices = NO_BOUNDS,
    row_blocks: Sequence[RowBlock] = (),
    **choices: Any,
) -> NewtonSystem[Diagonals]:
    """Analyse the likeliest formulation, then others while the expected saving exceeds the cost.

    `Q` is symmetric and whole. `bound_columns` is each iteration's `Diagonals.columns`, which the
    unreduced system must know beforehand. `row_blocks` add to δ. Keyword `choices`
    replace fields of `settings`.
    `check_time` is called before each analysis, and may raise.
    """
    settings = replace(settings, **choices) if choices else settings
    planner, pairs = Planner(settings, check_time), settings.pairs
    if row_blocks:
        if list(pairs) == ["dual"]:
            raise ChoiceError("the dual normal equations cannot take a semidefinite cone")
        pairs = {name: able for name, able in pairs.items() if name != "dual"}
    lengths = A.indptr[1:] - A.indptr[:-1]
    dense = dense_columns(lengths)
    options = candidates(pairs, A, dense, free, len(bound_columns), Q)
    if not options:
        raise ChoiceError(
            "the normal equations and their dual need a diagonal Q; allow the bordered or "
            "augmented formulation, with a backend for quasidefinite matrices"
        )
    plans: list[Plan] = []
    for option in options:
        limit, able = inf, pairs[option.name]
        if plans:
            fastest_yet = min([each.seconds for each in plans])
            if affordable_entries(option, fastest_yet) < option.least_entries:
                continue  # even if its iterations took no time
            least = option.least_entries, option.clique**3 / 3
            floor = predict(option, able, *least, settings.threads)[0].iteration
            limit = affordable_entries(option, fastest_yet - floor)
        if option.least_entries <= limit:
            try:
                built = option.build(A, bound_columns, limit, Q)
                for block in row_blocks:
                    built = WithRowBlock(built, block, int(np.count_nonzero(option.keep)))
                plans.append(planner.plan(option._replace(products=built.products), built, able))
            except MemoryError:
                if not plans and option is options[-1]:
                    raise
    best = planner.reordered(min(plans, key=lambda each: each.seconds))

    figures: dict[str, float] = {
        "rows": A.shape[0],
        "columns": A.shape[1],
        "nonzeros": A.nnz,
        "dense_columns": int(np.count_nonzero(dense)),
        "longest_column": int(lengths.max(initial=0)),
        "free_columns": int(np.count_nonzero(free)),
    }
    if Q is not None:
        figures["quadratic_nonzeros"] = Q.nnz
    for each in (*plans, best):
        figures |= each.figures()
    name, fastest = best.candidate.name, best.predictions[0]
    why = reason(name, list(pairs), fastest.backend, settings.backend != "auto", figures)
    return planner.open(best, why, figures, corrector_count(fastest, A.nnz, A.shape[1]))


def choose_for(
    name: str,
    built: Formulation[Data],
    settings: Settings = AUTOMATIC,
    check_time: Callable[[], None] = lambda: None,
    **choices: Any,
) -> NewtonSystem[Data]:
    """Pick the ordering and backend for a problem that has only this one formulation."""
    settings = replace(settings, **choices)
    planner, pattern = Planner(settings, check_time), built.pattern
    if settings.formulation not in ("auto", name):
        raise ChoiceError(
            f"this problem has the formulation {name!r} only, not {settings.formulation!r}"
        )
    option = Candidate(name, np.empty(0, bool), pattern.size, pattern.nonzeros, 0.0, 0.0, 1.0)
    able = possible_backends(pattern.kind, settings.backend)
    best = planner.reordered(planner.plan(option, built, able))
    fastest = best.predictions[0]
    choice = backend_reason(fastest.backend, settings.backend != "auto", best.analysis.flops)
    figures = {"rows": pattern.size, "nonzeros": pattern.nonzeros} | best.figures()
    correctors = corrector_count(fastest, pattern.nonzeros, pattern.size)
    why = f"The Newton matrix is {pattern.kind}. {choice}"
    return planner.open(best, why, figures, correctors)


def affordable_entries(option: Candidate, most_saved: float) -> float:
    """How large a matrix is worth analysing, if it might save this much an iteration."""
    expected = costs.FORMULATION_GAIN[option.name] * costs.TYPICAL_ITERATIONS * most_saved
    rates = next(iter(costs.ORDERINGS.values()))
    return (expected - costs.ANALYSIS_CALL - rates.column * option.size) / rates.entry
