import copy
import multiprocessing
import pickle
import subprocess
import sys

import numpy as np
import pytest

import ipm
from asv_benchmarks.flux import bundled_model

cobra = pytest.importorskip("cobra")

from cobra import flux_analysis  # noqa: E402
from optlang import glpk_interface  # noqa: E402
from optlang.exceptions import SolverError  # noqa: E402

from ipm.driver import resolver  # noqa: E402
from ipm.interfaces import optlang as ours  # noqa: E402

GROWTH = 0.8739215069684


def near(expected, tolerance=1e-7):
    return pytest.approx(expected, rel=tolerance, abs=tolerance, nan_ok=True)


def mix(module=ours, direction="max"):
    sign = 1 if direction == "max" else -1
    x, y = module.Variable("x", lb=0), module.Variable("y", lb=0, ub=6)
    model = module.Model(name="mix")
    model.add(module.Constraint(3 * x + 2 * y, ub=18, name="hours"))
    model.add(module.Constraint(x + y, lb=1, name="least"))
    model.objective = module.Objective(sign * (3 * x + 5 * y), direction=direction)
    return model, x, y


def assert_same_answer(model, peer):
    assert model.optimize() == peer.optimize() == "optimal"
    assert model.objective.value == near(peer.objective.value)
    for field in "primal_values", "reduced_costs", "constraint_values", "shadow_prices":
        assert dict(getattr(model, field)) == near(dict(getattr(peer, field)))


@pytest.fixture(scope="module")
def originals():
    return bundled_model("textbook", "ipmkit"), bundled_model("textbook", "glpk")


@pytest.fixture
def model(originals):
    return originals[0].copy()


@pytest.fixture
def glpk(originals):
    return originals[1].copy()


@pytest.mark.parametrize("direction", ["max", "min"])
def test_values_and_signs_are_glpks(direction):
    (model, x, y), (peer, *_) = mix(ours, direction), mix(glpk_interface, direction)
    assert_same_answer(model, peer)
    sign, hours = 1 if direction == "max" else -1, model.constraints["hours"]
    assert (x.primal, y.dual, hours.primal, hours.dual) == near((2, 3 * sign, 18, sign))


def test_each_change_is_solved_from_the_last_basis():
    def changes(module, model, x, y):
        hours = model.constraints["hours"]
        yield
        y.ub = 4
        yield
        hours.ub = 20
        yield
        hours.set_linear_coefficients({x: 4})
        yield
        model.objective.set_linear_coefficients({x: 11})
        yield
        w = module.Variable("w", lb=0, ub=1)
        model.add(module.Constraint(x - w, ub=2.5, name="cut"))
        yield
        x.name, hours.name = "renamed", "time"
        yield
        model.remove(w)
        yield
        model.remove("cut")
        yield
        model.objective.direction = "min"
        yield
        model.objective = module.Objective(x - 20 * y, direction="min")
        yield

    first, second = mix(), mix(glpk_interface)
    steps = zip(changes(ours, *first), changes(glpk_interface, *second), strict=True)
    for step, _ in enumerate(steps):
        assert_same_answer(first[0], second[0])
        assert step == 0 or first[0].problem.result.iterations == 0


def test_random_changes_agree_with_glpk():
    rng = np.random.default_rng(0)
    models = [module.Model() for module in (ours, glpk_interface)]
    for each in models:
        each.objective = each.interface.Objective(0)
        each.add([each.interface.Variable(f"x{j}", lb=0, ub=5) for j in range(8)])
        for i in range(5):
            each.add(each.interface.Constraint(1.0 * each.variables[i], ub=4, name=f"r{i}"))
    seen = set()
    for _ in range(200):
        kind, i, j, a = (int(rng.integers(*span)) for span in ((4,), (5,), (8,), (-3, 4)))
        lower, upper = (None if rng.random() < 0.3 else bound for bound in (a - 1, a + 2))
        for each in models:
            row, x = each.constraints[i], each.variables[j]
            if kind == 0:
                x.set_bounds(lower, upper)
            elif kind == 1:
                row.lb = None
                row.ub, row.lb = upper, lower
            else:
                (row if kind == 2 else each.objective).set_linear_coefficients({x: a})
        status = models[0].optimize()
        seen.add(status)
        models[1].configuration.presolve = False
        assert status == models[1].optimize()
        if status == "optimal":
            assert models[0].objective.value == near(models[1].objective.value)
    assert seen == {"optimal", "infeasible", "unbounded"}


def test_a_vertex_that_fails_the_check_is_not_returned(monkeypatch):
    model, _, y = mix()
    model.optimize()
    y.ub = 12
    monkeypatch.setattr("ipm.vertex.simplex.optimise", lambda *_: None)
    assert model.optimize() == "optimal"
    assert model.objective.value == near(45)


def test_the_objective_keeps_its_constant_and_its_coefficients():
    model, x, y = mix()
    model.objective = first = ours.Objective(x + y + 10, sloppy=True)
    first.set_linear_coefficients({y: 2})
    model.objective = ours.Objective(x)
    first.direction = "min"
    model.objective = first
    model.objective *= 2
    model.objective += 3
    for each in model, copy.deepcopy(model), ours.Model.clone(model):
        each.optimize()
        assert each.objective.value == near(25)


def test_quadratic_objective():
    model, x, y = mix()
    model.objective = ours.Objective(7 - (x - 6) ** 2 - (y - 6) ** 2 - x * y)
    assert model.optimize() == "optimal"
    assert (x.primal, y.primal, model.objective.value) == near((24 / 7, 27 / 7, -122 / 7), 1e-6)
    assert model.constraints["hours"].dual == near(3 / 7, 1e-6)
    model.objective.direction = "min"
    with pytest.raises(SolverError, match=r"convex|semidefinite"):
        model.optimize()


def test_no_values_without_a_solve_or_a_solution():
    model, x, _ = mix()
    assert x.primal is x.dual is model.objective.value is ours.Variable("alone").dual is None
    with pytest.raises(SolverError, match="not been solved"):
        _ = model.primal_values
    model.optimize()
    x.lb = 7
    assert model.optimize() == "infeasible"
    assert model.objective.value is None and np.isnan(x.primal)


def test_models_without_constraints_or_variables():
    model = ours.Model()
    assert (model.optimize(), model.objective.value) == ("optimal", 0)
    model.objective = ours.Objective(2 * ours.Variable("x", 0, 3))
    assert (model.optimize(), model.objective.value) == ("optimal", 6)


def test_integer_variables_are_refused_unless_relaxed():
    model, x, _ = mix()
    model.optimize()
    x.type = "integer"
    with pytest.raises(SolverError, match="integer variables, such as 'x'"):
        model.optimize()
    assert model.status is None
    model.configuration.options = ipm.Options(relax=True)
    assert model.optimize() == "optimal"


def test_a_bad_number_is_named():
    model, x, y = mix()
    y.ub = np.nan
    with pytest.raises(SolverError, match="upper bound of variable 'y' is nan"):
        model.optimize()
    y.ub = 6
    model.constraints["hours"].set_linear_coefficients({x: np.inf})
    with pytest.raises(SolverError, match="'x' in constraint 'hours' is inf"):
        model.optimize()
    model.constraints["hours"].set_linear_coefficients({x: 3})
    assert (model.optimize(), model.objective.value) == ("optimal", near(36))


def test_every_status_is_passed_on(monkeypatch):
    assert {*ours.STATUSES, ipm.Status.INTERRUPTED} == {*ipm.Status}

    def interrupted(problem, options):
        return ipm.solve(problem, options, presolve=False, callback=lambda _: True)

    monkeypatch.setattr(resolver, "solve", interrupted)
    with pytest.raises(KeyboardInterrupt):
        mix()[0].optimize()


def test_optlang_needs_no_cobra():
    code = "import sys; sys.modules['cobra'] = None; from ipm.interfaces.optlang import Model"
    subprocess.run([sys.executable, "-c", f"{code}; Model().optimize()"], check=True, timeout=60)


def test_limits(model):
    configuration = model.solver.configuration
    configuration.options = ipm.Options(max_iterations=1)
    assert model.solver.optimize() == "iteration_limit"
    configuration.options = None
    for _ in "cold", "from the basis":
        configuration.timeout = 0
        assert model.solver.optimize() == "time_limit"
        configuration.timeout = None
        assert model.slim_optimize() == near(GROWTH)


def test_settings(model, capfd):
    configuration = model.solver.configuration
    model.tolerance, configuration.timeout = 1e-9, 30
    with pytest.raises(ipm.InputError, match="time_limit"):
        configuration.timeout = -1
    model.slim_optimize()
    assert "1e-09" in model.solver.problem.result.message
    assert capfd.readouterr() == ("", "")
    configuration.verbosity = 3
    model.slim_optimize()
    assert "optimal" in capfd.readouterr().err
    configuration.verbosity = 0
    for solver in "glpk", "ipmkit":
        model.solver = solver
        assert model.solver.configuration.timeout == 30
        assert model.solver.configuration.tolerances.feasibility == 1e-9
        assert model.slim_optimize() == near(GROWTH)


def test_without_crossover_the_answer_is_interior(model):
    model.solver.configuration.options = ipm.Options(crossover=False)
    for _ in range(2):
        assert model.slim_optimize() == near(GROWTH, 1e-6)
        assert model.solver.problem.result.iterations > 0


def test_as_cobras_default_solver(monkeypatch):
    monkeypatch.setattr(cobra.Configuration(), "solver", "ipmkit")
    assert cobra.Model().problem is ours
    model = bundled_model("textbook", "ipmkit")
    assert model.slim_optimize() == near(GROWTH)


def test_flux_balance(model, glpk):
    solution, expected = model.optimize(), glpk.optimize()
    assert solution.objective_value == near(expected.objective_value)
    # These two form a loop, which may carry any flux.
    unique = expected.fluxes.index.difference(["FRD7", "SUCDi"])
    assert solution.fluxes[unique].to_dict() == near(expected.fluxes[unique].to_dict())
    assert solution.shadow_prices["glc__D_e"] == near(expected.shadow_prices["glc__D_e"])
    assert solution.reduced_costs["ATPM"] == near(expected.reduced_costs["ATPM"])


@pytest.mark.parametrize(
    "keywords",
    [{}, {"fraction_of_optimum": 0.9}, {"pfba_factor": 1.1}, {"loopless": "cycleFreeFlux"}],
    ids=str,
)
def test_flux_variability(model, glpk, keywords):
    found, expected = (
        flux_analysis.flux_variability_analysis(each, processes=1, **keywords).to_numpy()
        for each in (model, glpk)
    )
    assert found == near(expected, 1e-6)


def by_deletion(table, column="growth"):
    return dict(zip(map(frozenset, table.ids), table[column], strict=True))


def test_gene_deletions(model, glpk):
    found, expected = (
        flux_analysis.single_gene_deletion(each, processes=1) for each in (model, glpk)
    )
    assert by_deletion(found) == near(by_deletion(expected))
    assert by_deletion(found, "status") == by_deletion(expected, "status")
    assert "infeasible" in set(found.status)


def test_undoing_a_knockout_takes_no_pivots(model):
    model.slim_optimize()
    with model:
        model.reactions.ENO.knock_out()
        assert model.slim_optimize() == near(0)
        assert model.solver.problem.result.pivots > 0
    assert model.slim_optimize() == near(GROWTH)
    assert model.solver.problem.result.pivots == 0


def test_parsimonious_and_loopless_fluxes(model, glpk):
    for method in flux_analysis.pfba, flux_analysis.loopless_solution:
        found, expected = method(model), method(glpk)
        assert found.objective_value == near(expected.objective_value)
        assert found.fluxes.to_dict() == near(expected.fluxes.to_dict(), 1e-6)


def test_moma(model):
    reference = flux_analysis.pfba(model)
    model.reactions.PGI.knock_out()
    found = flux_analysis.moma(model, reference, linear=False)
    assert model.problem is ours

    # The same projection, written without optlang.
    S, target = cobra.util.create_stoichiometric_matrix(model), reference.fluxes.to_numpy()
    lower, upper = np.array([reaction.bounds for reaction in model.reactions]).T
    problem = ipm.QP(2 * np.eye(len(target)), -2 * target, S, 0, 0, lower, upper)
    expected = ipm.solve(problem, tolerance=1e-10)
    assert found.objective_value == near(expected.objective + target @ target, 1e-6)
    assert found.fluxes.to_numpy() == near(expected.x, 1e-3)
    deleted = flux_analysis.single_gene_deletion(model, ["b0008"], "moma", reference, processes=1)
    assert list(deleted.status) == ["optimal"]


def test_contexts_restore_the_model(model, glpk):
    model.slim_optimize()
    with model:
        model.reactions.EX_glc__D_e.knock_out()
        with pytest.warns(UserWarning, match="infeasible"):
            assert model.optimize().status == "infeasible"
    with model, glpk:
        for each in model, glpk:
            each.remove_reactions(["PGI"])
            each.add_boundary(each.metabolites.pyr_c, type="demand")
            each.objective = "DM_pyr_c"
        assert model.slim_optimize() == near(glpk.slim_optimize())
    with model:
        model.remove_reactions(["Biomass_Ecoli_core"])
        assert model.slim_optimize() == 0
    assert model.slim_optimize() == near(GROWTH)


@pytest.mark.parametrize("clone", [cobra.Model.copy, lambda m: pickle.loads(pickle.dumps(m))])
def test_a_copy_is_independent_and_keeps_the_basis(model, clone):
    model.solver.configuration.options = ipm.Options(threads=1)
    model.slim_optimize()
    other = clone(model)
    assert other.solver.configuration.options.threads == 1
    assert other.reactions.PGI.flux == model.reactions.PGI.flux
    other.reactions.EX_o2_e.knock_out()
    assert other.slim_optimize() == near(0.2116629497353)
    assert other.solver.problem.result.iterations == 0
    assert model.slim_optimize() == near(GROWTH)


@pytest.mark.parametrize(
    "method", sorted({"fork", "spawn"} & {*multiprocessing.get_all_start_methods()})
)
def test_two_processes(model, glpk, monkeypatch, method):
    monkeypatch.setattr(multiprocessing, "Pool", multiprocessing.get_context(method).Pool)
    model.slim_optimize()
    found = flux_analysis.single_gene_deletion(model, processes=2)
    expected = flux_analysis.single_gene_deletion(glpk, processes=1)
    assert by_deletion(found) == near(by_deletion(expected))


def test_flux_variability_of_a_genome_scale_model():
    model = bundled_model("iJO1366", "glpk")
    reactions = [reaction.id for reaction in model.reactions[::50]]
    expected = flux_analysis.flux_variability_analysis(model, reactions, processes=1)
    model.solver = "ipmkit"
    found = flux_analysis.flux_variability_analysis(model, reactions, processes=1)
    assert found.to_numpy() == near(expected.to_numpy(), 1e-6)
