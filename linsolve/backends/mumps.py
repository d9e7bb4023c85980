"""MUMPS through PyMUMPS: multifrontal Cholesky, or LDLᵀ with 1×1 and 2×2 pivots.

Under MPI the ranks share the factor. Rank 0 alone holds the matrix, the right-hand sides and the
controls. Numbers in ICNTL, CNTL, INFO and INFOG count from 1, as in MUMPS's manual.
"""

from __future__ import annotations

import atexit
import weakref
from enum import IntEnum
from functools import cache
from importlib.util import find_spec
from itertools import count
from pathlib import Path
from threading import Lock
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import ThreadpoolController

from linsolve.analysis import analyse
from linsolve.arrays import Floats, Indices
from linsolve.backend import FactorError, FactorInfo
from linsolve.backends.checked import CheckedBackend, installed
from linsolve.memory import require_memory
from linsolve.pattern import Kind, Pattern
from linsolve.ranks import Ranks

INSTALL = (
    "install MUMPS with MPI (conda-forge: mumps-mpi mpich mpi4py), then "
    "CMAKE_PREFIX_PATH=$CONDA_PREFIX pip install pymumps"
)

START, RELEASE, ANALYSE, FACTOR, SOLVE = -1, -2, 1, 2, 3
SYMMETRY = {Kind.DEFINITE: 1, Kind.QUASIDEFINITE: 2, Kind.INDEFINITE: 2}
#: A pivot below this share of its column is put off. A quasidefinite matrix can be factored in any
#: order, so it gives up the planned order, and its sparsity, only for the worst pivots.
PIVOT_THRESHOLD = {Kind.DEFINITE: 0.0, Kind.QUASIDEFINITE: 1e-8, Kind.INDEFINITE: 0.01}
#: Room for delayed pivots, in percent of the estimated workspace. It doubles when it runs out.
FIRST_SPARE, MOST_SPARE = 20, 10**7

SMALL_WORKSPACE = {-8, -9, -11, -12, -14, -15, -17, -20}
OUT_OF_MEMORY = {-5, -7, -13, -19}
BAD_PIVOT = {-6, -10, -40}


class Icntl(IntEnum):
    MATCHING = 6
    ORDERING = 7
    SCALING = 8
    COMPRESSION = 12
    NO_SCALAPACK = 13
    SPARE = 14


class Info(IntEnum):
    ESTIMATED_MB = 15
    USED_MB = 22
    ENTRIES = 27


class Infog(IntEnum):
    ERROR = 1
    DETAIL = 2
    NEGATIVE = 12
    ESTIMATED_ENTRIES = 20
    ENTRIES = 29


class Share(NamedTuple):
    """One rank's part of a factorisation."""

    entries: int
    megabytes: int


class _Library:
    """This rank's instances of MUMPS, by number. Every rank makes the same calls on them."""

    def __init__(self) -> None:
        self.ranks = Ranks(self._obey)
        from mumps import DMumpsContext

        self._new_context, self._pools = DMumpsContext, ThreadpoolController()
        self.contexts: dict[int, Any] = {}
        self._numbers = count()
        #: The garbage collector may run in the middle of a command, so it only leaves a note.
        self.dropped: list[int] = []
        atexit.register(self._release_all)

    def start(self, kind: Kind) -> int:
        self.release_dropped()
        number = next(self._numbers)
        self.ranks.command(START, number, SYMMETRY[kind], 1)
        return number

    def run(self, job: int, number: int, threads: int = 1) -> Any:
        return self.ranks.command(job, number, 0, threads)

    def release_dropped(self) -> None:
        dropped = self.dropped
        while dropped:
            if (number := dropped.pop()) in self.contexts:
                self.run(RELEASE, number)

    def _release_all(self) -> None:
        self.dropped.extend(self.contexts)
        self.release_dropped()

    def _obey(self, ranks: Ranks, job: int, number: int, symmetry: int, threads: int) -> Any:
        """Returns each rank's shortage of memory after ANALYSE, and its share after FACTOR."""
        if job == START:
            self.contexts[number] = self._new_context(sym=symmetry, comm=ranks.comm)
            return self.contexts[number].set_silent()
        if job == RELEASE:
            return self.contexts.pop(number).destroy()
        context = self.contexts[number]
        with self._pools.limit(limits=min(threads, ranks.cores)):
            try:
                context.run(job)
            except RuntimeError:  # every rank gets the code, and rank 0 acts on it
                return None
        if job == ANALYSE:
            megabytes = ranks.machine.allreduce(context.get_info(Info.ESTIMATED_MB))
            return ranks.comm.gather(_shortage(megabytes))
        if job == FACTOR:
            entries = _count(context.get_info(Info.ENTRIES))
            return ranks.comm.gather(Share(entries, context.get_info(Info.USED_MB)))
        return None


_starting = Lock()
_started = cache(_Library)


def _library() -> _Library:
    """Returns on rank 0 alone."""
    with _starting:
        library = _started()
    if library.ranks.comm.rank:
        library.ranks.serve()
    return library


def _shortage(megabytes: int) -> MemoryError | None:
    try:
        require_memory(1e6 * megabytes, "one machine's part of mumps's factor", "use more machines")
    except MemoryError as error:
        return error
    return None


def _count(reported: int) -> int:
    """MUMPS gives a count beyond 32 bits in negative millions."""
    return reported if reported >= 0 else -reported * 10**6


class Mumps(CheckedBackend):
    name = "mumps"
    kinds = frozenset(SYMMETRY)
    uses_permutation = True

    #: Each rank's part of the last factorisation.
    shares: tuple[Share, ...] = ()
    _drop: weakref.finalize | None = None

    def __init__(self, threads: int = 1) -> None:
        super().__init__(threads)
        _library()

    @classmethod
    def missing(cls) -> str | None:
        if not (installed("mumps") and installed("mpi4py")):
            return f"PyMUMPS or mpi4py is not installed: {INSTALL}"
        folders = getattr(find_spec("mumps"), "submodule_search_locations", None) or ()
        if not any(any(Path(folder).glob("_dmumps*")) for folder in folders):
            return f"the module mumps is not PyMUMPS: remove python-mumps, {INSTALL}"
        return None

    @classmethod
    def gather_ranks(cls) -> None:
        if cls.missing() is None:
            _library()

    def _analyse(self, pattern: Pattern, permutation: Indices | None) -> None:
        if permutation is None:
            permutation = analyse(pattern).permutation
        library = _library()
        self._kind, self._size = pattern.kind, pattern.size
        self._number = library.start(pattern.kind)
        self._drop = weakref.finalize(self, library.dropped.append, self._number)
        self._context = context = library.contexts[self._number]
        self._values = np.ones(pattern.nonzeros)
        self._places = np.argsort(permutation).astype(np.int32) + 1
        context.set_shape(pattern.size)
        context.set_centralized_assembled(pattern.indices + 1, pattern.columns() + 1, self._values)
        context.id.perm_in = context.cast_array(self._places)
        controls = {
            Icntl.MATCHING: 0,  # it needs values, which the analysis does not have
            Icntl.COMPRESSION: 1,  # none, for the same reason
            Icntl.ORDERING: 1,  # the given one
            # Cholesky needs no scaling, and an indefinite matrix comes equilibrated.
            Icntl.SCALING: 7 if pattern.kind == Kind.QUASIDEFINITE else 0,
            # ScaLAPACK has no LDLᵀ for the last front, and its LU does not tell the inertia.
            Icntl.NO_SCALAPACK: int(pattern.kind != Kind.DEFINITE),
            Icntl.SPARE: FIRST_SPARE,
        }
        for control, value in controls.items():
            context.set_icntl(control, value)
        context.set_cntl(1, PIVOT_THRESHOLD[pattern.kind])
        shortages = self._run(ANALYSE)
        self._check("analysis")
        for shortage in filter(None, shortages):
            raise shortage
        self.factor_nonzeros = _count(context.get_infog(Infog.ESTIMATED_ENTRIES))

    def _factor(self, values: Floats) -> FactorInfo:
        self._values[:] = values
        self._factor_with_room()
        negative = self._context.get_infog(Infog.NEGATIVE)
        if negative and self._kind == Kind.DEFINITE:
            raise FactorError("the matrix is not positive definite")
        return FactorInfo((self._size - negative, negative, 0), 0)

    def _factor_with_room(self) -> None:
        shares = self._run(FACTOR, self.threads)
        while self._grow_workspace():
            shares = self._run(FACTOR, self.threads)
        self._check("factorisation")
        self.shares = tuple(shares)
        self.factor_nonzeros = _count(self._context.get_infog(Infog.ENTRIES))

    def _solve(self, rhs: Floats) -> Floats:
        while True:
            solution, fields = np.array(rhs, order="F"), self._context.id
            fields.rhs = self._context.cast_array(solution)
            fields.nrhs, fields.lrhs = rhs.size // self._size, self._size
            self._run(SOLVE)
            if not self._grow_workspace():
                self._check("solve")
                return solution
            self._factor_with_room()  # a solve works in the factorisation's space

    def _run(self, job: int, threads: int = 1) -> Any:
        return _library().run(job, self._number, max(threads, 1))

    def _grow_workspace(self) -> bool:
        """Double the spare room if the last job ran out of it, and say whether it did."""
        spare = self._context.get_icntl(Icntl.SPARE)
        if self._context.get_infog(Infog.ERROR) not in SMALL_WORKSPACE or spare > MOST_SPARE:
            return False
        self._context.set_icntl(Icntl.SPARE, 2 * spare)
        return True

    def _check(self, phase: str) -> None:
        error, detail = map(self._context.get_infog, (Infog.ERROR, Infog.DETAIL))
        if error in BAD_PIVOT:
            raise FactorError("mumps found a zero pivot, or a negative one in a definite matrix")
        codes = f"in the {phase} (INFOG(1) = {error}, INFOG(2) = {detail})"
        if error in OUT_OF_MEMORY | SMALL_WORKSPACE:
            raise MemoryError(f"mumps ran out of memory {codes}")
        if error < 0:
            raise RuntimeError(f"mumps failed {codes}")

    def _release(self) -> None:
        if self._drop is not None:
            self._drop()
            self._drop = None
            _library().release_dropped()
