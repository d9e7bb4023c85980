"""Reading the CPLEX LP format."""

import tracemalloc
from math import inf

import pytest

from ipm.errors import InputError, InputWarning
from ipm.formats.lp import tokens
from tests.ipm.formats.models import assert_is_bakery, assert_mutants_are_read_or_refused

pytestmark = pytest.mark.filterwarnings("error")

BAKERY = """\
\\ A comment
Minimize
 cost: 1.5 bread - 3 cake + 7
Subject To
 oven: 4 <= 2 bread <= 10
 café: cake >= 1 \\ another
 flour: bread
   + 0.5 cake = 4
Bounds
 bread free
 cake <= 5
Generals
 cake
End
"""
TYPED = """\
MAX: 3+-1.5*bread−-3cake - 10
s.t. 10>=bread+bread>=4
1 ≤ cake
bread + 1 == 5 - .5cake
bounds: \n-INF<=bread<=+Infinity 5>=cake
int cake
END"""


@pytest.fixture
def read(read_file):
    return lambda text: read_file(text, "model.lp")


def rows_of(problem):
    return list(
        zip(problem.row_lower, problem.A.toarray().tolist(), problem.row_upper, strict=True)
    )


@pytest.mark.parametrize("name", ["model.LP", "model"])
def test_plain_file(read_file, name):
    problem = read_file(BAKERY, name)
    assert_is_bakery(problem)
    assert problem.row_names == ["oven", "café", "flour"]
    assert problem.column_names == ["bread", "cake"]


def test_as_people_type(read):
    problem = read(TYPED)
    assert_is_bakery(problem._replace(c=-problem.c, offset=-problem.offset, maximize=False))
    assert problem.maximize and problem.row_names == ["R0", "R1", "R2"]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("x >= 2\n - x + y <= 4", [(2, [1, 0], inf), (-inf, [-1, 1], 4)]),
        ("x\n>=\n-\n2\n3 y < 4", [(-2, [1, 0], inf), (-inf, [0, 3], 4)]),
        ("a: x => 1 b: y =< 2", [(1, [1, 0], inf), (-inf, [0, 1], 2)]),
        ("1: x<-1\nrow-2: y>1e+1", [(-inf, [1, 0], -1), (10, [0, 1], inf)]),
        ("a: 1 <= x\n + y + 1\n <= 5", [(0, [1, 1], 4)]),
        ("x >= 1 + y\n + y\nb: x = 0", [(1, [1, -2], inf), (0, [1, 0], 0)]),
        ("2 <= x\n-3 <= y", [(2, [1, 0], inf), (-3, [0, 1], inf)]),
        ("x - x + 2y + y <= 1e30", [(-inf, [0, 3], inf)]),
        ("a: <= 5\nb: 0 >= 1", [(-inf, [0, 0], 5), (1, [0, 0], inf)]),
        (" >= -1\n >= -2\n<= 5", [(-1, [0, 0], inf), (-2, [0, 0], inf), (-inf, [0, 0], 5)]),
        ("x <= 1\n <= 5\n-y = 2", [(-inf, [1, 0], 1), (-inf, [0, 0], 5), (2, [0, -1], 2)]),
        ("a: x + 1 = 3\n = 0", [(2, [1, 0], 2), (0, [0, 0], 0)]),
        ("x\n >= 1\n >= 0", [(1, [1, 0], inf), (0, [0, 0], inf)]),
        ("x -\n-\u00a0+ 2\n* y >= 1", [(1, [1, 2], inf)]),
        ("-inf <= x <= 3\nend: y >= -inf", [(-inf, [1, 0], 3), (-inf, [0, 1], inf)]),
    ],
)
def test_rows(read, text, rows):
    assert rows_of(read(f"min\nx + y\nst\n{text}\nend")) == rows


@pytest.mark.parametrize(
    "objective",
    [
        "[ 4 x ^ 2 - 2 x * y + 2 y^2 ] / 2",
        "[4x*x-x*y-y*x]/2+[y^2]",
        "- [ -4 x ^2 + 2 y * x - 2 y * y ]/2.0",
        "2 x^2 - x*y + 0.5 [ 2 y^2 ]",
    ],
)
def test_quadratic_objective(read, objective):
    problem = read(f"min\nobj: {objective} + 3 y\nend")
    assert problem.Q.toarray().tolist() == [[4, -1], [-1, 2]]
    assert problem.c.tolist() == [0, 3]


def test_names(read):
    names = ["x[1,-2]", "y(a,b)", "e1", "inflow", ".Z..", "a/b", "~r_1", "gen", "end", "st", "free"]
    problem = read(f"min\n{' + '.join(names)}\nst\ngen + st >= 1\nbounds\nend <= 4\nfree free\nend")
    assert problem.column_names == names
    assert (problem.A.nnz, problem.upper[8], problem.lower[10]) == (2, 4, -inf)


def test_gurobi_parts_names_by_blanks(read):
    text = f"{tokens.GUROBI_MARK}.\nmin\n u-w + [ 2 u-w ^2 ] / 2\nst\n a-b: u-w + v >= -2\nend"
    assert read(text).column_names == ["u-w", "v"]
    with pytest.warns(InputWarning, match="line 5: '1' is read as a constant"):
        read(text.replace("+ v", "+ 1"))


def test_integers_and_empty_sections(read):
    problem = read("max\nst\nbounds\na free\nb = 1\nbin\na b c\ngen\nd\nsemi-continuous\nsos\nend")
    assert problem.lower.tolist() == [0, 1, 0, 0]
    assert problem.upper.tolist() == [1, 1, 1, inf]
    assert problem.integer.all()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: x >= 1\na: y >= 1", "line 5: an earlier row is also named 'a'"),
        ("x <= 10k", "line 4: 'k' is read as a column"),
        ("x/2 <= 1", "line 4: 'x/2' is read as a column's name"),
        ("1 <= x\n- y <= 3", "line 5: this line is read as a new row"),
        ("x >= 1\n <= 3", "line 5: this line is read as a row with no terms"),
        ("bounds\nx <= -1", "line 5: column 'x' has a negative upper bound"),
        ("bounds\nx <= 1\nx <= 2", "line 6: this upper bound of 'x' replaces"),
        ("x + bin <= 1\ngenerals\nbin\nx", "line 6: 'bin' is read as the column"),
        ("\\* constant term = 5 *\\", "line 4: the objective's constant, '5'"),
    ],
)
def test_doubtful_text_warns(read, text, message):
    with pytest.warns(InputWarning, match=message):
        read(f"min\nx + y\nst\n{text}\nend")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("s: S1:: x:1 y:2", "special ordered sets are not supported"),
        ("SOS s: S1:: x:1 y:2", "special ordered sets are not supported"),
        ("a: y = 1 -> x <= 3", "indicator constraints are not supported"),
        ("Semi-Continuous x", "semi-continuous columns are not supported"),
        ("Lazy Constraints x <= 1", "lazy constraints are not supported"),
        ("x + [ x^2 ] >= 1", "is not convex"),
        ("x * y <= 1", "is not convex"),
        ("max y", "multiple objectives"),
        ("x y <= 1", "expected .* but found 'y'"),
        ("x + y", "the row ends with no comparison"),
        ("x + <= 1", "after the sign, but found '<='"),
        ("x!=1", "found '!='"),
        ("x <= 1 2", "expected the end of the row"),
        ("1 <= x >= 0", "two comparisons"),
        ("y <= x <= 4", "two comparisons"),
        ("x <= 1,5", "'1,5' is not a number"),
        ("x <= nan", "'nan' is not a number"),
        ("x <= 4;", "';' is not a name"),
        ("2(x + y) <= 4", "no parentheses"),
        ("x >= 1e20", "no value satisfies"),
        ("x + inf >= 1", "infinite"),
        ("1e999 x >= 1", "coefficient of 'x' is infinite"),
        ("1e308 x + 1e308 x >= 1", "overflows"),
        ("bounds x", "expected a bound"),
        ("bounds x <= -inf", "no value satisfies"),
        ("bounds 1 <= x >= 0", "expected a bound"),
        ("bounds x y", "expected a bound.* from 'x' on"),
        ("generals x 3", "a column's name, but found '3'"),
        ("end x", "nothing after End"),
    ],
)
def test_refusals_name_the_line(read, text, message):
    with pytest.raises(InputError, match=rf"model\.lp, line 4: .*{message}"):
        read(f"min\nx + y\nst\n{text}\nend")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\\ nothing", "only comments"),
        ("\nx + y\nend", "line 2: expected Minimize or Maximize"),
        ("min\nx\nst\nx >= 1\n", "line 4: the file ends before End"),
        ("Minimize multi-objectives\nend", "line 1: multiple objectives"),
        ("min\nx\nx >= 1\nend", "line 3: expected .* Subject To"),
        ("min\n[ x^3 ]\nend", "line 2: expected the power 2"),
        ("min\n[ x^2 ] / 3\nend", "line 2: expected 2"),
        ("min\n[ x^2 + x ]\nend", "line 2: a term inside"),
        ("min\n[ x^2\nend", "line 2: .* not closed"),
    ],
)
def test_refused_objectives_and_outlines(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    "original",
    [
        TYPED,
        '\\ ipmkit-lp 1 column x is "1"\n\\ ipmkit-lp 1 rows a and b are one range\n'
        "\\ ipmkit-lp 1 column k holds the constant\n"
        "min\n y + k + [ 2 x ^ 2 + x * y ] / 2\nst\n a: x + y >= 1\n b: x + y <= 2\n"
        "bounds\n k = 1\nbin\n y\nend",
    ],
    ids=["typed", "restored"],
)
def test_mutants(read_file, original):
    keywords = b"[ ] ^ / : :: -> <= = + - inf free end bounds st max sos { \\".split()
    assert_mutants_are_read_or_refused(read_file, original, "model.lp", keywords)


def test_a_line_may_be_of_any_length(read):
    assert read(f"Minimize\n x {' ' * 3_000_000} + 2 y\nEnd\n").c.tolist() == [1, 2]


def test_a_name_has_a_limit(read):
    assert read(f"min\n{'x' * 10_000}\nend").c.tolist() == [1]
    with pytest.raises(InputError, match=r"line 2: 'x+\.\.\.' is longer than the limit of 10000"):
        read(f"min\n{'x' * 10_001}\nend")


@pytest.mark.parametrize(
    ("opening", "repeated"), [("", "+x"), ("", "-"), ("\nbounds\n", "x<1\n"), ("", "\\\n")]
)
def test_dense_text_takes_little_memory(read, opening, repeated):
    text = f"min\nx{opening}{repeated * 500_000}{'' if opening else '+x'}\nend"
    tracemalloc.start()
    try:
        assert read(text).column_names == ["x"]
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 20 * len(text)
