"""The real Pyomo, which starts the installed `ipm` command."""

import os
import re
import subprocess
import sysconfig
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest

import ipm

pyo = pytest.importorskip("pyomo.environ")
mpec = pytest.importorskip("pyomo.mpec")
approx = pytest.approx


@pytest.fixture(scope="module")
def solver():
    """One for all tests, so that the version is asked for once."""
    from pyomo.common import Executable

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
        # The probe's time limit would make these tests fail on a busy machine.
        patch.setattr(
            subprocess, "run", lambda *a, timeout=None, run=subprocess.run, **k: run(*a, **k)
        )
        Executable("ipm").rehash()
        yield pyo.SolverFactory("asl:ipm", options={"threads": 1})


@pytest.fixture
def m():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 10)), pyo.Var(bounds=(0, None))
    m.dual, m.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return m


@pytest.fixture
def written(tmp_path):
    def read(m):
        m.write(str(tmp_path / "m.nl"), io_options={"symbolic_solver_labels": True})
        return ipm.read(tmp_path / "m.nl")

    return read


def test_the_version_probe(solver):
    assert solver.available()
    assert version("ipmkit").startswith(".".join(map(str, solver.version()[:3])))


def test_the_manuals_example(solver):
    page = (Path(__file__).parents[3] / "docs" / "command-line.md").read_text("utf-8")
    names = {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    m = names["m"]
    assert pyo.check_optimal_termination(names["results"])
    assert (m.bread.value, m.cake.value) == approx((0, 6), abs=1e-6)
    assert (m.dual[m.oven], m.rc[m.bread]) == approx((2.5, -0.5), abs=1e-6)


def test_a_quadratic_minimum_with_a_range(solver, m):
    m.shift = pyo.Expression(expr=m.x - 3)
    m.cost = pyo.Objective(expr=m.shift**2 + m.shift * m.y / 2 + (m.y + 1) ** 2 + 5)
    m.range = pyo.Constraint(expr=(2, m.x + m.y + 1, 3))
    m.floor = pyo.Constraint(expr=m.y + m.x >= -4)
    assert pyo.check_optimal_termination(solver.solve(m))
    assert (m.x.value, m.y.value) == approx((2, 0), abs=1e-6)
    assert (m.dual[m.range], m.dual[m.floor], m.rc[m.y]) == approx((-2, 0, 3.5), abs=1e-6)


@pytest.mark.parametrize(("limit", "condition"), [(-1, "infeasible"), (20, "unbounded")])
def test_no_optimum(solver, m, limit, condition):
    m.gain = pyo.Objective(expr=m.y, sense=pyo.maximize)
    m.row = pyo.Constraint(expr=m.x <= limit)
    assert solver.solve(m).solver.termination_condition == condition


def test_integers_are_refused_aloud_unless_relaxed(solver, m, caplog):
    from pyomo.common.errors import ApplicationError

    m.x.domain = pyo.Integers
    m.cost = pyo.Objective(expr=(m.x - 1.5) ** 2)
    with pytest.raises(ApplicationError):
        solver.solve(m, symbolic_solver_labels=True)
    assert "integer columns, such as 'x'" in caplog.text
    solver.solve(m, options={"relax": True})
    assert m.x.value == approx(1.5)


def test_every_kind_of_integer_is_found(m, written):
    m.i, m.j, m.b = (
        pyo.Var(domain=pyo.Integers),
        pyo.Var(domain=pyo.Integers),
        pyo.Var(domain=pyo.Binary),
    )
    m.cost = pyo.Objective(expr=m.i**2 + m.x**2 + m.j + m.b + m.y)
    problem = written(m)
    assert set(np.array(problem.column_names)[problem.integer]) == {"i", "j", "b"}


@pytest.mark.parametrize(
    ("part", "message"),
    [
        (lambda m: pyo.Constraint(expr=m.x * m.y <= 1), "row 'part' is not convex"),
        (lambda m: pyo.Constraint(expr=pyo.log(m.x) <= 1), "constraint 'part' uses log"),
        (lambda m: pyo.SOSConstraint(var=m.v, sos=1), "SOS constraints"),
        (
            lambda m: mpec.Complementarity(expr=mpec.complements(m.x + m.y >= 1, m.v[1] >= 0)),
            "complementarity",
        ),
    ],
)
def test_what_is_refused_is_named(m, written, part, message):
    m.v = pyo.Var([1, 2])
    m.cost = pyo.Objective(expr=m.x + m.y + m.v[1] + m.v[2])
    m.part = part(m)
    pyo.TransformationFactory("mpec.nl").apply_to(m)
    with pytest.raises(ipm.InputError, match=message):
        written(m)


@pytest.mark.parametrize("seed", range(20))
def test_random_models_have_pyomos_values(written, seed):
    rng, m = np.random.default_rng(seed), pyo.ConcreteModel()
    m.x, m.named, m.rows = pyo.Var(range(6)), pyo.Expression(pyo.Any), pyo.ConstraintList()
    m.x[5].fix(2)
    linear, quadratic = list(m.x.values()), [m.x[0] ** 2]

    def pick(pool):
        return pool[rng.integers(len(pool))]

    for k in range(0, 16, 2):
        m.named[k] = rng.normal() * pick(linear) - pick(linear) / 3 + rng.normal()
        linear.append(m.named[k])
        m.named[k + 1] = pick(linear) * pick(linear) - pick(quadratic) + pick(linear) ** 2
        quadratic.append(m.named[k + 1] + pick(linear))
        m.rows.add(pick(linear) + 7 * m.x[k % 5] <= 1)
    m.cost = pyo.Objective(expr=pick(quadratic) + 2 * quadratic[-1] + pick(linear))
    problem = written(m)
    for variable in list(m.x.values())[:5]:
        variable.value = rng.normal()
    x = np.array([m.find_component(name).value for name in problem.column_names])
    assert x @ problem.Q @ x / 2 + problem.c @ x + problem.offset == approx(m.cost())
    slacks = [m.find_component(name).uslack() for name in problem.row_names]
    assert problem.row_upper - problem.A @ x == approx(slacks)


def test_a_quadratic_constraint_and_its_dual(solver):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(), pyo.Var()
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    m.gain = pyo.Objective(expr=m.x + m.y, sense=pyo.maximize)
    m.cap = pyo.Constraint(expr=m.x - m.y >= 4)
    m.disc = pyo.Constraint(expr=(m.x - 1) ** 2 + (m.y + 2) ** 2 <= 25)
    assert pyo.check_optimal_termination(solver.solve(m))
    assert (m.x.value, m.y.value) == approx((5, 1), rel=1e-6)
    assert (m.dual[m.disc], m.dual[m.cap]) == approx((1 / 7, -1 / 7), rel=1e-4)
