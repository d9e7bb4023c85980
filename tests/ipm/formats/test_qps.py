import re

import pytest

import ipm
from ipm.errors import InputError, InputWarning
from tests.ipm.formats.models import FIXED_QP, FREE, FREE_QP, assert_is_bakery

pytestmark = pytest.mark.filterwarnings("error")
Q = [[4, -1], [-1, 2]]
TRIANGLE = "bread bread 4; cake bread -1; cake cake 2"


def ending_in(lines):
    """The bakery, with these lines from line 22 on. A semicolon starts a data line."""
    return FREE.replace("ENDATA", lines.replace(";", "\n") + "\nENDATA")


@pytest.mark.parametrize(
    "text",
    [
        FREE_QP,
        FREE_QP.lower(),
        FREE_QP.replace("\n ", "\n"),
        FIXED_QP,
        FIXED_QP.replace("QMATRIX", "QSECTION      THE COST").replace(
            "   CAKE               -1.", ""
        ),
        ending_in(f"QUADOBJ; {TRIANGLE}"),
        ending_in(f"QSECTION; {TRIANGLE}"),
        ending_in(f"QSECTION cost; {TRIANGLE};QSECTION oven;QCMATRIX oven"),
        ending_in(f"QMATRIX; {TRIANGLE}; bread cake -1"),
        ending_in(f"ENDATA;NAME bakery;QUADOBJ; {TRIANGLE}"),
    ],
    ids=lambda _: "",
)
def test_ways_to_write_one_model(read_file, text):
    problem = read_file(text, "model.qps")
    assert_is_bakery(problem)
    assert isinstance(problem, ipm.QP)
    assert problem.Q.toarray().tolist() == Q


def test_pairs_may_come_in_either_order(read_file):
    columns = "".join(f" {name} obj 1\n" for name in "xyz")
    problem = read_file(f"ROWS\n N obj\nCOLUMNS\n{columns}QUADOBJ\n x y 1\n z y 2\n y y 3\nENDATA")
    assert problem.Q.toarray().tolist() == [[0, 1, 0], [1, 3, 2], [0, 2, 0]]


def test_rounding_in_a_whole_matrix_is_evened_out(read_file):
    found = read_file(ending_in(f"QMATRIX; {TRIANGLE}; bread cake -1.000000000002")).Q
    assert found[0, 1] == found[1, 0] == pytest.approx(-1.000000000001, rel=1e-15, abs=0)


@pytest.mark.parametrize("lines", ["QUADOBJ", "QMATRIX; cake cake 0"])
def test_no_curvature_is_an_lp(read_file, lines):
    assert isinstance(read_file(ending_in(lines)), ipm.LP)


def test_convexity_is_left_to_the_solve(read_file):
    problem = read_file(ending_in("QUADOBJ; cake cake -1"))
    with pytest.raises(InputError, match="not convex"):
        ipm.solve(problem, relax=True)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (f"{TRIANGLE}; bread cake -1", "line 24: .*'cake' and 'bread' is also stated"),
        ("bread bread 3 cake -1; cake cake 2; bread bread 1", "line 25: .* added to .* line 23"),
    ],
)
def test_warnings(read_file, lines, message):
    with pytest.warns(InputWarning, match=message):
        assert read_file(ending_in(f"QUADOBJ; {lines}")).Q.toarray().tolist() == Q


@pytest.mark.parametrize(
    ("lines", "line", "cause"),
    [
        (f"QMATRIX; {TRIANGLE}", 24, "'cake' and 'bread' is -1.0, but in the other order it is 0"),
        ("QMATRIX; cake bread 1e308; bread cake -1e308", 23, "must list both triangles"),
        ("QUADOBJ; cake bread 1; bread cake 2", 23, "QUADOBJ holds one triangle"),
        ("QUADOBJ; cake cake 1; pie cake 1", 24, "unknown column 'pie'"),
        ("QUADOBJ; pie pie 1", 23, "unknown column 'pie'"),
        ("QUADOBJ; cake oven 1", 23, "unknown column 'oven'"),
        ("QUADOBJ; cake cake 1; bread 1", 24, "pairs of column and value"),
        ("QUADOBJ; cake cake nan", 23, "'nan' is not a number"),
        ("QUADOBJ; cake cake 1e999", 23, "infinite or overflows"),
        ("QUADOBJ; m 'MARKER' 'INTORG'", 23, "a marker belongs in COLUMNS"),
        ("QUADOBJ; cake cake 1;QMATRIX; cake cake 1", 24, "already stated from line 22"),
        ("QSECTION price; cake cake 1", 22, "unknown row 'price'"),
        ("QSECTION oven; cake cake 1", 22, "'oven', which is not the objective: quadratic rows"),
        (
            "QSECTION cost; cake cake 1;QSECTION oven; cake cake 1",
            24,
            "quadratic rows are stated in QCMATRIX",
        ),
    ],
)
def test_refusals(read_file, lines, line, cause):
    with pytest.raises(InputError, match=rf"model\.mps, line {line}: .*{re.escape(cause)}"):
        read_file(ending_in(lines))


def test_an_appended_objective_that_is_cut_short(read_file):
    with pytest.raises(InputError, match="line 25: the file ends before ENDATA"):
        read_file(FREE + "NAME\nQUADOBJ\n cake cake 1\n")
