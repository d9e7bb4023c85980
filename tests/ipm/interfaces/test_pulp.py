import pytest

import ipm

pulp = pytest.importorskip("pulp")
IPM = ipm.interfaces.pulp.IPM


def mix(sense=pulp.LpMaximize, category=pulp.LpContinuous):
    """The optimum is at x = 2, y = 6, w = 0, for either sense."""
    problem = pulp.LpProblem("mix", sense)
    x, y, w = (problem.add_variable(name, 0, cat=category) for name in "xyw")
    problem += -sense * (3 * x + 5 * y + w + 10)
    rows = x <= 4, 2 * y + w <= 12, -3 * x - 2 * y - 2 * w >= -18
    for row in rows:
        problem += row
    return problem, (x, y, w), rows


@pytest.mark.parametrize("sense", [pulp.LpMaximize, pulp.LpMinimize])
@pytest.mark.parametrize("crossover", [True, False])
def test_prices_are_derivatives_of_the_objective(sense, crossover, capsys):
    problem, variables, rows = mix(sense)
    assert problem.solve(IPM(crossover=crossover)) == pulp.LpStatusOptimal
    assert problem.sol_status == pulp.LpSolutionOptimal
    assert -sense * pulp.value(problem.objective) == pytest.approx(46)
    assert [v.varValue for v in variables] == pytest.approx([2, 6, 0], abs=1e-6)
    assert [-sense * v.dj for v in variables] == pytest.approx([0, 0, -2.5], abs=1e-6)
    assert [-sense * row.pi for row in rows] == pytest.approx([0, 1.5, -1], abs=1e-6)
    assert [row.slack for row in rows] == pytest.approx([2, 0, 0], abs=1e-6)
    assert (problem.solverModel.basis is not None) == crossover
    assert capsys.readouterr() == ("", "")


def test_no_optimum_leaves_no_old_values():
    problem, (x, _, _), rows = mix()
    problem.solve(IPM())
    problem += x >= 5
    assert problem.solve(IPM()) == pulp.LpStatusInfeasible
    assert (x.varValue, x.dj, rows[0].pi, rows[0].slack) == (None,) * 4
    problem, _, rows = mix()
    problem.objective += problem.add_variable("free")
    assert problem.solve(IPM()) == pulp.LpStatusUnbounded
    assert rows[0].pi is None


def test_models_with_no_objective_rows_or_variables():
    problem = pulp.LpProblem("empty")
    assert problem.solve(IPM()) == pulp.LpStatusOptimal
    x = problem.add_variable("x", 1, 2)
    problem += 2 * x == 3
    assert (problem.solve(IPM()), x.varValue) == (pulp.LpStatusOptimal, 1.5)
    problem += pulp.lpSum([]) >= 1
    assert problem.solve(IPM()) == pulp.LpStatusInfeasible


def test_discrete_models_are_refused_unless_relaxed():
    problem, (x, y, _), _ = mix(category=pulp.LpInteger)
    with pytest.raises(pulp.PulpSolverError, match=r"3 integer variables, such as 'w'.*mip=False"):
        problem.solve(IPM())
    assert problem.solve(IPM(mip=False)) == problem.solve(IPM(relax=True)) == pulp.LpStatusOptimal
    problem.sos1["one"] = {x: 1, y: 2}
    with pytest.raises(pulp.PulpSolverError, match="SOS"):
        problem.solve(IPM(mip=False))


def test_options_and_warm_starts(capsys):
    problem, _, _ = mix()
    plain = ipm.Options(presolve=False)
    assert problem.solve(IPM(options=plain, timeLimit=0).copy()) == pulp.LpStatusNotSolved
    assert problem.solverModel.status == "time_limit"
    problem.solve(IPM(msg=True, options=plain, backend="qdldl", threads=None))
    assert "qdldl" in capsys.readouterr().err
    cold = problem.solverModel.iterations
    problem.solve(IPM(options=plain, warmStart=True))
    assert problem.solverModel.iterations < cold
    with pytest.raises(ipm.InputError, match="unknown option 'gapRel'"):
        IPM(gapRel=0.1)


def test_pulp_restores_the_solver_with_its_options(tmp_path):
    options = ipm.Options(presolve=False, tolerance=1e-6)
    solver = IPM(mip=False, options=options, warmStart=True, crossover=False, backend="qdldl")
    solver.toJson(tmp_path / "solver.json")
    for restored in (
        pulp.getSolverFromDict(solver.toDict()),
        pulp.getSolverFromJson(tmp_path / "solver.json"),
    ):
        assert (type(restored), vars(restored)) == (IPM, vars(solver))
        problem, _, _ = mix(category=pulp.LpInteger)
        assert problem.solve(restored) == pulp.LpStatusOptimal
        assert (problem.solverModel.kkt.backend, problem.solverModel.basis) == ("qdldl", None)


@pytest.mark.parametrize("name", ["ipmkit", "IPM"])
def test_pulp_knows_the_solver_by_name(name):
    solver = pulp.getSolverFromDict(pulp.getSolver(name, timeLimit=0, presolve=False).to_dict())
    problem, _, _ = mix()
    problem.solve(solver)
    assert (solver.name, problem.solverModel.status) == (name, "time_limit")
