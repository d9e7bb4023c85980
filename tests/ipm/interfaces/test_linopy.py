import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import ipm

linopy = pytest.importorskip("linopy")
pd = pytest.importorskip("pandas")
adapter = ipm.interfaces.linopy


def mix(sense="max", folder=None, **kind):
    """The optimum is at x = 2, y = 6, for either sense."""
    model = linopy.Model(solver_dir=folder)
    x, y = (model.add_variables(0, name=name, **kind) for name in "xy")
    model.add_constraints(x <= 4, name="slack")
    model.add_constraints(2 * y <= 12, name="most")
    model.add_constraints(-3 * x - 2 * y >= -18, name="least")
    model.add_objective((3 * x + 5 * y) * (1 if sense == "max" else -1), sense=sense)
    return model


def answer(model):
    values = [variable.solution for _, variable in model.variables.items()]
    duals = [constraint.dual for _, constraint in model.constraints.items()]
    return np.concatenate([np.ravel(each) for each in (model.objective.value, *values, *duals)])


def test_linopy_is_as_the_patch_expects():
    """If this fails, linopy has changed how it lists or finds solvers: see `register`."""
    code = """
import linopy
from linopy import solver_capabilities, solvers
lists = linopy.available_solvers, solvers.quadratic_solvers
before, highs = [list(names) for names in lists], solvers.SolverName.Highs
assert not hasattr(solvers, "IPM")
from ipm.interfaces.linopy import IPM, register
register()
assert [list(names) for names in lists] == [[*names, "ipmkit"] for names in before]
assert solvers.SolverName("highs") is highs
assert solvers.SolverName("ipmkit") is solvers.SolverName.IPM is list(solvers.SolverName)[-1]
assert type(solvers.Solver.from_name("ipmkit")) is IPM
assert solvers.check_solver_licenses("ipmkit")["ipmkit"].ok
assert solver_capabilities.SOLVER_REGISTRY["ipmkit"].features == IPM.features
found = vars(solvers).items()
print(*sorted(key for key, value in found if type(value) in (list, tuple) and "highs" in value))
"""
    listed = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert listed == ["NO_SOLUTION_FILE_SOLVERS", "QUADRATIC_SOLVERS", "_SOLVER_PROBE_ORDER"]
    assert all(getattr(linopy.solvers, name).count("ipmkit") == 1 for name in listed)


def test_linopy_still_refuses_the_constant_that_the_adapter_would_miss():
    model = mix()
    with pytest.raises(ValueError, match="Constant"):
        model.add_objective(model.variables["x"] + 5, overwrite=True)


@pytest.mark.parametrize("io_api", [None, "direct", "lp"])
@pytest.mark.parametrize(("sense", "sign"), [("max", 1), ("min", -1)])
def test_duals_are_derivatives_and_no_file_is_used(
    sense, sign, io_api, tmp_path, monkeypatch, capsys
):
    monkeypatch.delattr(linopy.Model, "to_file")
    model = mix(sense, tmp_path)
    assert model.solve("ipmkit", io_api=io_api) == ("ok", "optimal")
    assert answer(model) == pytest.approx([36 * sign, 2, 6, 0, 1.5 * sign, -sign], abs=1e-6)
    assert (model.solver_name, model.solver_model.A.shape) == ("ipmkit", (3, 2))
    assert list(tmp_path.iterdir()) == []
    assert capsys.readouterr() == ("", "")


@pytest.mark.filterwarnings("ignore:Variable 'x' has absent slots")
@pytest.mark.parametrize("quadratic", [False, True])
@pytest.mark.parametrize(("sense", "sign"), [("max", -1), ("min", 1)])
def test_a_masked_and_scaled_model_agrees_with_highs(sense, sign, quadratic):
    pytest.importorskip("highspy")
    model, index = linopy.Model(), pd.RangeIndex(4, name="i")

    def series(*values):
        return pd.Series(values, index)

    x = model.add_variables(0, 9, [index], name="x", mask=series(True, False, True, True))
    y = model.add_variables(-1, coords=[index], name="y", scaling=10)
    model.add_constraints(y >= series(1, 2, 3, 4), mask=series(False, True, True, False))
    model.add_constraints(x.sum() + y.sum() == 20, scaling=0.1)
    model.add_constraints(x.sum() - y.sum() <= 3)
    cost = (series(1, 2, 3, 4) * x).sum() + (series(5, 8, 7, 6) * y).sum()
    if quadratic:
        cost = cost + (x * x).sum() + (y * y).sum() + (x * y).sum()
    model.add_objective(sign * cost, sense=sense)
    assert model.solve("highs", io_api="direct", output_flag=False) == ("ok", "optimal")
    expected = answer(model)
    assert np.isnan(expected).sum() == 3
    assert model.solve("ipmkit") == ("ok", "optimal")
    assert answer(model) == pytest.approx(expected, rel=1e-4, abs=1e-4, nan_ok=True)
    assert model.objective.value == pytest.approx(expected[0], rel=1e-7)


def test_a_model_without_constraints():
    model = linopy.Model()
    x = model.add_variables(name="x")
    model.add_objective(x * x - 6 * x)
    model.solve("ipmkit")
    assert answer(model) == pytest.approx([-9, 3])
    model.add_objective(-x * x, overwrite=True)
    with pytest.raises(ipm.InputError, match="convex"):
        model.solve("ipmkit")


def test_no_optimum_leaves_no_old_values():
    model = mix()
    model.solve("ipmkit")
    model.objective += model.add_variables(name="free")
    assert model.solve("ipmkit") == ("warning", "unbounded")
    model.add_constraints(model.variables["x"] >= 5)
    assert model.solve("ipmkit") == ("warning", "infeasible")
    assert np.isnan(model.objective.value) and "solution" not in model.variables["x"].data
    assert model.solver.result.ray is not None


def test_limits_return_the_best_iterate():
    model = mix()
    assert model.solve("ipmkit", presolve=False, max_iterations=1) == ("ok", "iteration_limit")
    assert np.isfinite(answer(model)).all() and model.solver.report.barrier_iterations == 1
    options = ipm.Options(presolve=False, time_limit=0)
    assert model.solve("ipmkit", options=options) == ("ok", "time_limit")


@pytest.mark.parametrize(
    ("status", "error", "expected"),
    [
        ("inaccurate", 1e-6, ("ok", "suboptimal")),
        ("inaccurate", 1e-2, ("warning", "other")),
        ("interrupted", 1e-6, ("aborted", "user_interrupt")),
        ("numerical_error", 1e-6, ("error", "internal_solver_error")),
    ],
)
def test_the_other_endings(status, error, expected, monkeypatch):
    def ending(*arguments, **keywords):
        result = ipm.solve(*arguments, **keywords)
        return replace(result, status=status, residuals=result.residuals._replace(gap=error))

    monkeypatch.setattr(adapter, "solve", ending)
    assert mix().solve("ipmkit") == expected
    assert set(adapter.CONDITIONS) == set(ipm.Status)


def test_discrete_models_are_refused_unless_relaxed(tmp_path):
    model = mix(folder=tmp_path, integer=True)
    model.objective += model.add_variables(name="on", binary=True)
    with pytest.raises(ipm.InputError, match=r"3 integer variables, such as 'x'.*relax=True"):
        model.solve("ipmkit")
    assert list(tmp_path.iterdir()) == []
    model.solve("ipmkit", relax=True)
    assert model.objective.value == pytest.approx(37)
    model.add_variables(1, 2, semi_continuous=True)
    with pytest.raises(ValueError, match="semi-continuous"):
        model.solve("ipmkit", relax=True)


def test_options_and_the_log(tmp_path, capsys):
    model = mix()
    model.solve("ipmkit", presolve=False, backend="qdldl", log_to_console=True)
    assert "qdldl" in capsys.readouterr().err and model.solver.result.basis is None
    model.solve("ipmkit", log_fn=tmp_path / "log", threads=None)
    assert "optimal" in (tmp_path / "log").read_text() and capsys.readouterr().err == ""
    with pytest.raises(ipm.InputError, match="unknown option 'mip_gap'"):
        model.solve("ipmkit", mip_gap=0.1)


def test_a_basis_file_starts_the_next_solve(tmp_path, caplog):
    model, path = mix(), tmp_path / "mix.bas"
    model.solve("ipmkit", basis_fn=path, presolve=False, max_iterations=1)
    assert "mix.bas is not written" in caplog.text and not path.exists()
    model.solve("ipmkit", basis_fn=path, presolve=False)
    assert model.solver.result.iterations > 0
    model.solve("ipmkit", warmstart_fn=path, presolve=False)
    assert (model.solver.result.iterations, model.objective.value) == (0, pytest.approx(36))


def test_a_kept_solver_follows_changes_to_the_model():
    model, solver = mix(), linopy.solvers.Solver.from_name("ipmkit", track_updates=True)
    solver.solve(model, assign=True)
    model.add_constraints(model.variables["x"] <= 1)
    solver.solve(model, assign=True)
    assert model.objective.value == pytest.approx(33)


def grid(pypsa, quadratic_cost):
    """A congested ring, with storage and with wind that may be extended. Its prices are unique."""
    network, rng = pypsa.Network(), np.random.default_rng(1)
    network.set_snapshots(range(12))
    buses = ["north", "east", "south", "west"]
    day = np.repeat([0.2, 1, 0.6], 4)
    network.add("Carrier", "AC")
    network.add("Bus", buses)
    ring = {"bus0": buses, "bus1": [*buses[1:], buses[0]], "x": [0.1, 0.2, 0.15, 0.3], "r": 0.01}
    network.add("Line", buses, suffix=" line", s_nom=[60, 45, 70, 50], carrier="AC", **ring)
    for bus, cost in zip(buses, (21, 47, 83, 64), strict=True):
        costs = {"marginal_cost": cost, "marginal_cost_quadratic": quadratic_cost}
        network.add("Generator", f"{bus} plant", bus=bus, p_nom=170, **costs)
        network.add("Load", f"{bus} load", bus=bus, p_set=rng.uniform(60, 130, 12) * day)
    wind = {"p_nom": 10, "p_nom_extendable": True, "p_nom_max": 90, "capital_cost": 150}
    network.add("Generator", "wind", bus="west", p_max_pu=rng.random(12), **wind)
    losses = {"efficiency_store": 0.95, "efficiency_dispatch": 0.9, "cyclic_state_of_charge": True}
    network.add("StorageUnit", "battery", bus="east", p_nom=25, max_hours=3, **losses)
    return network


@pytest.mark.parametrize(
    ("quadratic_cost", "options"), [(0, {}), (0, {"crossover": True}), (0.05, {})]
)
def test_a_pypsa_network_has_the_objective_and_prices_of_highs(quadratic_cost, options):
    pytest.importorskip("highspy")
    pypsa = pytest.importorskip("pypsa")
    offline = "general.allow_network_requests", False
    with pypsa.option_context(*offline, "params.optimize.include_objective_constant", True):
        ours, theirs = grid(pypsa, quadratic_cost), grid(pypsa, quadratic_cost)
        assert ours.optimize(solver_name="ipmkit", solver_options=options) == ("ok", "optimal")
        exact = {"qp_regularization_value": 0.0}  # the default moves prices in the fifth digit
        assert theirs.optimize(solver_name="highs", solver_options=exact) == ("ok", "optimal")
    assert ours.objective == pytest.approx(theirs.objective, rel=1e-7)
    assert ours.objective_constant == 1500
    prices = theirs.buses_t.marginal_price.to_numpy()
    assert ours.buses_t.marginal_price.to_numpy() == pytest.approx(prices, rel=1e-5)
    assert np.ptp(prices, axis=1).max() > 10 and ours.storage_units_t.p.abs().max().item() > 1
