"""Written MPS files: exact here, and the same problem in another solver."""

from math import inf

import numpy as np
import pytest
import scipy.sparse as sp

import ipm
from ipm.errors import InputError, InputWarning
from tests.ipm.formats.awkward import NAMES, assert_same, awkward
from tests.ipm.formats.models import assert_mutants_are_read_or_refused

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.mps"


def test_awkward_models_read_back_exactly(path):
    for seed in range(80):
        ipm.write(awkward(seed), path)
        assert_same(ipm.read(path), awkward(seed))


def test_highs_reads_the_same_data(path):
    highspy = pytest.importorskip("highspy")
    for seed in range(80):
        ipm.write(ours := awkward(seed), path)
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        assert highs.readModel(str(path)) != highspy.HighsStatus.kError
        model = highs.getModel()
        theirs, n = model.lp_, len(ours.c)
        kept = (ours.row_lower > -inf) | (ours.row_upper < inf)  # it drops free rows
        assert np.array_equal(theirs.col_cost_, ours.c) and theirs.offset_ == ours.offset
        assert np.array_equal([theirs.col_lower_, theirs.col_upper_], [ours.lower, ours.upper])
        np.testing.assert_allclose(theirs.row_lower_, ours.row_lower[kept], 1e-15)
        np.testing.assert_allclose(theirs.row_upper_, ours.row_upper[kept], 1e-15)
        assert (theirs.sense_ == highspy.ObjSense.kMaximize) == ours.maximize
        integer = [] if ours.integer is None else ours.integer.tolist()
        assert [kind == highspy.HighsVarType.kInteger for kind in theirs.integrality_] == integer
        pairs = [(theirs.a_matrix_, ours.A.toarray()[kept])]
        pairs += [] if ours.Q is None else [(model.hessian_, np.tril(ours.Q.toarray()))]
        for held, expected in pairs:
            matrix = sp.csc_array((held.value_, held.index_, held.start_), (len(expected), n))
            assert np.array_equal(matrix.toarray(), expected)


def test_every_name_and_one_longer_than_a_line_may_be(path):
    names = [*NAMES, "a b" * 400_000]
    unit = np.eye(len(names))
    problem = ipm.QP(unit, unit[0], unit, 0.1, 0.7, -inf, row_names=names, column_names=names)
    ipm.write(problem, path)
    assert_same(ipm.read(path), problem)
    lines = path.read_text("utf-8").split("\n")
    assert all(line.isprintable() and len(line.encode()) < 600 for line in lines)


def test_any_pair_of_bounds_even_crossed(path):
    rng = np.random.default_rng(0)
    sizes = [0, 5e-324, 0.1, 1, 1 / 3, 9e19, np.nextafter(1e20, 0), *10 ** rng.uniform(-9, 19, 9)]
    ends = [*sizes, *np.negative(sizes)]
    lower, upper = (each.ravel() for each in np.meshgrid([*ends, -inf], [*ends, inf]))
    n = len(lower)
    for integer in None, True:
        data = np.full(n, 1.7e308), sp.eye_array(n) * 5e-324, lower, upper, lower, upper
        ipm.write(problem := ipm.LP(*data, offset=1e300, integer=integer), path)
        assert_same(ipm.read(path), problem)


@pytest.mark.parametrize("shape", [(0, 0), (2, 0), (0, 2)])
def test_no_rows_or_no_columns(path, shape):
    ipm.write(problem := ipm.LP(np.zeros(shape[1]), np.zeros(shape), 0), path)
    assert_same(ipm.read(path), problem)


def test_a_nonconvex_file_can_be_written_but_invalid_data_cannot(path):
    problem = ipm.QP([[1]], [1])
    problem.Q = -problem.Q
    ipm.write(problem, path)
    problem.c[0] = np.nan
    with pytest.raises(InputError, match=r"cannot write .*c\[0\] is nan"):
        ipm.write(problem, path)
    assert ipm.read(path).Q[0, 0] == -1


@pytest.mark.parametrize("pattern", ["netlib/[ab]*.mps*", "maros-meszaros/[dgh]*.qps*"])
def test_public_files_read_back_exactly(public, path, pattern):
    for source in public(pattern):
        ipm.write(problem := ipm.read(source), path)
        assert_same(ipm.read(path), problem)


@pytest.fixture
def commented(path):
    names = ["the rest", "wide", "crossed"]
    ipm.write(ipm.LP([1], [[2], [3], [4]], [-inf, -0.1, 7], [inf, 0.2, 5], row_names=names), path)
    return path.read_text()


def test_without_the_comments_it_is_the_same_problem(commented, read_file):
    plain = read_file(commented[commented.index("NAME") :])
    assert plain.row_names == ["wide", "crossed", "crossed_upper"]
    assert plain.A.toarray().tolist() == [[3], [4], [4]]
    assert plain.row_lower.tolist() == [-0.1, 7, -inf]
    assert plain.row_upper.tolist() == [np.nextafter(0.2, 1), inf, 5]


@pytest.mark.parametrize(
    ("old", "new", "lower", "upper"),
    [
        ("0.30000000000000004", "1.1", [-inf, -0.1, 7], [inf, 1, 5]),
        (" N  the_rest", " L  the_rest", [-inf, -0.1, 7], [0, 0.2, 5]),
        ("crossed_upper  4", "crossed_upper  6", [-inf, -0.1, 7, -inf], [inf, 0.2, inf, 5]),
        (" L  crossed_upper", " E  crossed_upper", [-inf, -0.1, 7, 5], [inf, 0.2, inf, 5]),
        ("row the_rest is", "row gone is", [-inf, -0.1, 7], [inf, 0.2, 5]),
    ],
)
def test_an_edit_beats_an_outdated_comment(commented, read_file, old, new, lower, upper):
    with pytest.warns(InputWarning, match=r"line \d: .*no longer agrees"):
        problem = read_file(commented.replace(old, new))
    assert (problem.row_lower.tolist(), problem.row_upper.tolist()) == (lower, upper)


def test_a_name_given_later_is_kept(commented, read_file):
    assert read_file(commented.replace("C0", "x")).column_names == ["x"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("mps 1 free", "mps 2 free", "line 3: ipmkit-mps version '2' is not known"),
        ("1 free", "1 loose", "line 3: .*'loose the_rest' is not known"),
        ('"the rest"', '"wide"', "two rows are named 'wide'"),
    ],
)
def test_comments_that_cannot_be_followed(commented, read_file, old, new, message):
    with pytest.raises(InputError, match=message):
        read_file(commented.replace(old, new))


def test_mutated_files_are_read_or_refused(commented, read_file):
    assert_mutants_are_read_or_refused(read_file, commented, "model.mps", [b"continues", b"OBJ"])
