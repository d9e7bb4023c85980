"""A scaled simplex tableau for the user's problem, with crossover and warm starts."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ipm import constants
from ipm.checks.optimality import Answer, assess
from ipm.models._standard_form import scaled_with_slacks
from ipm.problems import Program
from ipm.problems.basis import LOWER, STATES, UPPER, Basis
from ipm.scaling.units import Units
from ipm.vertex._simplex import Stuck, Tableau, optimise, push_duals, push_primals

#: The smallest pivot for the initial basis. A push can still bring in a rejected column.
FIRST_PIVOT = 1e-4
#: Tolerances on the scaled data. The next is tried if the user's own data fails the check.
TOLERANCES = 1e-9, 1e-11, 1e-13


class Simplex:
    """Its variables are the columns and then the rows' activities."""

    def __init__(
        self, problem: Program, units: Units, check_time: Callable[[], None] = lambda: None
    ) -> None:
        rows, self.columns = problem.A.shape
        slacks = np.arange(rows, dtype=np.int32)
        A = scaled_with_slacks(problem.A, 1 / units.rows, units.columns, slacks)
        #: The user's values and reduced costs are the tableau's times this and `cost_units`.
        self.value_units = np.concatenate((units.columns, units.rows))
        self._cost, self.lower, self.upper = np.zeros((3, A.shape[1]))
        self.take(problem, units)
        self.tableau = Tableau(A, self._cost, self.lower, self.upper, check_time)

    def fits(self, problem: Program, units: Units) -> bool:
        """Whether the problem has the tableau's scaled matrix."""
        same_units = np.array_equal(np.concatenate((units.columns, units.rows)), self.value_units)
        return problem.A is self.problem.A and same_units

    def take(self, problem: Program, units: Units) -> None:
        """Take the costs and bounds of a problem that `fits`, and keep the factored basis."""
        self.problem, self._units, n = problem, units, self.columns
        self.cost_units = units.objective * (-1 if problem.maximize else 1) / self.value_units
        upper = np.concatenate((problem.upper, problem.row_upper))
        lower = np.minimum(np.concatenate((problem.lower, problem.row_lower)), upper)
        self._cost[:n] = problem.c / self.cost_units[:n]
        self.lower[:], self.upper[:] = lower / self.value_units, upper / self.value_units

    def cross_over(self, answer: Answer) -> None:
        """Move from an interior solution to a basis that is equally close to optimal."""
        x = np.concatenate((answer.x, self.problem.A @ answer.x)) / self.value_units
        d = np.concatenate((answer.z, answer.y)) / self.cost_units
        x, bound = np.clip(x, self.lower, self.upper), np.where(d > 0, self.lower, self.upper)
        active = np.abs(x - bound) <= np.abs(d)
        tableau = self.tableau
        tableau.values[:] = np.where(active, bound, x)
        tableau.reduced_costs[:] = np.where(active, d, 0.0)
        tableau.choose_basis(np.flatnonzero(~active).astype(np.int32), FIRST_PIVOT)
        push_duals(tableau)
        push_primals(tableau)

    def load(self, basis: Basis) -> None:
        """Load any basis: slacks replace basic columns that are missing or dependent."""
        states = np.concatenate((basis.columns, basis.rows))
        bound = np.where(states == UPPER, self.upper, np.where(states == LOWER, self.lower, 0.0))
        self.tableau.values[:] = np.where(np.isfinite(bound), bound, 0.0)
        self.tableau.choose_basis(np.flatnonzero(states == "basic").astype(np.int32), 0.0)

    def limit_pivots(self) -> None:
        """Count pivots afresh, and allow only as many as would beat an interior-point solve."""
        self.tableau.pivots = 0
        self.tableau.pivot_limit = self.problem.A.shape[0] + constants.EXTRA_PIVOTS

    def optimal_vertex(self, tolerance: float) -> Answer:
        """The `optimal_answer`, with its basis."""
        return self.optimal_answer(tolerance)._replace(basis=self.basis())

    def optimal_answer(self, tolerance: float) -> Answer:
        """Pivot to a vertex that passes the check on the user's data, or raise Stuck."""
        tableau, n = self.tableau, self.columns
        for own in TOLERANCES:
            optimise(tableau, own)
            x, d = tableau.values * self.value_units, tableau.reduced_costs * self.cost_units
            answer = assess(
                self.problem, x[:n], d[n:], tolerance, tableau.places[:n] >= 0, self._units
            )
            if answer.error <= tolerance:
                return answer
        raise Stuck(f"the vertex has a relative error of {answer.error:.1e}")

    def basis(self) -> Basis:
        x, d, lower, upper = self.tableau.values, self.tableau.reduced_costs, self.lower, self.upper
        # A fixed variable is assigned to the bound that matches the sign of its reduced cost.
        on_upper = (x == upper) & ((lower < upper) | (d < 0))
        code = np.where(
            self.tableau.places >= 0, 0, np.where(on_upper, 2, np.where(x == lower, 1, 3))
        )
        states = np.array(STATES)[code]
        return Basis(states[self.columns :], states[: self.columns])
