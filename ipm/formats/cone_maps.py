"""The cones that files state, as linear maps on to those of `ipm.cones`."""

from __future__ import annotations

from collections.abc import Sequence
from math import sqrt
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from ipm.cones import Cone, Exponential, Nonnegative, Power, SecondOrder, Semidefinite


class ConeMap(NamedTuple):
    """v is in the stated cone if T(v, u) is in `cones` for some u. T is given by its entries."""

    size: int  # of v
    cones: list[Cone]
    row: Any
    column: Any
    value: Any
    added: int = 0  # the size of u


def free(size: int) -> ConeMap:
    return ConeMap(size, [], np.empty(0, int), np.empty(0, int), np.empty(0))


def scaled(cone: Cone, factor: Any = 1.0) -> ConeMap:
    each = np.arange(cone.size)
    return ConeMap(cone.size, [cone], each, each, np.full(cone.size, factor))


def rotated(size: int) -> ConeMap:
    """2v₀v₁ >= ‖(v₂, v₃, ...)‖² with v₀, v₁ >= 0."""
    rest, half = np.arange(2, size), sqrt(0.5)
    row, column = np.append([0, 0, 1, 1], rest), np.append([0, 1, 0, 1], rest)
    value = np.append([half, half, half, -half], np.ones(size - 2))
    return ConeMap(size, [SecondOrder(size)], row, column, value)


def reversed_exponential(dual: bool) -> ConeMap:
    """v₀ >= v₁ exp(v₂/v₁), or its dual cone."""
    T = sp.coo_array(Exponential().dual_map() if dual else sp.eye_array(3))
    return ConeMap(3, [Exponential()], T.row, 2 - T.col, T.data)


def power(weights: Sequence[float], size: int, dual: bool) -> ConeMap:
    """The weighted geometric mean of the first entries is at least the norm of the others."""
    count, tails = len(weights), np.cumsum(weights[::-1])[::-1]
    factors = np.ones(size)
    if dual:
        factors[:count] = tails[0] / np.array(weights)
    if size == count or count == 1:
        return scaled(Nonnegative(size) if size == count else SecondOrder(size), factors)
    # A chain: each link is at most the mean of one entry and the next link.
    has_norm = size > count + 1
    added = count - 2 + has_norm
    links = [*([] if has_norm else [count]), *range(size, size + added), count - 1]
    cones: list[Cone] = [Power(weights[k] / tails[k]) for k in range(count - 1)]
    taken = [entry for k in range(count - 1) for entry in (k, links[k + 1], links[k])]
    if has_norm:
        cones.append(SecondOrder(size - count + 1))
        taken += [links[0], *range(count, size)]
    value = np.append(factors, np.ones(added))[taken]
    return ConeMap(size, cones, np.arange(len(taken)), np.array(taken), value, added)


def triangle_place(row: Any, column: Any) -> Any:
    """Where an entry of a symmetric matrix is, in its upper triangle by columns."""
    far = np.maximum(row, column)
    return far * (far + 1) // 2 + np.minimum(row, column)


def triangle(order: int) -> ConeMap:
    """The upper triangle by columns of a matrix ⪰ 0, not scaled."""
    return scaled(Semidefinite(order), np.where(np.equal(*np.tril_indices(order)), 1, sqrt(2)))


def lower_triangle(order: int) -> ConeMap:
    """The lower triangle by columns, times √2 off the diagonal, of a matrix ⪰ 0."""
    return scaled(Semidefinite(order))._replace(row=triangle_place(*np.triu_indices(order)))


def conic_rows(F: Any, g: Any, maps: Sequence[ConeMap], uses: Any) -> tuple[Any, Any, list[Cone]]:
    """A, b and the cones, where the parts of Fx + g are in `maps[k]` for each k of `uses`.

    A has further columns after those of x, if the maps add any.
    """
    uses = np.asarray(uses, np.int64)
    maps = [free(0), *maps]  # so that there is something to join
    counts = [(m.size, sum(cone.size for cone in m.cones), m.added, len(m.row)) for m in maps]
    by_map = np.array(counts, np.int64).T
    sizes, _, _, lengths = by_use = by_map[:, uses + 1]
    source, target, extra, first = by_use.cumsum(axis=1) - by_use
    stated, rows, added, entries = by_use.sum(axis=1)
    use = np.repeat(np.arange(len(uses)), lengths)
    entry = np.arange(entries) + (by_map[3].cumsum()[uses] - first)[use]
    row, column, value = (
        np.concatenate([getattr(m, part) for m in maps])[entry]
        for part in ("row", "column", "value")
    )
    column += np.where(column < sizes[use], source[use], (stated + extra - sizes)[use])
    T = sp.csr_array((value, (row + target[use], column)), (rows, stated + added))
    if added:
        F, g = sp.block_diag([F, sp.eye_array(added)], "csr"), np.append(g, np.zeros(added))
    return -(T @ F), T @ g, [cone for k in uses.tolist() for cone in maps[k + 1].cones]
