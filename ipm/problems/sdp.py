"""A semidefinite program."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

from ipm.errors import InputError
from ipm.problems import validation
from linsolve.arrays import Floats

Integers = NDArray[np.signedinteger[Any]]


class Entries(NamedTuple):
    """The upper triangles' nonzeros, sorted by `matrix`: 0 is C and k + 1 is A[k]."""

    matrix: Integers
    block: Integers
    row: Integers
    column: Integers
    value: Floats

    def where(self, kept: Any) -> Entries:
        return Entries(*(np.asarray(each)[kept] for each in self))


class SDP:
    """Minimise C•X with A[k]•X = b[k] and X ⪰ 0.

    `C` and each `A[k]` list the blocks of a block-diagonal matrix: 2-D and symmetric, dense or
    sparse, or 1-D for a diagonal. In `A[k]`, None is a block of zeros. `free` holds the indices
    of 1-D blocks whose entries may have any sign. The attributes `C` and `A` give copies.
    """

    def __init__(
        self, C: Any, A: Any, b: ArrayLike, *, maximize: bool = False, free: Iterable[int] = ()
    ) -> None:
        self.b, self.maximize = validation.vector("b", b), validation.flag("maximize", maximize)
        matrices = listed("A", A, len(self.b), "matrix for each entry of b")
        costs = listed("C", C, None, "block")
        self.shapes = [shape_of(f"C[{j}]", block) for j, block in enumerate(costs)]
        self.free = checked_free(free, self.shapes)
        parts = [Entries._make([*np.empty((4, 0), np.int64), np.empty(0)])]
        for k, blocks in enumerate([costs, *matrices]):
            name = f"A[{k - 1}]" if k else "C"
            for j, block in enumerate(
                listed(name, blocks, len(costs), "block for each block of C")
            ):
                if block is not None:
                    found = upper_triangle(f"{name}[{j}]", block, self.shapes[j])
                    parts.append(
                        Entries(np.full(len(found[0]), k), np.full(len(found[0]), j), *found)
                    )
        self._entries = Entries(*map(np.concatenate, zip(*parts, strict=True)))

    @classmethod
    def _of(cls, entries: Entries, shapes: list[tuple[int, ...]], b: Floats, maximize: bool) -> SDP:
        """From entries that are trusted to be valid, sorted by matrix and without repeats."""
        problem = object.__new__(cls)
        vars(problem).update(_entries=entries, shapes=shapes, b=b, maximize=maximize, free=())
        return problem

    def _checked(self) -> SDP:
        """A copy that is checked again, since the attributes may have been changed."""
        b, maximize = validation.vector("b", self.b), validation.flag("maximize", self.maximize)
        if self._entries.matrix.max(initial=0) > len(b):
            raise InputError(f"b has {len(b)} entries, but A has more matrices")
        own = SDP._of(self._entries, self.shapes, b, maximize)
        own.free = checked_free(self.free, self.shapes)
        return own

    @property
    def C(self) -> list[Any]:
        return self._blocks(0)

    @property
    def A(self) -> Sequence[list[Any]]:
        return Constraints(self)

    def _blocks(self, matrix: int) -> list[Any]:
        span = slice(*np.searchsorted(self._entries.matrix, [matrix, matrix + 1]))
        _, block, row, column, value = self._entries.where(span)
        blocks = []
        for j, shape in enumerate(self.shapes):
            own = block == j
            upper = sp.csc_array((value[own], (row[own], column[own])), (shape[0], shape[0]))
            blocks.append(upper.diagonal() if len(shape) == 1 else upper + sp.triu(upper, 1).T)
        return blocks

    def __repr__(self) -> str:
        largest = max((shape[0] for shape in self.shapes if len(shape) == 2), default=1)
        return (
            f"<SDP: {len(self.b)} constraints, {len(self.shapes)} blocks of order up to {largest}>"
        )


class Constraints(Sequence[list[Any]]):
    """Builds each A[k] on demand, since most blocks are usually empty."""

    def __init__(self, problem: SDP) -> None:
        self._problem = problem

    def __len__(self) -> int:
        return len(self._problem.b)

    def __getitem__(self, index: Any) -> Any:
        k = range(len(self))[index]
        return [self[each] for each in k] if isinstance(k, range) else self._problem._blocks(k + 1)


def listed(name: str, value: Any, length: int | None, item: str) -> Sequence[Any]:
    if isinstance(value, np.ndarray) and value.ndim > 2:  # a 2-D array would be ambiguous
        value = list(value)
    if not isinstance(value, Sequence) or isinstance(value, str):
        raise InputError(f"{name} must be a list, with one {item}, not {type(value).__name__}")
    if length not in (None, len(value)):
        raise InputError(f"{name} must have one {item}: {length}, not {len(value)}")
    return value


def shape_of(name: str, block: Any) -> tuple[int, ...]:
    shape = (block if sp.issparse(block) else validation.real_array(name, block)).shape
    if len(shape) not in (1, 2) or shape[0] != shape[-1]:
        raise InputError(f"{name} must be a square matrix or a vector, not of shape {shape}")
    return tuple(map(int, shape))


def upper_triangle(
    name: str, block: Any, shape: tuple[int, ...]
) -> tuple[Integers, Integers, Floats]:
    if (own := shape_of(name, block)) != shape:
        raise InputError(f"{name} has shape {own}, but that block of C has {shape}")
    if len(shape) == 1:
        diagonal = validation.vector(name, block)
        where = np.flatnonzero(diagonal)
        return where, where, diagonal[where]
    whole = validation.symmetric(name, block, shape[0])
    columns = np.repeat(np.arange(shape[0]), np.diff(whole.indptr))
    upper = whole.indices <= columns
    return whole.indices[upper].astype(np.int64), columns[upper], whole.data[upper]


def checked_free(free: Any, shapes: list[tuple[int, ...]]) -> tuple[int, ...]:
    indices = tuple(free) if isinstance(free, Iterable) else (free,)
    for j in indices:
        whole = isinstance(j, int | np.integer) and not isinstance(j, bool)
        if not whole or not 0 <= j < len(shapes) or len(shapes[j]) != 1:
            raise InputError(f"free must hold the indices of 1-D blocks, and {j!r} is not one")
    return tuple(sorted(set(map(int, indices))))
