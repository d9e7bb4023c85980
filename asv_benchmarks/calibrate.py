"""Fit the backends' rates in kkt/costs.py to this machine. Run it when nothing else is running.

python -m asv_benchmarks.calibrate [FILE ...]

It times each backend on the normal equations of generated LPs and of any files given, prints each
factorisation's speed beside that of LAPACK's dense Cholesky, and then prints the fitted table.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path
from time import perf_counter

import numpy as np
import scipy.sparse as sp
from scipy.linalg.lapack import dpotrf
from scipy.optimize import nnls

import ipm
import kkt
import linsolve
from ipm.models.standard_form import StandardForm
from ipm.scaling.units import find_units
from kkt import costs
from kkt.capabilities import possible_pairs
from kkt.prediction import work
from kkt.reduced import Reduced
from linsolve.threads import serial_blas, usable_cores

from .generators import staircase, transportation

#: Skip a backend on a matrix if the current table predicts more seconds than this.
PATIENCE = 2.0


def least_seconds(action: Callable[[], object], repeats: int = 5) -> float:
    times: list[float] = []
    while len(times) < repeats and sum(times) < 1:
        began = perf_counter()
        action()
        times.append(perf_counter() - began)
    return min(times)


def matrices(files: list[str]) -> Iterator[tuple[str, sp.csc_array]]:
    rng = np.random.default_rng(0)
    for size in (4, 30, 300):
        yield f"transportation {size}", transportation(size, 3 * size).A
    for periods, rows in ((3, 10), (30, 10), (3000, 10), (10, 100), (200, 100)):
        yield f"staircase {periods}×{rows}", staircase(periods, rows).A
    for rows in (100, 400, 2500):
        shape = rows, 2 * rows
        yield f"random {rows}", sp.random_array(shape, density=3 / rows, format="csc", rng=rng)
    for file in files:
        problem = ipm.read(file)
        yield Path(file).name, StandardForm(problem, find_units(problem)).A


def measure_backend(
    name: str, system: Reduced, analysis: linsolve.Analysis, threads: int
) -> tuple[float, float, float]:
    values, rhs = system.values(0.0), np.ones(system.pattern.size)
    with closing(linsolve.backends()[name](threads)) as backend, serial_blas():

        def first_factor() -> None:  # some backends put their analysis off until here
            backend.analyse(system.pattern, system.signs, analysis.permutation)
            backend.factor(values)

        first = least_seconds(first_factor, 3)
        factor = least_seconds(lambda: backend.factor(values))
        return max(first - factor, factor / 10), factor, least_seconds(lambda: backend.solve(rhs))


def fitted(amounts: np.ndarray, seconds: np.ndarray) -> str:
    """The non-negative rates with the least relative error."""
    design = amounts / seconds[:, None]
    sizes = np.maximum(design.max(axis=0), 1e-300)
    rates = nnls(design / sizes, np.ones(len(seconds)))[0] / sizes
    return f"Rates({', '.join(f'{rate:.1e}' if rate else '0' for rate in rates)})"


def main(files: list[str]) -> None:
    threads, order = usable_cores(), 4000
    square = np.asfortranarray(np.eye(order) + 1)
    dense_rate = order**3 / 3 / least_seconds(lambda: dpotrf(square, lower=True, clean=False))
    print(f"dpotrf of order {order} on {threads} threads: {dense_rate / 1e9:.1f} Gflop/s")
    samples: dict[str, list[tuple[float, ...]]] = {
        name: [] for name in possible_pairs("normal", "auto")["normal"]
    }
    for label, A in matrices(files):
        rows, columns = A.shape
        system, none = Reduced(A, np.zeros(columns, bool)), np.empty(0)
        system.update(kkt.Diagonals(A.indices[:0], none, none, np.ones(columns), np.ones(rows)))
        analysis = linsolve.analyse(system.pattern, next(iter(costs.ORDERINGS)))
        speeds = []
        for name, sample in samples.items():
            amounts = work(name, rows, analysis.nonzeros, analysis.flops)
            sharing = threads if name in costs.THREADED else 1
            if costs.rates(name).factor.seconds(amounts, sharing) <= PATIENCE:
                seconds = measure_backend(name, system, analysis, threads)
                sample.append((1, *amounts[:2], amounts[2] / sharing, *seconds))
                speeds.append(f"{name} {analysis.flops / seconds[1] / 1e9:.1f}")
        print(f"{label}, {analysis.flops:.1e} flops, Gflop/s: {', '.join(speeds)}", flush=True)
    for name, sample in samples.items():
        table = np.array(sample)
        amounts, no_flops = table[:, :4], table[:, :4] * [1, 1, 1, 0]
        fits = map(fitted, (no_flops, amounts, no_flops), table[:, 4:].T)
        print(f'    "{name}": BackendRates({", ".join(fits)}),')


if __name__ == "__main__":
    main(sys.argv[1:])
