"""Predict the fill and work of a factorisation with no backend loaded."""

from __future__ import annotations

from dataclasses import dataclass, replace
from weakref import ReferenceType, WeakValueDictionary, ref

import numpy as np
from numpy.typing import ArrayLike

from linsolve import _symbolic
from linsolve._rerooting import rerooted
from linsolve.arrays import Indices
from linsolve.orderings import ORDERINGS, Ordering, natural
from linsolve.pattern import Pattern, checked_permutation, lower_triangle
from linsolve.plugins import PluginError, name_of


@dataclass(frozen=True, eq=False)
class Analysis:
    """An elimination order and what follows from it. Columns are numbered in that order."""

    ordering: str
    permutation: Indices  # postordered, so that each subtree is a run of columns
    parent: Indices  # the elimination tree; -1 at a root
    counts: Indices  # entries of each column of L, with the diagonal
    nonzeros: int
    flops: float  # Σ counts², which is n³/3 for a dense matrix


#: The analyses that are in use, by pattern and permutation. A backend is given only those two,
#: and finds here the analysis that its caller made.
_in_use: WeakValueDictionary[tuple[ReferenceType[Pattern], bytes], Analysis] = WeakValueDictionary()


def analyse(pattern: Pattern, ordering: str | Ordering = "amd") -> Analysis:
    """Order a pattern and predict its factor. An unsymmetric one is analysed as A + Aᵀ."""
    order, name, lower = ORDERINGS.resolve(ordering), name_of(ordering), lower_triangle(pattern)
    own = order is ORDERINGS.built_in.get(name)
    return analyse_permutation(lower, order(lower) if own else _guarded(order, name, lower), name)


def analyse_given(pattern: Pattern, permutation: Indices | None) -> Analysis:
    """For a backend, which orders the pattern itself if it is given no permutation."""
    if permutation is None:
        return analyse(pattern)
    return analyse_permutation(pattern, permutation, "given")


def with_two_ends(pattern: Pattern, analysis: Analysis, least_share: float) -> Analysis:
    """Split a chain in the tree into two that meet in its middle, if the new one gets this share
    of the factor. The fill does not grow."""
    lower = lower_triangle(pattern)
    order = rerooted(lower.indptr, lower.indices, analysis, least_share)
    return analysis if order is None else analyse_permutation(lower, order, analysis.ordering)


def _guarded(order: Ordering, name: str, lower: Pattern) -> Indices:
    """Run a plug-in ordering on a copy, since compiled code relies on the pattern being valid."""
    if not lower.size:
        return natural(lower)
    try:
        copy = Pattern(lower.indptr.copy(), lower.indices.copy(), lower.kind)
        return checked_permutation(order(copy), lower.size)
    except MemoryError:
        raise
    except Exception as error:
        raise PluginError(f"ordering {name!r} failed ({type(error).__name__}: {error})") from error


def analyse_permutation(pattern: Pattern, permutation: ArrayLike, name: str) -> Analysis:
    """Predict the factor when row `permutation[k]` is eliminated k-th.

    The result holds that order postordered, which has the same fill.
    """
    order = checked_permutation(permutation, pattern.size)
    lower = lower_triangle(pattern)
    if lower.full:
        return _analyse_full(order, name)
    if known := _in_use.get((ref(lower), order.tobytes())):
        return replace(known, ordering=name, permutation=order)
    analysis = Analysis(name, *_symbolic.eliminate(lower.indptr, lower.indices, order))
    analysis.parent.flags.writeable = analysis.counts.flags.writeable = False
    _in_use[ref(lower), analysis.permutation.tobytes()] = analysis
    return analysis


def _analyse_full(order: Indices, name: str) -> Analysis:
    size = len(order)
    parent, counts = np.arange(1, size + 1, dtype=np.int32), np.arange(size, 0, -1, dtype=np.int32)
    parent[-1:] = -1
    nonzeros = size * (size + 1) // 2
    return Analysis(name, order, parent, counts, nonzeros, nonzeros * (2 * size + 1) / 3)
