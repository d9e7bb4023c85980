"""What the models over a standard form ask of `kkt`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ipm.models.standard_form import StandardForm
from kkt import Diagonals, NewtonSystem
from linsolve.arrays import Floats


class System(Protocol):
    correctors: int

    @property
    def error(self) -> float: ...
    @property
    def steps(self) -> int: ...
    def factor(self, data: Diagonals, /) -> None: ...
    def solve(self, rhs: Floats, weights: Floats, /) -> Floats: ...


class ChangingSystem:
    """A system whose A and Q change. It is analysed again only when an entry is new."""

    current: NewtonSystem[Diagonals] | None = None
    correctors = 0

    def __init__(
        self, analyse: Callable[[StandardForm, sp.csc_array, sp.csc_array], NewtonSystem[Diagonals]]
    ) -> None:
        self._analyse = analyse
        self._matrices: list[sp.csc_array] = []

    def take(self, form: StandardForm, Q: sp.csc_array) -> None:
        new = [form.A, Q]
        if self._matrices and all(map(overwrite, self._matrices, new)):
            return
        self._matrices = list(map(union, self._matrices or new, new))
        for held, matrix in zip(self._matrices, new, strict=True):
            overwrite(held, matrix)
        self.close()
        self.current = self._analyse(form, *self._matrices)
        self.correctors = self.current.correctors

    @property
    def error(self) -> float:
        return self.current.error if self.current else 0.0

    @property
    def steps(self) -> int:
        return self.current.steps if self.current else 0

    def factor(self, data: Diagonals) -> None:
        assert self.current
        self.current.factor(data)

    def solve(self, rhs: Floats, weights: Floats) -> Floats:
        assert self.current
        return self.current.solve(rhs, weights)

    def close(self) -> None:
        if self.current:
            self.current.close()


def keys(matrix: sp.csc_array) -> NDArray[np.int64]:
    rows, columns = matrix.shape
    return np.repeat(rows * np.arange(columns), np.diff(matrix.indptr)) + matrix.indices


def overwrite(held: sp.csc_array, matrix: sp.csc_array) -> bool:
    """Write a matrix into a pattern, if it fits."""
    own, wanted = np.append(keys(held), -1), keys(matrix)
    places = np.searchsorted(own[:-1], wanted)
    if fits := np.array_equal(own[places], wanted):
        held.data[:] = 0.0
        held.data[places] = matrix.data
    return fits


def union(first: sp.csc_array, second: sp.csc_array) -> sp.csc_array:
    rows, columns = first.shape
    both = np.union1d(keys(first), keys(second))
    indptr = np.searchsorted(both, rows * np.arange(columns + 1)).astype(np.int32)
    indices = (both % max(rows, 1)).astype(np.int32)
    return sp.csc_array((np.zeros(len(both)), indices, indptr), first.shape)
