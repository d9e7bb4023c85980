"""MKL's PARDISO: supernodal and threaded. Best when the factor has large dense blocks.

pypardiso's own calls analyse again for each matrix, so only its library is used here.
"""

from __future__ import annotations

import ctypes
import os
import sys
import weakref
from enum import IntEnum
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from linsolve.analysis import analyse
from linsolve.arrays import Floats, Indices
from linsolve.backend import FactorError, FactorInfo
from linsolve.backends.checked import PIVOTED, CheckedBackend, installed
from linsolve.memory import require_memory
from linsolve.pattern import Kind, Pattern

ANALYSE, FACTOR, SOLVE, RELEASE = 11, 22, 33, -1
MATRIX_TYPES = {Kind.DEFINITE: 2, Kind.QUASIDEFINITE: -2, Kind.INDEFINITE: -2, Kind.UNSYMMETRIC: 11}

#: PARDISO perturbs a pivot below 10⁻ᵏ × the matrix's norm, for this k. The kinds that need pivoting
#: can have a zero pivot although nonsingular. The others have valid pivots of any size.
SMALL_PIVOT, ZERO_PIVOT = 13, 100

#: Residuals of a trial solve whose right-hand side is of order 1. A stable factor keeps half the
#: digits. With a residual as large as the right-hand side, refinement cannot converge.
STABLE, USELESS = 1e-8, 1.0

OUT_OF_MEMORY = {-2, -9}
BAD_PIVOT = {-4, -7}
INTEGER_OVERFLOW = -8

NESTED_DISSECTION = 2
#: The flag of MKL's interface layer for 64-bit integers, and the layer for 32-bit ones.
ILP64, LP64 = 1, 0


class Iparm(IntEnum):
    """Places in `iparm`, from 0. The rest stay 0: no refinement, and in core."""

    NO_DEFAULTS = 0
    ORDERING = 1
    USER_PERMUTATION = 4
    PERTURBATION = 9
    SCALING = 10
    TRANSPOSE = 11
    MATCHING = 12
    PERTURBED = 13
    PERMANENT_KB = 15
    FACTOR_KB = 16
    FACTOR_NONZEROS = 17
    PIVOTING = 20
    POSITIVE = 21
    NEGATIVE = 22
    SEQUENTIAL_SOLVE = 24
    ZERO_BASED = 34


@cache
def _library() -> ctypes.CDLL:
    """MKL's runtime. pypardiso's search for it is slow, so look first where pip puts it."""
    if "PYPARDISO_MKL_RT" not in os.environ:
        prefix = Path(sys.prefix)
        for path in (*prefix.glob("lib/libmkl_rt.so*"), *prefix.glob("Library/bin/mkl_rt*.dll")):
            try:
                return ctypes.CDLL(str(path))
            except OSError:
                continue
    import pypardiso

    return pypardiso.ps.libmkl


@cache
def _routines() -> tuple[Any, Any]:
    """Look up our own function objects, so that pypardiso's argument types are not changed."""
    # This overrides MKL_INTERFACE_LAYER, but only as the process's first call to MKL.
    if _library()["MKL_Set_Interface_Layer"](LP64) & ILP64:
        raise RuntimeError(
            "pardiso needs MKL's 32-bit interface, but this process already uses the 64-bit one; "
            "unset MKL_INTERFACE_LAYER or choose another backend"
        )
    pardiso, set_threads = _library()["pardiso"], _library()["MKL_Set_Num_Threads_Local"]
    pardiso.argtypes, pardiso.restype = [ctypes.c_void_p] * 16, None
    set_threads.argtypes, set_threads.restype = [ctypes.c_int], ctypes.c_int
    return pardiso, set_threads


class _Handle:
    """PARDISO's state for one pattern, with every array that it points into.

    With no permutation, it pairs rows with columns by a weighted matching and orders the result.
    """

    def __init__(self, pattern: Pattern, permutation: Indices | None, threads: int) -> None:
        self.pattern, self.permutation, self.threads = pattern, permutation, threads
        self.values = np.ones(pattern.nonzeros)
        self.iparm = iparm = (ctypes.c_int32 * 64)()
        iparm[Iparm.NO_DEFAULTS] = iparm[Iparm.ZERO_BASED] = 1
        if permutation is None:
            iparm[Iparm.MATCHING] = iparm[Iparm.SCALING] = 1
            iparm[Iparm.ORDERING] = NESTED_DISSECTION
        else:
            iparm[Iparm.USER_PERMUTATION] = 1
        iparm[Iparm.PERTURBATION] = SMALL_PIVOT if pattern.kind in PIVOTED else ZERO_PIVOT
        iparm[Iparm.FACTOR_NONZEROS] = -1  # report it
        # This makes results repeatable without MKL's reproducible mode, which is far slower.
        iparm[Iparm.SEQUENTIAL_SOLVE] = 1
        # PARDISO reads our columns as rows: the upper triangle, or else the transpose.
        if pattern.symmetric:
            iparm[Iparm.PIVOTING] = 3  # Bunch-Kaufman, with no refinement after a perturbation
        else:
            iparm[Iparm.TRANSPOSE] = 2
        self._state = (ctypes.c_void_p * 64)()
        self._addresses = [
            None if array is None else array.ctypes.data
            for array in (self.values, pattern.indptr, pattern.indices, permutation)
        ]

    def call(self, phase: int, rhs: Floats | None = None, solution: Floats | None = None) -> None:
        """Run one phase. A right-hand side and its solution are in column order."""
        pardiso, set_threads = _routines()
        size, error = self.pattern.size, ctypes.c_int32()
        one, matrix_type, step, order, columns, silent = (
            ctypes.byref(ctypes.c_int32(number))
            for number in (
                1, MATRIX_TYPES[self.pattern.kind], phase, size,
                1 if rhs is None else rhs.size // size, 0,
            )
        )  # fmt: skip
        vectors = [None if array is None else array.ctypes.data for array in (rhs, solution)]
        earlier = set_threads(self.threads)
        try:
            pardiso(
                self._state, one, one, matrix_type, step, order, *self._addresses,
                columns, self.iparm, silent, *vectors, ctypes.byref(error),
            )  # fmt: skip
        finally:
            set_threads(earlier)
        if error.value in OUT_OF_MEMORY:
            raise MemoryError(f"pardiso ran out of memory on a matrix of order {size}")
        if error.value == INTEGER_OVERFLOW:
            raise OverflowError(
                f"pardiso's 32-bit integers overflowed on a matrix of order {size}; "
                "try another backend, ordering or formulation"
            )
        if error.value in BAD_PIVOT:
            raise FactorError("pardiso found a zero pivot, or a negative one in a definite matrix")
        if error.value and phase != RELEASE:
            raise RuntimeError(f"pardiso failed in phase {phase} with error {error.value}")


class Pardiso(CheckedBackend):
    name = "pardiso"
    kinds = frozenset(Kind)
    uses_permutation = True

    _free: weakref.finalize | None = None

    @classmethod
    def missing(cls) -> str | None:
        if installed("pypardiso"):
            return None
        return "pypardiso is not installed: pip install pypardiso (x86-64 Linux and Windows only)"

    def _analyse(self, pattern: Pattern, permutation: Indices | None) -> None:
        _routines()  # fail here, before there is anything to free
        if permutation is None:
            permutation = analyse(pattern).permutation
        self._permutation = permutation
        self._start(_Handle(pattern, permutation, max(self.threads, 1)))

    def _start(self, handle: _Handle) -> None:
        """Analyse with this handle, in place of any earlier one."""
        self._release()
        self._handle = handle
        self._free = weakref.finalize(self, handle.call, RELEASE)
        self._free.atexit = False  # another thread may still be inside the library
        handle.call(ANALYSE)
        require_memory(
            1024 * (handle.iparm[Iparm.PERMANENT_KB] + handle.iparm[Iparm.FACTOR_KB]),
            f"pardiso's factor of order {handle.pattern.size}",
            "try another ordering or formulation",
        )
        nonzeros = handle.iparm[Iparm.FACTOR_NONZEROS]
        self.factor_nonzeros = nonzeros if nonzeros > 0 else None

    def _factor(self, values: Floats) -> FactorInfo:
        self._handle.values[:] = values
        self._handle.call(FACTOR)
        pattern = self._handle.pattern
        if pattern.kind in PIVOTED:
            self._improve_pivots(values)
        iparm = self._handle.iparm
        if pattern.kind == Kind.DEFINITE:
            return FactorInfo((pattern.size, 0, 0), 0)
        if pattern.kind == Kind.QUASIDEFINITE and iparm[Iparm.PERTURBED]:
            raise FactorError("a pivot is zero")
        if not pattern.symmetric:
            return FactorInfo(None, iparm[Iparm.PERTURBED])
        positive, negative = iparm[Iparm.POSITIVE], iparm[Iparm.NEGATIVE]
        inertia = positive, negative, pattern.size - positive - negative
        return FactorInfo(inertia, iparm[Iparm.PERTURBED])

    def _improve_pivots(self, values: Floats) -> None:
        """PARDISO pivots only within a supernode, which may hold no good pivot.

        A matching brings large entries there, but needs its own order and suits only values near
        those it was made for. On a nearly singular matrix it can do worse than the given order.
        """
        handle = self._handle
        if not (handle.iparm[Iparm.PERTURBED] or handle.iparm[Iparm.MATCHING]):
            return
        matrix = handle.pattern.matrix(values)  # equilibrated, so its norm is of order 1
        rhs = matrix @ np.random.default_rng(0).uniform(-1, 1, matrix.shape[0])
        for acceptable, permutation in (STABLE, None), (USELESS, self._permutation):
            if abs(rhs - matrix @ self._solve(rhs)).max() <= acceptable:
                return
            handle = _Handle(handle.pattern, permutation, handle.threads)
            handle.values[:] = values
            self._start(handle)
            handle.call(FACTOR)

    def _solve(self, rhs: Floats) -> Floats:
        rhs = np.asfortranarray(rhs)
        solution = np.empty_like(rhs)
        self._handle.call(SOLVE, rhs, solution)
        return solution

    def _release(self) -> None:
        if self._free is not None:
            self._free()
            self._free = None
            del self._handle
