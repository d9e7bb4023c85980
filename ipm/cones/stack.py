"""Semidefinite blocks of one order, which are processed together."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeVar

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ipm.cones._dense import multiply
from ipm.constants import BATCHED_ORDER, LANCZOS_ORDER
from linsolve._kernels import side_by_side
from linsolve.arrays import Floats

Integers = NDArray[np.signedinteger[Any]]
T = TypeVar("T")


class Stack(NamedTuple):
    """Blocks of one order that lie side by side in a flat vector."""

    start: int
    blocks: int
    order: int
    #: Where S and its directions can be nonzero, if that is in few places: the flat places, and
    #: a matrix with that pattern to write them to.
    sparse: tuple[Integers, sp.csr_array] | None = None

    def of(self, flat: Floats) -> Floats:
        shape = self.blocks, self.order, self.order
        return flat[self.start : self.start + self.blocks * self.order**2].reshape(shape)

    def dual_times(self, dual: Floats, dense: Floats) -> Floats:
        """The product of S or one of its directions with a dense matrix."""
        if self.sparse is None:
            return times(dual, dense)
        places, matrix = self.sparse
        matrix.data = dual.ravel()[places]
        return (matrix @ dense[0])[None]

    def both(self, primal: Callable[[], T], dual: Callable[[], T]) -> list[T]:
        """The results for X and S, which are found side by side for a large block."""
        return side_by_side([primal, dual]) if self.order > LANCZOS_ORDER else [primal(), dual()]


def times(left: Floats, right: Floats) -> Floats:
    """The products of two stacks, block by block."""
    return left @ right if left.shape[-1] <= BATCHED_ORDER else multiply(left[0], right[0])[None]


def runs(orders: Integers) -> list[range]:
    """The blocks of each stack, for sorted orders. A large block stands alone."""
    heads = np.flatnonzero((np.diff(orders, prepend=0) != 0) | (orders > BATCHED_ORDER))
    return list(map(range, heads, [*heads[1:], len(orders)]))


def joined(stacks: Iterable[Floats]) -> Floats:
    parts = [stack.ravel() for stack in stacks]
    return parts[0] if len(parts) == 1 else np.concatenate([np.empty(0), *parts])
