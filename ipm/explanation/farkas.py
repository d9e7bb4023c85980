"""An LP for the Farkas certificate of least weight, which involves few constraints."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from ipm.explanation.members import Members
from ipm.problems import LP
from linsolve.arrays import Floats


class FarkasProblem:
    """Multipliers on the finite bounds that form a Farkas certificate with a given margin.

    Each vertex is an irreducible infeasible subset (Gleeson and Ryan). An interior-point method
    converges to the interior of the optimal face, so random costs make that face a single vertex.
    """

    def __init__(self, members: Members, known: Floats) -> None:
        """`known` holds the weights of a known certificate, which set the scale."""
        below = np.flatnonzero(np.isfinite(members.lower))
        above = np.flatnonzero(np.isfinite(members.upper))
        signs = np.r_[np.ones(len(below)), -np.ones(len(above))]
        self._count, self._member = len(known), np.r_[below, above]
        self._unit = signs / members.units[self._member]
        bounds = np.r_[members.lower[below], members.upper[above]] * self._unit
        terms = (sp.diags_array(signs) @ members.scaled[self._member]).T
        used = known != 0
        margin = known[used] @ members.bounds(known)[used] / np.abs(known * members.units).max()
        # The tolerance is absolute near 0, so a small margin is scaled up.
        scale = min(margin, 1.0)
        rhs = np.r_[np.zeros(terms.shape[0]), margin / scale]
        costs = np.random.default_rng(0).uniform(1, 2, len(bounds))
        self.problem = LP(costs, sp.vstack([terms, sp.csr_array([bounds / scale])]), rhs, rhs)

    def need(self, x: Floats, z: Floats) -> Floats:
        """Each member's weight / reduced cost: near an optimum, huge if it is used, else tiny."""
        ratio = x / np.maximum(z, 1e-30)
        return np.bincount(self._member, ratio, self._count).astype(float)

    def weights(self, x: Floats) -> Floats:
        """Each member's weight in a solution x."""
        return np.bincount(self._member, x * self._unit, self._count).astype(float)
