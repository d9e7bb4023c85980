"""Find equations that are linear combinations of the other equations."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ipm._sparse import transposed_product
from ipm.checks.rays import infeasibility_proof
from ipm.presolve._dependent import Elimination, kept_rows
from ipm.presolve.step import Step
from ipm.problems import Program
from ipm.scaling.units import Units
from linsolve.arrays import Floats, Indices

#: The search gives up after this many updates of an entry for each nonzero, plus the base.
#: Regularisation copes with the dependent rows that it then leaves in.
WORK_PER_NONZERO, BASE_WORK = 10, 10_000
#: The rounding error of a sum, as a fraction of its largest term.
ROUNDING = 1e-14
#: The largest residual of a dropped row, with rows and columns scaled to size 1.
RESIDUAL = 1e-10
#: How many of the most inconsistent equations are tried for an infeasibility certificate.
PROOF_ATTEMPTS = 3


class Dependence(NamedTuple):
    #: Equations that the others imply. All can be dropped together, each with a dual of 0.
    rows: Indices
    #: A Farkas certificate, if an equation is inconsistent with the others.
    weights: Floats | None
    #: Maps multipliers of dependent rows to row weights y with Aᵀy = 0 that extend them.
    cancelling: Callable[[Indices, Floats], Floats]


class IndependentRows(Step):
    """Drops the dependent rows, each with a dual of 0."""

    def __init__(self, problem: Program, units: Units, dependence: Dependence) -> None:
        self._dependence = dependence
        self._kept = kept = np.ones(problem.A.shape[0], bool)
        kept[dependence.rows] = False
        self.units = units._replace(rows=units.rows[kept])
        self.problem = problem._replace(
            A=kept_rows(problem.A, kept),
            row_lower=problem.row_lower[kept],
            row_upper=problem.row_upper[kept],
        )

    def reduce(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """A dropped row's dual passes to the rows that imply it."""
        dropped = self._dependence.rows
        return x, (y - self._dependence.cancelling(dropped, y[dropped]))[self._kept]

    def restore_weights(self, y: Floats) -> Floats:
        whole = np.zeros(len(self._kept))
        whole[self._kept] = y
        return whole


def dependent_rows(
    problem: Program, units: Units, tolerance: float, check_time: Callable[[], None]
) -> Dependence:
    """Find the dependent equations. One too slightly inconsistent for a certificate is kept."""
    elimination = Elimination(problem.A, problem.row_lower, problem.row_upper)
    elimination.run(BASE_WORK + WORK_PER_NONZERO * problem.A.nnz, check_time)
    rows, conflict, terms = elimination.vanished()
    if not len(rows):
        return Dependence(rows, None, elimination.combination)

    # A dropped row's residual is the whole inconsistency plus its share of the other rows' errors.
    allowed = (
        tolerance / 2 * (units.floors().rows[rows] + np.abs(problem.row_lower[rows]))
        + ROUNDING * terms
    )
    excess = np.abs(conflict) / allowed
    implied = rows[excess <= 1]
    if len(implied) and not _all_cancel(problem, elimination, implied):
        implied = implied[:0]

    contradicted = np.flatnonzero(excess > 1)
    for worst in contradicted[np.argsort(-excess[contradicted])[:PROOF_ATTEMPTS]]:
        weights = elimination.combination(rows[[worst]], np.sign(conflict[[worst]]))
        if (proof := infeasibility_proof(problem, weights, tolerance, units)) is not None:
            return Dependence(implied, proof, elimination.combination)
    return Dependence(implied, None, elimination.combination)


def _all_cancel(problem: Program, elimination: Elimination, rows: Indices) -> bool:
    """Check the elimination on the original data, with one generic combination of these rows."""
    scales = elimination.scales()
    weights = elimination.combination(rows, (2 + np.sin(rows)) / scales[rows])
    left, _ = transposed_product(problem.A, weights)
    _, column_sizes = transposed_product(problem.A, (weights != 0) / scales)
    return bool((np.abs(left) <= RESIDUAL * column_sizes).all())
