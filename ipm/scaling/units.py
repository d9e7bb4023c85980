"""Find the natural size of each row, each column and the objective of an LP or QP."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from math import ceil, log2
from typing import NamedTuple

import numpy as np

from ipm import constants
from ipm._sparse import diagonal_of
from ipm.compressed import trusted
from ipm.problems import Program
from ipm.scaling._scales import Scales, size_range
from linsolve._kernels import side_by_side
from linsolve.arrays import Floats, largest

PARTS = "matrix", "costs", "quadratic", "row_bounds", "column_bounds"
#: With more entries than this, two scalings are worth a thread each.
SHARED_ENTRIES = 20_000


class Units(NamedTuple):
    """Powers of two. Measured in them, typical entries, bounds and costs are all near 1."""

    rows: Floats
    columns: Floats
    objective: float

    def floors(self) -> Floors:
        rows, columns = np.minimum(self.rows, 1.0), np.minimum(self.columns, 1.0)
        costs = np.minimum(self.objective / self.columns, 1.0)
        return Floors(rows, columns, costs, min(self.objective, 1.0))


class Floors(NamedTuple):
    """The 1 in a relative measure such as |r| / (1 + |terms|), or the unit if that is smaller."""

    rows: Floats
    columns: Floats
    costs: Floats
    objective: float


def geometric(scales: Scales, quadratic: bool) -> None:
    """Geometric passes spread Q's diagonal, so a QP gets only one."""
    passes = 1 if quadratic else constants.SCALING_PASSES
    for _ in range(passes):
        if not scales.geometric_pass():
            break
    for _ in range(1 + quadratic):
        scales.norm_pass()


def norm(scales: Scales, quadratic: bool) -> None:
    for _ in range(constants.SCALING_PASSES):
        scales.norm_pass()


def least_squares(scales: Scales, quadratic: bool) -> None:
    scales.least_squares(constants.LEAST_SQUARES_STEPS, constants.LEAST_SQUARES_ACCURACY)
    scales.norm_pass()
    scales.norm_pass()


METHODS: dict[str, Callable[[Scales, bool], None]] = {
    "geometric": geometric,
    "norm": norm,
    "least-squares": least_squares,
}


def find_units(problem: Program, method: str = "auto") -> Units:
    """`method` is a key of METHODS, "none" or "auto".

    Data that span many orders of magnitude have one of two causes. Either some entries are too
    small to matter, and the norms ignore them; or the lines come in very different units, and
    least squares undoes that. So "auto" tries both, and takes the norms if they are clearly better.
    """
    rows, columns = problem.A.shape
    if method == "none":
        return Units(np.ones(rows), np.ones(columns), 1.0)
    if problem._blocks:
        return cone_units(problem, method)
    curvature = np.zeros(columns) if problem.Q is None else diagonal_of(problem.Q)

    def by(name: str, judged: bool = True) -> tuple[Units, float]:
        scales = Scales(problem, curvature)
        METHODS[name](scales, problem.Q is not None)
        scales.set_sizes(constants.IDLE_BOUND)
        return Units(*scales.units()), scales.evenness() if judged else 0.0

    if method != "auto" or not is_wide(ranges(problem)):
        return by("geometric" if method == "auto" else method, judged=False)[0]
    trials = partial(by, "least-squares"), partial(by, "norm")
    shared = len(problem.A.data) > SHARED_ENTRIES
    (fitted, its_evenness), (by_norms, evenness) = (
        side_by_side(trials) if shared else [trial() for trial in trials]
    )
    return by_norms if evenness / constants.CLEARLY_EVENER > its_evenness else fitted


def cone_units(problem: Program, method: str) -> Units:
    """A cone's columns must share one unit, so they are scaled as a single column."""
    A, first = problem.A, len(problem.c) - problem._cone_columns
    sizes = np.concatenate([np.ones(first, np.int32), *(each.sizes for each in problem._blocks)])
    heads, count = sizes.cumsum() - sizes, len(sizes)
    indptr = np.append(A.indptr[heads], A.indptr[-1])
    # The mean square of a cone's columns becomes 1, and not their sum.
    weights = sizes.repeat(indptr[1:] - indptr[:-1]) ** -0.5
    merged = problem._replace(
        A=trusted(A.data * weights, A.indices, indptr, (A.shape[0], count)),
        c=np.maximum.reduceat(np.abs(problem.c), heads),
        lower=problem.lower[:count],
        upper=problem.upper[:count],
        Q=None if problem.Q is None else problem.Q[:count, :count],
        _blocks=(),
    )
    units = find_units(merged, method)
    return units._replace(columns=units.columns.repeat(sizes))


def capped(units: Units, problem: Program) -> Units:
    """Units for the iterations. Most costs may only break ties, and then the largest matter."""
    least = largest(problem.c * units.columns) / constants.LARGEST_COST
    return units._replace(objective=2.0 ** ceil(log2(least))) if least > units.objective else units


def ranges(problem: Program) -> dict[str, tuple[float, float]]:
    """The least and the largest finite nonzero size in each part of the data that has any."""
    found = (
        size_range(problem.A.data),
        size_range(problem.c),
        size_range() if problem.Q is None else size_range(problem.Q.data),
        size_range(problem.row_lower, problem.row_upper),
        size_range(problem.lower, problem.upper),
    )
    return {name: sizes for name, sizes in zip(PARTS, found, strict=True) if sizes[1]}


def is_wide(ranges: dict[str, tuple[float, float]]) -> bool:
    return any(most > constants.WIDE_RANGE * least for least, most in ranges.values())


def power_of_two(values: Floats) -> Floats:
    return np.exp2(np.rint(np.log2(values)))
