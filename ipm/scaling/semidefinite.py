"""Find the natural size of each constraint, each row of X and the objective of an SDP."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ipm import constants
from ipm.problems.sdp import SDP, Integers
from ipm.scaling.units import power_of_two
from linsolve.arrays import Floats


class BlockUnits(NamedTuple):
    """With D = diag(`congruence`), the natural data are D A[k] D / rows[k], b[k] / rows[k] and DCD.

    All but the typical sizes are powers of two, so that scaling rounds nothing.
    """

    #: One for each row of each block.
    congruence: Floats
    rows: Floats
    #: The norms of the natural b and C.
    primal: float
    dual: float
    #: The sizes of their typical entries, which stand for the 1 in a relative measure.
    typical_primal: float
    typical_dual: float

    @property
    def objective(self) -> float:
        return self.typical_primal * self.typical_dual

    @property
    def spread(self) -> float:
        """The ratio of the largest unit of an entry of X to the smallest."""
        return (
            float(self.congruence.max() / self.congruence.min()) ** 2
            if len(self.congruence)
            else 1.0
        )


def find_block_units(problem: SDP, congruent: bool = True) -> BlockUnits:
    """Unless `congruent`, D = I."""
    matrix, block, row, column, value = problem._entries.where(problem._entries.value != 0)
    first = np.cumsum([0, *(shape[0] for shape in problem.shapes)])
    i, j, b = first[block] + row, first[block] + column, problem.b
    order = int(first[-1])
    congruence = (
        find_congruence(order, matrix, i, j, value, b)
        if congruent and len(value)
        else np.ones(order)
    )
    value = value * congruence[i] * congruence[j]
    norms = np.sqrt(np.bincount(matrix, np.where(i == j, 1, 2) * value**2, len(b) + 1))
    used, units = norms[1:] > 0, power_of_two(np.where(norms > 0, norms, 1.0))
    natural_b = (b / units[1:])[used]
    primal, dual = float(np.linalg.norm(natural_b)), float(norms[0])
    # If b or C is 0, its unit is open, and is chosen to make that of the objective 1.
    primal = float(power_of_two(np.array(primal or 1 / (dual or 1.0))))
    dual = float(units[0]) if dual else 1 / primal
    rows = np.where(used | (b == 0), units[1:], power_of_two(np.abs(b) + (b == 0)) / primal)
    sizes = typical(natural_b) or primal, typical(value[matrix == 0]) or dual
    return BlockUnits(congruence, rows, primal, dual, *sizes)


def typical(values: Floats) -> float:
    """The lower median of the sizes that are more than noise, or 0 if there is none."""
    sizes = np.abs(values)
    sizes = sizes[sizes > constants.NOISE * sizes.max(initial=0)]
    middle = (len(sizes) - 1) // 2
    return float(np.partition(sizes, middle)[middle]) if len(sizes) else 0.0


def find_congruence(
    order: int, matrix: Integers, i: Integers, j: Integers, value: Floats, b: Floats
) -> Floats:
    """The D that evens out the entries of each DAD and of DCD.

    It is a least-squares fit of the logarithms (Curtis and Reid), so the scaled data do not depend
    on the units that they came in. b counts as one more diagonal entry of the constraints. Every
    matrix has the same weight, or a dense C would outvote the constraints.
    """
    given = np.flatnonzero(b)
    shares = np.concatenate((1 / np.bincount(matrix)[matrix], np.ones(len(given))))
    i, j = (np.concatenate((each, np.full(len(given), order))) for each in (i, j))
    matrix = np.concatenate((matrix, given + 1))
    logs = np.log2(np.abs(np.concatenate((value, b[given]))))
    exponents, weights = np.zeros(order + 1), shares
    for _ in range(constants.SDP_FITS):
        change, logs = fit(order + 1, matrix, i, j, logs, weights)
        exponents += change
        if logs.min() > -constants.SDP_TINY_BITS:
            break
        # An entry that is still tiny is so in any units, and must not pull the next fit.
        weights = shares / (1 + (np.minimum(logs, 0) / constants.SDP_TINY_BITS) ** 4)
    return np.exp2(np.rint(np.clip(exponents[:order], -100, 100)))  # far from overflow


def fit(
    order: int, matrix: Integers, i: Integers, j: Integers, logs: Floats, weights: Floats
) -> tuple[Floats, Floats]:
    """The u that brings logs + u[i] + u[j] nearest to each matrix's mean, and what is left."""
    from scipy.sparse.linalg import LinearOperator, cg  # slow to import

    shares = weights / np.bincount(matrix, weights)[matrix]

    def centred(entries: Floats) -> Floats:
        return entries - np.bincount(matrix, shares * entries)[matrix]

    def gathered(entries: Floats) -> Floats:
        entries = weights * entries
        sums = np.bincount(i, entries, order) + np.bincount(j, entries, order)
        return sums.astype(float, copy=False)

    def product(scaled: Floats) -> Floats:
        u = scale * scaled
        return scale * gathered(centred(u[i] + u[j]))

    diagonal = gathered(np.where(i == j, 2.0, 1.0))
    scale = np.where(diagonal > 0, diagonal, np.inf) ** -0.5
    scaled, _ = cg(
        LinearOperator((order, order), product, dtype=float),
        -scale * gathered(centred(logs)),
        rtol=0.0,
        atol=constants.SDP_FIT_ACCURACY / scale.max(),
        maxiter=constants.LEAST_SQUARES_STEPS,
    )
    u = scale * scaled
    return u, centred(logs + u[i] + u[j])
