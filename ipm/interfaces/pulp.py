"""A solver for PuLP: `problem.solve(IPM())`. Importing it also tells `pulp.getSolver` of it."""

from __future__ import annotations

import copy
from typing import Any, Self

import numpy as np
import pulp
import scipy.sparse as sp

from ipm.driver.solve import merged, solve
from ipm.options import Options
from ipm.problems import LP
from ipm.result import Status

__all__ = ["IPM"]

#: The statuses of the problem and of the solution. Any other ending is "Not Solved".
VERDICTS = {
    Status.OPTIMAL: (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
    Status.INFEASIBLE: (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
    Status.UNBOUNDED: (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded),
}


class IPM(pulp.LpSolver):
    """The first arguments are PuLP's. `options` and keywords are those of `ipm.solve`.

    `mip=False` solves an integer model as its relaxation. `warmStart` starts from the variables'
    values and the constraints' prices. The `ipm.Result` is left in `problem.solverModel`.
    """

    name = "IPM"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = False,
        options: Options | None = None,
        timeLimit: float | None = None,
        warmStart: bool = False,
        **keywords: Any,
    ) -> None:
        given = {key: value for key, value in keywords.items() if value is not None}
        own = vars(merged(options, given))
        super().__init__(mip, msg, None, timeLimit, warmStart=warmStart, **own)

    def available(self) -> bool:
        return True

    def copy(self) -> Self:
        return copy.deepcopy(self)

    def toDict(self) -> dict[str, Any]:
        limit = {} if self.timeLimit is None else {"timeLimit": self.timeLimit}
        return super().toDict() | limit  # PuLP leaves out a limit of 0

    to_dict = toDict

    def actualSolve(self, lp: pulp.LpProblem, **keywords: Any) -> int:
        # PuLP's users expect a vertex solution.
        given = {"crossover": True, "verbose": bool(self.msg), "relax": not self.mip}
        limit = {} if self.timeLimit is None else {"time_limit": self.timeLimit}
        settings = given | limit | self.optionsDict | keywords
        warm, options = settings.pop("warmStart"), Options(**settings)
        refuse_discrete(lp, options.relax)
        variables = lp.variables()
        # Before PuLP 3.3.1 this is a dict.
        rows = lp.constraints() if callable(lp.constraints) else list(lp.constraints.values())
        problem = linear_program(lp, variables, rows)
        start = {"x": [v.varValue or 0 for v in variables], "y": [row.pi or 0 for row in rows]}
        lp.solverModel = result = solve(problem, options, start=start if warm else None)

        # Values are set only if they are feasible, and prices only if they are optimal.
        optimal = result.status == Status.OPTIMAL
        feasible = result.residuals.primal <= options.tolerance
        feasible &= result.status != Status.INFEASIBLE
        slack = -np.array([row.constant for row in rows]) - problem.A @ result.x
        for owners, attribute, values, known in (
            (variables, "varValue", result.x, feasible),
            (rows, "slack", slack, feasible),
            (variables, "dj", result.z, optimal),
            (rows, "pi", result.y, optimal),
        ):
            for owner, value in zip(owners, values.tolist(), strict=True):
                setattr(owner, attribute, value + 0.0 if known else None)  # never -0.0
        found = pulp.LpSolutionIntegerFeasible if feasible else pulp.LpSolutionNoSolutionFound
        lp.assignStatus(*VERDICTS.get(result.status, (pulp.LpStatusNotSolved, found)))
        return lp.status


class Ipmkit(IPM):
    """The same solver under the name that it has in other tools. PuLP allows a class one name."""

    name = "ipmkit"


# PuLP's getSolver, getSolverFromDict, getSolverFromJson and listSolvers all read this list.
pulp.apis._all_solvers.extend((IPM, Ipmkit))


def refuse_discrete(lp: pulp.LpProblem, relax: bool) -> None:
    if lp.sos1 or lp.sos2:
        raise pulp.PulpSolverError("IPM does not support special ordered sets (SOS)")
    integers = [variable.name for variable in lp.variables() if variable.cat == pulp.LpInteger]
    if integers and not relax:
        raise pulp.PulpSolverError(
            f"the model has {len(integers)} integer variables, such as {integers[0]!r}; "
            "use IPM(mip=False) to solve its continuous relaxation"
        )


def linear_program(
    lp: pulp.LpProblem, variables: list[pulp.LpVariable], rows: list[pulp.LpConstraint]
) -> LP:
    # Variables are told apart by identity: names may repeat, and == makes a constraint.
    column = {id(variable): j for j, variable in enumerate(variables)}
    objective = pulp.LpAffineExpression(lp.objective)
    starts, columns, values = [0], [], []
    for expression in (objective, *rows):
        for variable, value in expression.items():
            if value:
                columns.append(column[id(variable)])
                values.append(value)
        starts.append(len(values))
    whole = sp.csr_array((values, columns, starts), (len(rows) + 1, len(variables)), dtype=float)

    def bounds(given: list[float | None], absent: float) -> list[float]:
        return [absent if bound is None else bound for bound in given]

    return LP(
        whole[:1].toarray(),
        whole[1:],
        bounds([row.getLb() for row in rows], -np.inf),
        bounds([row.getUb() for row in rows], np.inf),
        bounds([variable.lowBound for variable in variables], -np.inf),
        bounds([variable.upBound for variable in variables], np.inf),
        offset=objective.constant,
        maximize=lp.sense == pulp.LpMaximize,
    )
