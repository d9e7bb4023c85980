"""Where a square sparse matrix has entries, and what kind of matrix it is."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

from linsolve import _structure
from linsolve.arrays import Floats, Indices


class Kind(StrEnum):
    DEFINITE = "definite"
    QUASIDEFINITE = "quasidefinite"
    INDEFINITE = "indefinite"
    UNSYMMETRIC = "unsymmetric"


@dataclass(frozen=True, eq=False)
class Pattern:
    """Compressed columns with sorted rows and every diagonal entry stored.

    A symmetric kind holds its lower triangle alone, so each column starts at its diagonal.
    The constructor checks all this, because compiled code relies on it.
    """

    indptr: Indices
    indices: Indices
    kind: Kind

    def __post_init__(self) -> None:
        for array in (self.indptr, self.indices):
            is_int32 = isinstance(array, np.ndarray) and array.dtype == np.int32
            if not is_int32 or array.ndim != 1 or not array.flags.c_contiguous:
                raise ValueError("a pattern's indptr and indices must be contiguous int32 vectors")
        if fault := _structure.fault(self.indptr, self.indices, self.symmetric):
            raise ValueError(f"a pattern's {fault}")

    @classmethod
    def of(cls, matrix: Any, kind: Kind) -> tuple[Pattern, Floats]:
        """Split a whole square matrix, dense or sparse, into its pattern and values."""
        entries = sp.coo_array(matrix, dtype=float)
        size = entries.shape[0]
        if entries.shape != (size, size):
            raise ValueError(f"the matrix must be square, not of shape {entries.shape}")
        kept = slice(None) if kind == Kind.UNSYMMETRIC else entries.row >= entries.col
        diagonal = np.arange(size)
        where = np.r_[entries.row[kept], diagonal], np.r_[entries.col[kept], diagonal]
        stored = sp.csc_array((np.r_[entries.data[kept], np.zeros(size)], where), (size, size))
        return cls(
            stored.indptr.astype(np.int32), stored.indices.astype(np.int32), kind
        ), stored.data

    @property
    def size(self) -> int:
        return len(self.indptr) - 1

    @property
    def nonzeros(self) -> int:
        return len(self.indices)

    @property
    def symmetric(self) -> bool:
        return self.kind != Kind.UNSYMMETRIC

    @property
    def full(self) -> bool:
        """Whether every entry is stored."""
        size = self.size
        return self.nonzeros == (size * (size + 1) // 2 if self.symmetric else size * size)

    def columns(self) -> Indices:
        """The column of each entry."""
        return np.repeat(np.arange(self.size, dtype=np.int32), np.diff(self.indptr))

    def diagonal(self) -> Indices:
        """Where each diagonal entry stands among the values."""
        if self.symmetric:
            return self.indptr[:-1]
        return np.flatnonzero(self.indices == self.columns()).astype(np.int32)

    def values_of(self, matrix: Any) -> Floats:
        """The values for a whole matrix whose entries all lie within this pattern."""
        if not self.nonzeros:
            return np.empty(0)
        return np.asarray(sp.csc_array(matrix)[self.indices, self.columns()], float)

    def matrix(self, values: Floats) -> sp.csc_array:
        """The whole matrix, both triangles, that these values make."""
        stored = sp.csc_array((values, self.indices, self.indptr), (self.size, self.size))
        return sp.csc_array(stored + sp.tril(stored, -1).T) if self.symmetric else stored

    def template(self, order: Indices | None = None) -> tuple[sp.csc_array, NDArray[np.intp]]:
        """The full matrix, optionally permuted, and `source`. Its `data` is `values[source]`."""
        # Each entry carries its place among the values, plus one so that none is dropped as zero.
        places = self.matrix(np.arange(1.0, self.nonzeros + 1))
        matrix = (places if order is None else places[order][:, order].tocsc()).sorted_indices()
        return matrix, matrix.data.astype(np.intp) - 1


def lower_triangle(pattern: Pattern) -> Pattern:
    """A symmetric pattern itself, or that of A + Aᵀ for an unsymmetric one."""
    if pattern.symmetric:
        return pattern
    ones = pattern.matrix(np.ones(pattern.nonzeros))
    return Pattern.of(ones + ones.T, Kind.INDEFINITE)[0]


def checked_permutation(permutation: ArrayLike, size: int) -> Indices:
    """An int32 copy, once it is known to hold each of 0 to size - 1."""
    given = np.asarray(permutation)
    if given.shape == (size,) and (given.dtype.kind in "iu" or size == 0):
        order = given.astype(np.int32)
        exact = given.dtype == np.int32 or (order == given).all()
        if exact and _structure.is_permutation(order):
            return order
    raise ValueError(f"a permutation must hold each integer from 0 to {size - 1} once")
