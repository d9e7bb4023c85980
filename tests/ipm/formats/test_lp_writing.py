"""Writing the CPLEX LP format, and exchanging it with other programs."""

from math import inf

import numpy as np
import pytest

import ipm
from ipm.formats.lp import writer
from tests.ipm.formats.awkward import assert_same

pytestmark = pytest.mark.filterwarnings("error::ipm.InputWarning")

NAMES = [
    *["1", "_1", "", " ", "a b", "a_b", "x[1]", "x(1)", "é", "a\nb", '"', "\\", "a:b", "-", "x,"],
    *[
        "e1",
        "inflow",
        "nancy",
        "End",
        "free",
        "st",
        "obj",
        "constant",
        "r",
        "r_upper",
        "n" * 300,
        "\ud800",
    ],
]


def awkward(seed):
    """Feasible and bounded, with every kind of row and bound, and names that need a stand-in."""
    rng, size = np.random.default_rng(seed), len(NAMES)
    A = rng.normal(size=(size, size)) * (rng.random((size, size)) < 0.3)
    A[0] = A[:, 0] = 0
    x, sense = rng.normal(size=size), (-1) ** seed

    def around(point):
        return point - rng.choice([0, 1 / 3, inf], size), point + rng.choice([0, 0.1, inf], size)

    row_bounds, (lower, upper) = around(A @ x), around(x)
    c = sense * rng.random(size) * (np.isfinite(lower) * 1.0 - np.isfinite(upper))
    data = c, A, *row_bounds, lower, upper
    names = {"row_names": NAMES, "column_names": NAMES[::-1]}
    if seed % 4 < 2:
        return ipm.LP(*data, offset=rng.normal(), maximize=sense < 0, **names)
    return ipm.QP(sense * (A.T @ A + np.eye(size)), *data, offset=-1, maximize=sense < 0, **names)


def highs_with(path):
    highs = pytest.importorskip("highspy").Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)).name != "kError"
    return highs


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.lp"


@pytest.mark.parametrize("seed", range(8))
def test_reads_back_exactly_and_to_the_same_optimum_in_highs(path, monkeypatch, seed):
    monkeypatch.setattr(writer, "BATCH", 7)
    problem = awkward(seed)
    ipm.write(problem, path)
    assert_same(ipm.read(path), problem)
    highs = highs_with(path)
    highs.run()
    assert highs.getModelStatus().name == "kOptimal"
    assert highs.getObjectiveValue() == pytest.approx(ipm.solve(problem).objective, rel=1e-6)


@pytest.mark.parametrize(
    "problem",
    [
        ipm.LP([]),
        ipm.LP([], np.zeros((3, 0)), [1, -inf, -1], [2, inf, -1], offset=1),
        ipm.LP([5e-324, -1.7e308], [[1e300, 1]], 2, 1, [0, 3], [-1, 2], integer=[0, 1]),
        ipm.QP._of([[-1.7e308, 5e-324], [5e-324, 5e-324]], ipm.LP([0, 0])),
    ],
)
def test_extremes(path, problem):
    ipm.write(problem, path)
    assert_same(ipm.read(path), problem)


def test_a_name_given_by_hand_is_kept(path):
    ipm.write(ipm.LP([1, 1], [[1, 1]], 1), path)
    path.write_text(path.read_text().replace("C1", "y"))
    back = ipm.read(path)
    assert (back.row_names, back.column_names) == (None, ["C0", "y"])


def test_what_cannot_be_written(path):
    for problem, message in [
        (ipm.QP._of([[0, 1e308], [1e308, 0]], ipm.LP([0, 0])), "overflows"),
        (ipm.LP([1], column_names=["x" * 2**20]), "too long"),
        (ipm.LP([1])._replace(c=np.array([np.nan])), "must be finite"),
    ]:
        with pytest.raises(ipm.InputError, match=message):
            ipm.write(problem, path)
    assert not path.exists()


@pytest.fixture
def edited(path):
    def read_after(old, new):
        names = {"row_names": ["r"], "column_names": ["1", "y"]}
        ipm.write(ipm.LP([1, 1], [[2, 3]], 4, 5, offset=8, **names), path)
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))
        return ipm.read(path)

    return read_after


def test_edits_that_keep_the_comments_true(edited):
    assert edited("<= 5", "<= 6").row_upper.tolist() == [6]
    assert edited(" ", "\xa0").column_names == ["1", "y"]
    assert edited("8 constant", "9 constant + 1").offset == 10
    assert edited("3 y", "7 y").A.toarray().tolist() == [[2, 7]]
    assert edited("obj:", "obj: z").column_names == ["z", "1", "y"]
    assert edited(" r_upper:", " y >= 1\n r_upper:").row_upper.tolist() == [5, inf]
    assert edited("ipmkit-lp", "").row_names == ["r", "r_upper"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3 y <=", "4 y <=", "line 2: the rows of a range must"),
        ("<= 5", "= 5", "line 2: the rows of a range must"),
        (">= 4", "<= 4", "line 2: the rows of a range must"),
        ("r_upper:", "s:", "line 2: there is no row 'r_upper'"),
        ("and r_upper", "and r", "line 2: a row is named twice"),
        ('"1"', '"y"', "line 1: another column is also named 'y'"),
        ('"1"', '"\\x"', "line 1: .* not a JSON string"),
        ("lp 1", "lp 2", "line 1: .* version '2' is not known"),
        ("one range", "one", "line 2: .* is not a name, a range or a constant"),
        ("constant = 1", "constant = 2", "line 3: a constant's column must be continuous"),
        ("3 y", "3 constant", "line 3: a constant's column must be continuous"),
    ],
)
def test_edits_that_do_not(edited, old, new, message):
    with pytest.raises(ipm.InputError, match=message):
        edited(old, new)


def test_netlib_reads_back_exactly(public, path):
    small = [each for each in public("netlib/*.mps*") if each.stat().st_size < 30_000]
    assert small
    for source in small:
        ipm.write(problem := ipm.read(source), path)
        assert_same(ipm.read(path), problem)


# Each program writes: maximise 3x + 2y with 1 <= x + y <= 4, x - y <= 5, x <= 6 and y free.
SOURCE = ipm.LP([3, 2], [[1, 1], [1, -1]], [1, -inf], [4, 5], [0, -inf], [6, inf], maximize=True)


def by_highs(path):
    ipm.write(SOURCE, path)
    highs_with(path).writeModel(str(path))


def by_glpk(path):
    glpk = pytest.importorskip("swiglpk")
    ipm.write(SOURCE, path)
    model = glpk.glp_create_prob()
    assert glpk.glp_read_lp(model, None, str(path)) == 0
    glpk.glp_set_row_bnds(model, 1, glpk.GLP_DB, 1, 4)
    assert glpk.glp_write_lp(model, None, str(path)) == 0
    glpk.glp_delete_prob(model)


def by_pulp(path):
    pulp = pytest.importorskip("pulp")
    model = pulp.LpProblem("model", pulp.LpMaximize)
    x, y = pulp.LpVariable("x", 0, 6), pulp.LpVariable("gen")
    for part in 3 * x + 2 * y, x + y >= 1, x + y <= 4, x - y <= 5:
        model += part
    model.writeLP(str(path))


def by_pyomo(path):
    pyomo = pytest.importorskip("pyomo.environ")
    model = pyomo.ConcreteModel()
    model.x, model.end = pyomo.Var([1], bounds=(0, 6)), pyomo.Var()
    x, y = model.x[1], model.end
    model.gain = pyomo.Objective(expr=3 * x + 2 * y, sense=pyomo.maximize)
    model.total = pyomo.Constraint(expr=(1, x + y, 4))
    model.gap = pyomo.Constraint(expr=x - y <= 5)
    model.write(str(path), io_options={"symbolic_solver_labels": True})


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("write", [by_highs, by_glpk, by_pulp, by_pyomo])
def test_files_of_other_programs(path, write):
    write(path)
    assert ipm.solve(ipm.read(path)).objective == pytest.approx(12.5)
