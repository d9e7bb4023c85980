"""A solver for optlang. Importing it lets COBRApy take `model.solver = "ipmkit"`.

optlang finds a solver's classes through the module that defines its `Model`, so they are all here.
"""

from __future__ import annotations

import pickle
import sys
from collections.abc import Iterable
from importlib.util import find_spec
from math import inf, nan
from typing import Any

from optlang import interface, matrix_interface, symbolics
from optlang.exceptions import SolverError

from ipm.interfaces.optlang.configuration import Configuration
from ipm.interfaces.optlang.problem import Problem
from ipm.result import Status

__all__ = ["Configuration", "Constraint", "Model", "Objective", "Variable"]

STATUSES = {
    Status.OPTIMAL: interface.OPTIMAL,
    Status.INFEASIBLE: interface.INFEASIBLE,
    Status.UNBOUNDED: interface.UNBOUNDED,
    Status.INACCURATE: interface.NUMERIC,
    Status.ITERATION_LIMIT: interface.ITERATION_LIMIT,
    Status.TIME_LIMIT: interface.TIME_LIMIT,
    Status.NUMERICAL_ERROR: interface.UNDEFINED,
}


def solved(owner: Variable | Constraint, field: str) -> float | None:
    """None if the variable or constraint took no part in the last solve."""
    return None if owner.problem is None else owner.problem.problem.values(field).get(owner.name)


class Variable(matrix_interface.Variable):
    # The matrix interface would drop bounds that are given by position, as pickle gives them.
    __init__ = interface.Variable.__init__

    def _get_primal(self) -> float | None:
        return solved(self, "x")

    @property
    def dual(self) -> float | None:
        return solved(self, "z")


class Constraint(matrix_interface.Constraint):
    @property
    def primal(self) -> float | None:
        return solved(self, "activity")

    @property
    def dual(self) -> float | None:
        return solved(self, "y")

    def _get_expression(self) -> Any:
        if (model := self.problem) is not None:
            terms = model.problem.terms(self.name).items()
            self._expression = symbolics.add(
                [symbolics.mul((symbolics.Real(a), model._variables[name])) for name, a in terms]
            )
        return self._expression


class Objective(matrix_interface.Objective):
    _expression_expired: bool

    @interface.Objective.direction.setter
    def direction(self, value: str) -> None:
        interface.Objective.direction.fset(self, value)
        if self.problem is not None:
            self.problem._set_objective_direction(value)

    def _get_expression(self) -> Any:
        if self.problem is not None and self._expression_expired:
            # The matrix interface leaves the constant out.
            self._expression = symbolics.Zero
            self._expression = super()._get_expression() + self.problem._objective_offset
            self._expression_expired = False
        return self._expression

    def __iadd__(self, other: Any) -> Objective:
        return self._become(self.expression + other)

    def __isub__(self, other: Any) -> Objective:
        return self._become(self.expression - other)

    def __imul__(self, other: Any) -> Objective:
        return self._become(self.expression * other)

    def __itruediv__(self, other: Any) -> Objective:
        return self._become(self.expression / other)

    def _become(self, expression: Any) -> Objective:
        self._expression = expression
        if self.problem is not None:
            self.problem.objective = self
        return self


class Model(matrix_interface.Model):
    """`problem.result` is the `ipm.Result` of the last solve."""

    ProblemClass = Problem
    configuration: Configuration
    _objective_offset = 0.0

    @matrix_interface.Model.objective.setter
    def objective(self, value: Objective) -> None:
        # Both expressions are brought up to date while they can still read their coefficients.
        self._objective._get_expression()
        # optlang's parser needs a number in front of every term.
        value._expression = 1.0 * value.expression
        matrix_interface.Model.objective.fset(self, value)

    def _optimize(self) -> str:
        self._status = None
        return STATUSES[self.problem.solve(self.configuration.solve_options)]

    def _all_solved(self, owners: Iterable[Variable | Constraint], field: str) -> list[float]:
        if self.problem.result is None:
            raise SolverError("the model has not been solved")
        values = self.problem.values(field)
        return [values.get(owner.name, nan) for owner in owners]

    def _get_primal_values(self) -> list[float]:
        return self._all_solved(self._variables, "x")

    def _get_reduced_costs(self) -> list[float]:
        return self._all_solved(self._variables, "z")

    def _get_constraint_values(self) -> list[float]:
        return self._all_solved(self._constraints, "activity")

    def _get_shadow_prices(self) -> list[float]:
        return self._all_solved(self._constraints, "y")

    def _set_variable_bounds_on_problem(self, lower: list[Any], upper: list[Any]) -> None:
        """Unlike the matrix interface, keep the matrix."""
        for changes, bounds, absent in (
            (lower, self.problem.variable_lbs, -inf),
            (upper, self.problem.variable_ubs, inf),
        ):
            for variable, bound in changes:
                bounds[variable.name] = absent if bound is None else float(bound)

    def _remove_variables(self, variables: list[Variable]) -> None:
        # The coefficients are pruned, which is much faster than substituting in the expression.
        self._objective._expression, self._objective._expression_expired = symbolics.Zero, False
        try:
            super()._remove_variables(variables)
        finally:
            self._objective._expression_expired = True

    def __getstate__(self) -> dict[str, Any]:
        self.update()
        return {
            "name": self.name,
            "status": self._status,
            "problem": pickle.dumps(self.problem),  # a deep copy would be much slower
            "variables": [(each.name, each.lb, each.ub, each.type) for each in self._variables],
            "constraints": [(each.name, each.lb, each.ub) for each in self._constraints],
            "objective": (self._objective.name, self._objective.direction, self._objective_offset),
            "configuration": self.configuration,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Expressions are read from the problem when they are first needed."""
        super().__init__(name=state["name"])
        self.problem, self._status = pickle.loads(state["problem"]), state["status"]
        interface.Model._add_variables(self, [Variable(*each) for each in state["variables"]])
        constraints = [
            Constraint(symbolics.Zero, sloppy=True, name=name, lb=lb, ub=ub)
            for name, lb, ub in state["constraints"]
        ]
        interface.Model._add_constraints(self, constraints, sloppy=True)
        name, direction, self._objective_offset = state["objective"]
        self._objective = Objective(symbolics.Zero, name=name, direction=direction, problem=self)
        self._objective._expression_expired = True
        self.configuration = Configuration.clone(state["configuration"], self)


def register_with_cobra() -> None:
    from cobra.util import solver

    solver.solvers["ipmkit"] = this = sys.modules[__name__]
    # COBRApy looks for a solver in this list under a name that it derives from the module's.
    solver.qp_solvers.append(solver.interface_to_str(this))


if find_spec("cobra"):
    register_with_cobra()
