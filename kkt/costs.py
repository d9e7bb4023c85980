"""The cost model: every constant that the strategy's predictions rest on. Times are in seconds."""

from __future__ import annotations

from typing import NamedTuple


class Rates(NamedTuple):
    """Seconds for a call, and for each column, entry of L and flop."""

    call: float
    column: float
    entry: float
    flop: float

    def seconds(self, work: tuple[float, float, float], threads: int) -> float:
        columns, entries, flops = work
        return (
            self.call + self.column * columns + self.entry * entries + self.flop * flops / threads
        )


class BackendRates(NamedTuple):
    analyse: Rates
    factor: Rates
    solve: Rates


# `python -m asv_benchmarks.calibrate` prints this table for the machine that it runs on.
BACKENDS = {
    "supernodal": BackendRates(
        Rates(1.6e-04, 1.9e-07, 1.9e-09, 0),
        Rates(2.9e-06, 1.9e-08, 3.5e-09, 3.0e-11),
        Rates(3.5e-06, 9.5e-09, 3.5e-10, 0),
    ),
    "pardiso": BackendRates(
        Rates(3.5e-04, 2.1e-07, 6.3e-09, 0),
        Rates(9.5e-06, 2.3e-07, 1.6e-08, 7.5e-11),
        Rates(1.2e-05, 3.8e-08, 1.0e-09, 0),
    ),
    "qdldl": BackendRates(
        Rates(5.2e-05, 1.9e-07, 5.2e-08, 0),
        Rates(3.7e-05, 1.0e-07, 0, 5.4e-10),
        Rates(2.6e-06, 2.7e-09, 2.0e-09, 0),
    ),
    "dense": BackendRates(
        Rates(2.0e-05, 0, 1.7e-09, 0),
        Rates(9.1e-06, 0, 4.0e-09, 2.7e-11),
        Rates(3.4e-06, 0, 1.2e-09, 0),
    ),
    "mumps": BackendRates(
        Rates(4.6e-04, 4.5e-07, 9.6e-09, 0),
        Rates(1.7e-04, 7.6e-07, 2.1e-08, 8.9e-11),
        Rates(1.2e-04, 2.1e-07, 2.4e-09, 0),
    ),
    "superlu": BackendRates(
        Rates(5.4e-04, 1.1e-07, 2.0e-08, 0),
        Rates(7.9e-05, 1.1e-07, 6.8e-08, 2.0e-10),
        Rates(7.6e-06, 5.3e-08, 1.3e-09, 0),
    ),
}
#: What `auto` picks from. The time of `cg` follows the conditioning, which no rates can tell.
AUTOMATIC_BACKENDS = sorted({*BACKENDS, "cholmod"} - {"cg"})
#: The backends whose flops are shared among threads.
THREADED = frozenset({"supernodal", "pardiso"})
#: The backends that take over every rank of an MPI job.
DISTRIBUTED = frozenset({"mumps"})
#: A backend with no rates is taken to be as slow as this one.
UNKNOWN_BACKEND = "superlu"


def rates(backend: str) -> BackendRates:
    return BACKENDS.get(backend) or BACKENDS[UNKNOWN_BACKEND]


#: One multiply-add of ADAᵀ.
PRODUCT = 1e-9
#: One entry and one column of A in a solve, with the vector work that goes with them.
MATRIX_ENTRY, MATRIX_COLUMN = 2.5e-9, 1.5e-8
#: The interpreter's part of a solve.
SOLVE_CALL = 3e-5


class OrderingCost(NamedTuple):
    """Seconds for each column and entry of the matrix, and the share of the time spent on fill
    that this ordering saves on average when it is tried after the first."""

    column: float
    entry: float
    gain: float


#: In the order that `auto` tries them.
ORDERINGS = {
    "min-fill": OrderingCost(2e-7, 1.3e-7, 1.0),
    "metis": OrderingCost(3e-7, 4.2e-7, 0.2),
    "amd": OrderingCost(2e-7, 1e-7, 0.01),
}
#: A matrix with this share of all entries is not worth ordering.
NEARLY_FULL = 0.9
#: A chain is eliminated from both ends if a factorisation takes this long, and the second end gets
#: this share of the factor.
SHARED_FACTOR, CHAIN_SHARE = 1e-3, 0.25
#: The interpreter's part of an analysis.
ANALYSIS_CALL = 1e-4

TYPICAL_ITERATIONS = 30
SOLVES_PER_ITERATION = 5
#: Analysing a further formulation saves on average this share of the most that it could.
FORMULATION_GAIN = {"normal": 0.06, "bordered": 0.1, "augmented": 0.02, "dual": 0.1}
#: The normal equations lose accuracy on free columns, so with any they must win by this factor.
FREE_COLUMN_PENALTY = 3.0
#: A column is dense when it has more than this many entries, and this multiple of the mean.
DENSE_COLUMN_ENTRIES, DENSE_COLUMN_MULTIPLE = 8, 2
#: Dense columns are set aside from the first when they make this share of the work of ADAᵀ.
DENSE_WORK_SHARE = 0.7
#: The dual is weighed when the columns other than slacks are fewer than this share of the rows,
#: and A has enough entries to pay for its transpose.
TALL, DUAL_ENTRIES = 0.33, 5000
#: A factorisation that costs up to this many solves gets 1 corrector, and each doubling one more.
EFFORT_FOR_ONE_CORRECTOR, MOST_CORRECTORS = 1.0, 6
