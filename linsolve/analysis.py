"""Predict the fill and work of a factorisation with no backend loaded."""

from __future__ import annotations

from dataclasses import dataclass

from numpy.typing import ArrayLike

from linsolve import _symbolic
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


def analyse(pattern: Pattern, ordering: str | Ordering = "amd") -> Analysis:
    """Order a pattern and predict its factor. An unsymmetric one is analysed as A + Aᵀ."""
    order, name, lower = ORDERINGS.resolve(ordering), name_of(ordering), lower_triangle(pattern)
    own = order is ORDERINGS.built_in.get(name)
    return analyse_permutation(lower, order(lower) if own else _guarded(order, name, lower), name)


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
    if pattern.size == 0:
        return Analysis(name, order, order, order, 0, 0.0)
    lower = lower_triangle(pattern)
    return Analysis(name, *_symbolic.eliminate(lower.indptr, lower.indices, order))
