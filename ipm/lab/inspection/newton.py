"""The strategy's view of a problem's Newton system. Each of inspection's calls to `kkt` is here."""

from __future__ import annotations

from contextlib import closing, suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

import kkt
import linsolve
from ipm.errors import InputError
from ipm.models.standard_form import StandardForm
from ipm.options import Options
from ipm.options.resolved import kkt_settings
from kkt.candidates import Candidate, candidates, coupled_columns, dense_columns
from kkt.prediction import predict
from kkt.row_block import RowBlock, WithRowBlock
from linsolve import Analysis, Pattern, PluginError
from linsolve.arrays import Indices
from linsolve.orderings import available_orderings


class Factor(NamedTuple):
    analysis: Analysis
    backend: str  # the one predicted fastest
    seconds: float  # the predicted time of one iteration


class System(NamedTuple):
    """One formulation. If it was too large to build, `nonzeros` is a lower bound."""

    formulation: str
    size: int
    nonzeros: int
    pattern: Pattern | None
    factors: list[Factor]  # one for each ordering that worked


@dataclass(frozen=True)
class NewtonView:
    form: StandardForm
    systems: list[System]
    failures: list[str]  # of orderings from plug-ins
    choice: kkt.Choice | None
    reason: str  # why this was chosen, or why nothing was


def newton_view(form: StandardForm, options: Options, max_entries: int) -> NewtonView:
    """Each formulation and ordering that the options allow, and the one that a solve would take."""
    settings = replace(kkt_settings(options), dump=None)
    try:
        systems, failures = _systems(form, settings, max_entries)
        return NewtonView(form, systems, failures, *_choice(form, settings, systems))
    except kkt.ChoiceError as error:
        raise InputError(str(error)) from None


def count_dense(lengths: Indices) -> int:
    return int(np.count_nonzero(dense_columns(lengths)))


def count_coupled(Q: sp.csc_array) -> int:
    return int(np.count_nonzero(coupled_columns(Q)))


def _systems(
    form: StandardForm, settings: kkt.Settings, max_entries: int
) -> tuple[list[System], list[str]]:
    A, row_blocks = form.newton_matrix, form.transformed.row_blocks() if form.blocks else []
    # The dual normal equations do not have dy among their unknowns.
    pairs = {k: able for k, able in settings.pairs.items() if k != "dual" or not row_blocks}
    orderings = available_orderings() if settings.ordering == "auto" else [settings.ordering]
    lengths, bounds = np.diff(A.indptr), len(form.bounds.columns)
    dense = dense_columns(lengths)
    systems, failures = [], []
    for option in candidates(pairs, A, dense, form.free, bounds, form.Q):
        pattern, factors = _pattern(form, option, row_blocks, max_entries), []
        if pattern is None:
            least = max(int(option.least_entries), max_entries + 1)
            systems.append(System(option.name, option.size, least, None, []))
            continue
        for ordering in orderings:
            try:
                analysis = linsolve.analyse(pattern, ordering)
            except (PluginError, ImportError) as error:
                failures.append(f"On the {option.name} system, {error}.")
                continue
            best, *_ = predict(
                option, pairs[option.name], analysis.nonzeros, analysis.flops, settings.threads
            )
            factors.append(Factor(analysis, best.backend, best.iteration))
        systems.append(System(option.name, option.size, pattern.nonzeros, pattern, factors))
    return systems, failures


def _pattern(
    form: StandardForm, option: Candidate, row_blocks: list[RowBlock], max_entries: int
) -> Pattern | None:
    if option.clique * (option.clique - 1) / 2 <= max_entries:
        with suppress(MemoryError):
            built = option.build(form.newton_matrix, form.bounds.columns, max_entries, form.Q)
            for block in row_blocks:
                built = WithRowBlock(built, block, int(np.count_nonzero(option.keep)))
            return built.pattern
    return None


def _choice(
    form: StandardForm, settings: kkt.Settings, systems: list[System]
) -> tuple[kkt.Choice | None, str]:
    if systems and systems[0].pattern is None:  # a solve would build it regardless of size
        return None, (
            f"A solve would begin by building the {systems[0].formulation} system, which is too "
            "large to inspect; raise --max-entries to see its choice."
        )
    try:
        system = form.analyse(settings, lambda: None)
    except kkt.BackendError as error:
        return None, f"No backend can take the system: {error}."
    with closing(system):  # it has been analysed, and is never factored
        return system.choice, system.choice.reason
