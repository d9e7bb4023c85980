"""A problem's constraints as one list of members: its rows, then its columns' bounds."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from ipm.checks.rays import crossing
from ipm.driver.linear import Part
from ipm.problems import LP, Program
from ipm.scaling.units import Units, find_units
from linsolve.arrays import Floats, Mask


class Members:
    """Member k says lower[k] <= (matrix @ x)[k] <= upper[k]. A subset is a mask over them."""

    def __init__(self, problem: Program) -> None:
        self.row_count, columns = problem.A.shape
        self.whole = Part(problem, units := find_units(problem))
        self.units = np.r_[units.rows, units.columns]
        self.matrix = sp.vstack([problem.A, sp.eye_array(columns)], format="csr")
        lower = np.r_[problem.row_lower, problem.lower]
        self.upper = np.r_[problem.row_upper, problem.upper]
        # Crossed bounds are either the whole conflict or, within the tolerance, treated as equal.
        self.lower = np.minimum(lower, self.upper)
        self.crossing = crossing(lower, self.upper, self.units)
        #: The matrix with each member and each column in its unit.
        self.scaled = sp.csr_array(
            sp.diags_array(1 / self.units) @ self.matrix @ sp.diags_array(units.columns)
        )

    def alone(self, subset: Mask) -> Part:
        """The subset with no objective: other rows are dropped and other columns are free."""
        rows = np.flatnonzero(subset[: self.row_count])
        A = self.matrix[rows]
        used = np.unique(A.indices)
        bounds = self.row_count + used
        problem = LP(
            np.zeros(len(used)),
            A[:, used],
            self.lower[rows],
            self.upper[rows],
            np.where(subset[bounds], self.lower[bounds], -np.inf),
            np.where(subset[bounds], self.upper[bounds], np.inf),
        )
        return Part(problem, Units(self.units[rows], self.units[bounds], 1.0))

    def weights(self, subset: Mask, ray: Floats) -> Floats:
        """Extend a certificate on the subset's rows to all members; 0 where the bound is absent."""
        weights = np.zeros(len(subset))
        weights[np.flatnonzero(subset[: self.row_count])] = ray
        weights[self.row_count :] = -(self.matrix.T @ weights)
        return np.where(subset & np.isfinite(self.bounds(weights)), weights, 0.0)

    def bounds(self, weights: Floats) -> Floats:
        """The bound that each weight multiplies: the lower if it is positive, else the upper."""
        return np.asarray(np.where(weights > 0, self.lower, self.upper))
