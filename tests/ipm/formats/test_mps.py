import random
import re
from math import inf

import pytest

from ipm.errors import InputError, InputWarning
from tests.ipm.formats.models import (
    FIXED,
    FIXED_QP,
    FREE,
    FREE_QP,
    assert_is_bakery,
    assert_mutants_are_read_or_refused,
)

pytestmark = pytest.mark.filterwarnings("error")


def model(head="", rows=" G r", columns=" x obj 1 r 1", tail=""):
    """Its lines: 2 head, 5 rows, 7 columns, 8 tail."""
    return f"NAME\n{head}\nROWS\n N obj\n{rows}\nCOLUMNS\n{columns}\n{tail}\nENDATA\n"


@pytest.mark.parametrize(
    "text",
    [
        FREE,
        FREE.lower(),
        FREE.replace(" ", "\t"),
        FREE.replace(" ", "\xa0"),
        FREE.replace("\n", " \n\n* comment\n"),
        FREE.replace("\n", "\n  "),
        FREE.replace("\n ", "\n").replace("bread", "SOS"),
        FREE.replace(" rhs", "").replace(" rng", "").replace(" bnd", ""),
        FREE.replace("flour 1", "flour 1 $ a comment").replace("oven", "$oven"),
        FREE.replace("'", ""),
        FREE.replace(" M2 'MARKER' 'INTEND'\n", ""),
        FREE.replace("NAME bakery\n", ""),
        FREE.replace("ENDATA", "SOS\nENDATA") + "* Comments may follow.",
        FREE.rstrip(),
        FIXED,
        FIXED.replace("CAFE", "CAFÉ"),
        FIXED.replace("CAFE ", "CAFÉ").replace("CAFE", "CAFÉ"),
        FIXED.replace("\n              FLOUR", "\n\t      FLOUR"),
    ],
    ids=lambda _: "",
)
def test_ways_to_write_one_model(read_file, text):
    assert_is_bakery(read_file(text))


def test_names_are_kept_as_written_and_in_order(read_file):
    problem = read_file(FIXED)
    assert problem.row_names == ["OVEN 1", "CAFE", "FLOUR"]
    assert problem.column_names == ["RYE LOAF", "CAKE"]
    problem = read_file(model(columns=" x r 1\n X\xa0Y r 2\n X r 3\n x obj 4"))
    assert problem.column_names == ["x", "X\xa0Y", "X"]
    assert problem.c.tolist() == [4, 0, 0]
    assert problem.integer is None


@pytest.mark.parametrize(
    ("head", "maximize"),
    [
        ("OBJSENSE MAX", True),
        ("OBJSENSE\n    maximize", True),
        ("OBJSENSE\nMAX", True),
        ("OBJSENSE MIN", False),
        ("*SENSE:Maximize", True),
        ("*SENSE:Minimize", False),
        ("*SENSE:Maximize\nOBJSENSE MIN", False),
    ],
)
def test_sense(read_file, head, maximize):
    problem = read_file(model(head))
    assert (problem.maximize, problem.c.tolist()) == (maximize, [1])


@pytest.mark.parametrize(("head", "cost"), [("", 1), ("OBJNAME b", 2), ("OBJNAME\n b", 2)])
def test_objective_row(read_file, head, cost):
    problem = read_file(model(head, " N b", " x obj 1 b 2", "RHS\n rhs obj 10 b 20"))
    assert (problem.c.tolist(), problem.offset, problem.A.shape) == ([cost], -10 * cost, (0, 1))


def test_a_set_may_have_the_name_of_a_row(read_file):
    problem = read_file(model(rows=" G 1\n G 2", columns=" 1 1 1 2 1", tail="RHS\n 1 2 5"))
    assert problem.row_lower.tolist() == [0, 5]


def test_no_objective_and_no_columns(read_file):
    assert read_file("ROWS\n E r\nCOLUMNS\n x r 1\nENDATA").c.tolist() == [0]
    assert read_file("ROWS\nCOLUMNS\nENDATA").A.shape == (0, 0)


@pytest.mark.parametrize(
    ("kind", "span", "bounds"),
    [
        ("G", -2, (5, 7)),
        ("L", 2, (3, 5)),
        ("L", -2, (3, 5)),
        ("E", 2, (5, 7)),
        ("E", -2, (3, 5)),
        ("G", 0, (5, 5)),
        ("E", -1e30, (-inf, 5)),
    ],
)
def test_ranges(read_file, kind, span, bounds):
    problem = read_file(model(rows=f" {kind} r", tail=f"RANGES\n s r {span}\nRHS\n s r 5"))
    assert (problem.row_lower[0], problem.row_upper[0]) == bounds


@pytest.mark.parametrize(
    ("lines", "marked", "expected"),
    [
        ("UP b x 4", False, (0, 4, False)),
        ("UP b x 0", False, (0, 0, False)),
        ("UP b x -4; LO b x 0", False, (0, -4, False)),
        ("FX b x -2", False, (-2, -2, False)),
        ("FR b x 0", False, (-inf, inf, False)),
        ("FR b x; UP b x 3", False, (-inf, 3, False)),
        ("UP b x 3; MI b x", False, (-inf, 3, False)),
        ("LO b x -1e20; UP b x 1e999", False, (-inf, inf, False)),
        ("LO x -Inf; UP x +infinity", False, (-inf, inf, False)),
        ("BV x 1", False, (0, 1, True)),
        ("LI b x 2", False, (2, inf, True)),
        ("UI b x 2", False, (0, 2, True)),
        ("", True, (0, 1, True)),
        ("LO b x 2", True, (2, inf, True)),
        ("PL b x", True, (0, inf, True)),
    ],
)
def test_bounds(read_file, lines, marked, expected):
    columns = " m 'MARKER' 'INTORG'\n" * marked + " x r 1"
    problem = read_file(model(columns=columns, tail="BOUNDS\n " + lines.replace(";", "\n")))
    assert (problem.lower[0], problem.upper[0], problem.integer is not None) == expected


@pytest.mark.parametrize("line", [" BV 1 2", " BV           2         1"])
def test_numbers_as_names_of_columns(read_file, line):
    problem = read_file(model(columns=" 1 r 1\n 2 r 1", tail=f"BOUNDS\n{line}"))
    assert problem.upper.tolist() == [inf, 1]


@pytest.mark.parametrize(
    ("tail", "message", "attribute", "value"),
    [
        (" x obj 2", "line 8: .* is added to the one on line 7", "c", 3),
        ("BOUNDS\n UP b x -2", "line 9: .* negative upper bound", "lower", -inf),
        ("BOUNDS\n UP b x 2\n UP b x 3", "line 10: .* replaces the one on line 9", "upper", 3),
        ("BOUNDS\n UP a x 2\n UP b x 3", "line 10: only the first BOUNDS set, 'a'", "upper", 2),
        ("RHS\n a r 2\n b r 3\n r 4", "first RHS set.*and 1 more", "row_lower", 2),
        ("RANGES\n a r 2\n b r 3", "first RANGES set", "row_upper", 2),
        ("RANGES\n a obj 2", "range of N row 'obj' is ignored", "row_upper", inf),
    ],
)
def test_warnings(read_file, tail, message, attribute, value):
    with pytest.warns(InputWarning, match=message):
        problem = read_file(model(tail=tail))
    assert getattr(problem, attribute).tolist() == [value]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (model(head="OBJSENSE most"), 2, "must be MIN or MAX, not 'most'"),
        (model(head="OBJSENSE"), 2, "must be followed by one value"),
        (model(head="OBJSENCE MAX"), 2, "expected a section such as ROWS, not 'OBJSENCE'"),
        (model(head="OBJNAME r"), 2, "'r', which is not an N row"),
        (model(head="RHS"), 2, "ROWS is missing before RHS"),
        (model(rows=" X r"), 5, "unknown row type 'X'"),
        (model(rows=" G"), 5, "expected a row's type and name"),
        (model(rows=" G obj"), 5, "row 'obj' is already declared on line 4"),
        (model(columns=" x R 1"), 7, "unknown row 'R'"),
        (model(rows=" G é", columns=" x e\u0301 1"), 7, "accents in Unicode form NFC"),
        (model(columns=" x r 1 obj"), 7, "one or two pairs of row and value"),
        (model(columns=" x r 1 obj 1 r 1"), 7, "one or two pairs of row and value"),
        (model(columns=" x r -1e999"), 7, "column 'x' in row 'r' is infinite or overflows"),
        (model(columns=" x r 1e308 r 1e308"), 7, "the sum overflows"),
        (model(columns=" S1 s 'MARKER' 'SOSORG'"), 7, "special ordered sets are not supported"),
        (model(columns=" m 'MARKER' 'INT'"), 7, "unknown marker 'INT'"),
        (model(tail=" m 'MARKER' 'INTORG'\n x r 1"), 9, "both inside and outside"),
        (model(tail="BOUND\n UP b x 1"), 8, "unknown section 'BOUND'"),
        (model(tail="ROWS"), 8, "ROWS already began on line 3"),
        (model(tail="RHS\n s r 1 r 2"), 9, "already has another right-hand side"),
        (model(tail="RHS\n s r 1e30"), 9, "no value satisfies it"),
        (model(tail="RHS\n s obj inf"), 9, "constant is infinite"),
        (model(tail="RHS\n s r -inf\nRANGES\n s r inf"), 9, "no value satisfies it"),
        (model(tail="BOUNDS\n UP b x"), 9, "UP bound of 'x' has no value"),
        (model(tail="BOUNDS\n UP b x 1 2"), 9, "expected a bound's type"),
        (model(tail="BOUNDS\n FX b x 1e20"), 9, "no value satisfies it"),
        (model(tail="BOUNDS\n SC b x 1"), 9, "semi-continuous columns are not supported"),
        (model(tail="SOS\n S1 s"), 8, "special ordered sets are not supported"),
        (model(tail="INDICATORS\n IF r x 1"), 8, "indicator constraints are not supported"),
        (model(tail="QCMATRIX r\n x x 1e999"), 8, "infinite or overflows"),
        (model(tail="CSECTION k 0 PEXP\n x"), 8, "only QUAD and RQUAD"),
        (model() + model(), 12, "ROWS comes after ENDATA"),
        (model().removesuffix("ENDATA\n"), 8, "ends before ENDATA"),
        (FIXED.replace(" 6.", "six"), 19, "'six' is not a number"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_refusals(read_file, text, line, cause):
    with pytest.raises(InputError, match=rf"model\.mps, line {line}: .*{re.escape(cause)}"):
        read_file(text)


@pytest.mark.parametrize("word", ["nan", "1,5", "1e", "1e+", ".", "-", "1.2.3", "0x10", "1_0", "٣"])
def test_what_is_not_a_number(read_file, word):
    with pytest.raises(InputError, match=f"line 7: '{re.escape(word)}' is not a number"):
        read_file(model(columns=f" x r {word}"))


def test_numbers_are_rounded_as_python_rounds_them(read_file):
    rng = random.Random(0)
    words = ["9007199254740993", "1e23", "4.9e-324", "1e-999", "0e999", "0." + "0" * 400 + "1e401"]
    for _ in range(5000):
        digits = str(rng.randrange(10 ** rng.randint(1, 22)))
        point = rng.randint(0, len(digits))
        power = rng.choice(["", f"{rng.choice('eEdD')}{rng.randint(-30, 30):+}"])
        words.append(f"{rng.choice(['', '+', '-'])}{digits[:point]}.{digits[point:]}{power}")
    problem = read_file(model(columns="\n".join(f" x{i} obj {w}" for i, w in enumerate(words))))
    assert problem.c.tolist() == [float(word.lower().replace("d", "e")) for word in words]


def test_quoted_text_is_escaped_and_clipped(read_file):
    with pytest.raises(InputError) as caught:
        read_file(model(columns=f" x \x1b[2J\u202e{'a' * 1000} 1"))
    assert str(caught.value).endswith(rf"unknown row '\x1b[2J\u202e{'a' * 55}...'")


@pytest.mark.parametrize(
    "original", [FREE, FIXED, FREE_QP, FIXED_QP], ids=["free", "fixed", "free-qp", "fixed-qp"]
)
def test_mutated_files_are_read_or_refused(read_file, original):
    assert_mutants_are_read_or_refused(read_file, original, "model.mps", [b"$", b"\nOBJNAME\n"])
