"""One transport model through each tool, and what `import ipm` promises."""

import os
import subprocess
import sys
import sysconfig

import numpy as np
import pytest

import ipm

COST = np.array([[4.0, 6, 9], [5, 3, 8]])
SUPPLY, DEMAND = [70, 35], [20, 25, 30]
PLANTS, MARKETS = range(2), range(3)
# The second plant is full and shares the last market, so the prices are unique.
OBJECTIVE, PRICES = 415, [0, -1, 4, 4, 9]


def through_pulp():
    pulp = pytest.importorskip("pulp")
    problem = pulp.LpProblem("transport")
    x = np.array([[problem.add_variable(f"x{i}{j}", 0) for j in MARKETS] for i in PLANTS])
    problem += pulp.lpSum((COST * x).flat)
    rows = [pulp.lpSum(x[i]) <= SUPPLY[i] for i in PLANTS]
    rows += [pulp.lpSum(x[:, j]) >= DEMAND[j] for j in MARKETS]
    for row in rows:
        problem += row
    problem.solve(ipm.interfaces.pulp.IPM())
    return pulp.value(problem.objective), [row.pi for row in rows]


def through_cvxpy():
    cp = pytest.importorskip("cvxpy")
    x = cp.Variable(COST.shape, nonneg=True)
    supply, demand = x.sum(axis=1) <= np.array(SUPPLY), x.sum(axis=0) >= np.array(DEMAND)
    problem = cp.Problem(cp.Minimize(cp.vdot(COST, x)), [supply, demand])
    problem.solve(solver=ipm.interfaces.cvxpy.IPM())
    return problem.value, [*-supply.dual_value, *demand.dual_value]  # CVXPY's are nonnegative


def through_pyomo():
    pyo = pytest.importorskip("pyomo.environ")
    model = pyo.ConcreteModel()
    model.x = x = pyo.Var(PLANTS, MARKETS, within=pyo.NonNegativeReals)
    model.cost = pyo.Objective(expr=sum(COST[i, j] * x[i, j] for i in PLANTS for j in MARKETS))
    model.supply = pyo.Constraint(PLANTS, rule=lambda _, i: sum(x[i, :]) <= SUPPLY[i])
    model.demand = pyo.Constraint(MARKETS, rule=lambda _, j: sum(x[:, j]) >= DEMAND[j])
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    pyo.SolverFactory("asl:ipm").solve(model)
    rows = [*model.supply.values(), *model.demand.values()]
    return pyo.value(model.cost), [model.dual[row] for row in rows]


@pytest.mark.parametrize("tool", [through_pulp, through_cvxpy, through_pyomo])
def test_a_transport_model_has_the_same_objective_and_prices(tool, monkeypatch):
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    objective, prices = tool()
    assert objective == pytest.approx(OBJECTIVE, rel=1e-7)
    assert prices == pytest.approx(PRICES, abs=1e-6)


def test_import_loads_no_tool_and_a_missing_one_is_named():
    code = (
        "import sys, ipm; ipm.linprog;"
        "print({*ipm.interfaces.__all__, 'scipy.optimize'} & set(sys.modules));"
        "sys.modules['pulp'] = None; ipm.interfaces.pulp"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert run.stdout == "set()\n"
    assert "pip install pulp" in run.stderr
