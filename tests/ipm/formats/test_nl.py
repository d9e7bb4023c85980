"""The .nl reader, on files written here. tests/ipm/cli/test_pyomo.py has Pyomo write them."""

import gzip
import random
import struct

import numpy as np
import pytest

import ipm
from ipm.errors import InputError, InputWarning
from ipm.formats.nl.algebra import Graph
from tests.ipm.formats.models import assert_mutants_are_read_or_refused
from tests.ipm.formats.nl_models import RECORDS, SAMPLE, header, nl_text

pytestmark = pytest.mark.filterwarnings("error")
inf = np.inf


def assert_is_sample(problem):
    assert problem.maximize and problem.offset == -9
    assert problem.Q.toarray().tolist() == [[-2, -4, 0], [-4, -8, 0], [0, 0, 0]]
    assert problem.c.tolist() == [7, 12, 2]
    assert problem.A.toarray().tolist() == [[1, 1, 0], [1, 2, 1], [0, 0, 1]]
    assert problem.row_lower.tolist() == [0, -inf, 1]
    assert problem.row_upper.tolist() == [3, 13, 1]
    assert problem.lower.tolist() == [0, -inf, -1]
    assert problem.upper.tolist() == [inf, inf, 5]


def binary(order):
    data = header("b", 3, 3, 1, nonzeros=(4, 2), defined=1, arithmetic=1 + (order == ">")).encode()
    for record in RECORDS:
        for field in record:
            if isinstance(field, bytes):
                data += struct.pack(order + "i", len(field)) + field
            elif isinstance(field, str):
                data += field.encode()
            else:
                kind = "d" if isinstance(field, float) else "h" if record[0] == "s" else "i"
                data += struct.pack(order + kind, field)
    return data


@pytest.mark.parametrize("name", ["model.nl", "MODEL.NL", "model"])
@pytest.mark.parametrize(
    "content",
    [
        SAMPLE.encode(),
        SAMPLE.replace("\n", "\t# note\r\n").encode("utf-8-sig"),
        gzip.compress(SAMPLE.rstrip().encode()),
        binary("<"),
        binary(">"),
    ],
    ids=["text", "windows", "gzip", "little-endian", "big-endian"],
)
def test_every_form(read_file, content, name):
    assert_is_sample(read_file(content, name))


@pytest.mark.parametrize(
    ("expression", "function"),
    [
        ("o2 v0 v1", lambda x, y: x * y),
        ("o5 o1 v0 o2 n3 v1 n2", lambda x, y: (x - 3 * y) ** 2),
        ("o77 o0 v0 l4", lambda x, y: (x + 4) ** 2),
        ("o76 o16 v1 s2", lambda x, y: y**2),
        ("o3 o2 o0 v0 n1 o1 n2 v1 n4", lambda x, y: (x + 1) * (2 - y) / 4),
        ("o54 3 o5 v0 n1 o5 v1 n0 o78 n2 n3", lambda x, y: x + 9),
        ("o2 o39 n9 o2 o11 2 n5 n2 o77 v0", lambda x, y: 6 * x**2),
        ("o2 o2 n0 v0 o77 v1", lambda x, y: 0),
        ("o5 o2 v0 v1 o1 n3 n2", lambda x, y: x * y),
        ("o54 0", lambda x, y: 0),
        ("n2.5", lambda x, y: 2.5),
        ("v1", lambda x, y: y),
    ],
)
def test_spellings_of_a_quadratic(read_file, expression, function):
    problem = read_file(nl_text(2, [expression]), "model.nl")
    Q = np.zeros((2, 2)) if problem.Q is None else problem.Q.toarray()
    for x in np.random.default_rng(0).normal(size=(8, 2)):
        assert x @ Q @ x / 2 + problem.c @ x + problem.offset == pytest.approx(function(*x))


def test_deep_expressions(read_file):
    size = 20_000
    nested = "o1 " * size + " ".join(f"o77 v{j}" for j in range(size)) + " n1"
    problem = read_file(nl_text(size, [nested]), "model.nl")
    assert problem.Q.diagonal().tolist() == [2] + [-2] * (size - 1) and problem.offset == -1


@pytest.mark.parametrize("squares", [False, True])
def test_a_chain_of_defined_variables_is_walked_once(read_file, monkeypatch, squares):
    """A running total used at its end, or one over a single column used at every step."""
    size, visits = 2000, []

    class Counting(dict):
        def __getitem__(self, node):
            visits.append(len(terms := super().__getitem__(node)))
            return terms

    def counting_init(self, columns, init=Graph.__init__):
        init(self, columns)
        self._sums = Counting()

    monkeypatch.setattr(Graph, "__init__", counting_init)
    chain = ["v0"] + [f"o0 v{size + k - 1} v{0 if squares else k}" for k in range(1, size)]
    steps = f"o54 {size} " + " ".join(f"o77 o1 v{size + k} n1" for k in range(size))
    problem = read_file(nl_text(size, [steps if squares else f"v{2 * size - 1}"], chain), "a.nl")
    if squares:
        assert problem.Q[0, 0] == 2 * sum(k**2 for k in range(size + 1))
    else:
        assert (problem.c == 1).all()
    assert sum(visits) < 50 * size


def test_objectives(read_file):
    none = read_file(nl_text(2, []), "model.nl")
    assert type(none) is ipm.LP and not none.c.any()
    assert read_file(nl_text(0, ["n3"]), "model.nl").offset == 3
    with pytest.warns(InputWarning, match="2 objectives; the first is used"):
        assert read_file(nl_text(2, ["v1", "o41 v0"]), "model.nl").c.tolist() == [0, 1]


def test_names(read_file, tmp_path):
    (tmp_path / "model.row").write_text("a\nb['x y']\nc\nprofit\n")
    (tmp_path / "model.col").write_text("x\ny\n")
    with pytest.warns(InputWarning, match="'model.col' is not used: it has 2 names, but needs 3"):
        problem = read_file(SAMPLE, "model.nl")
    assert (problem.row_names, problem.column_names) == (["a", "b['x y']", "c"], None)


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("o0 v0 o44 v1", "line 14: the objective uses exp"),
        ("o2 v0 o77 v1", "product of degree 3"),
        ("o5 v0 n0.5", r"uses \^0.5"),
        ("o5 n2 v0", "variable exponent"),
        ("o3 n1 v0", "division by a variable"),
        ("o3 v0 n0", "cannot be evaluated"),
        ("o35 o22 v0 n1 v0 v1", "uses <"),
        ("o64 2 n-1 n0 n1 v0", "piecewise-linear"),
        ("o2 n1e300 o2 n1e300 v0", "must be finite"),
        ("o99 v0", "line 12: the operator o99 is not known"),
        ("v2", "variable 2 is not defined"),
        ("nNaN", "NaN"),
    ],
)
def test_refused_expressions(read_file, expression, message):
    with pytest.raises(InputError, match=message):
        read_file(nl_text(2, [expression]), "model.nl")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("C2\nn0.0", "C2\no2\nv0\nv1", "row 'R2' is"),
        ("4 1.0", "5 1 2", "complementarity"),
        ("priority", "sosno", "SOS"),
        ("C2\n", "L0\n", "logical"),
        ("C2\n", "F0 1 -1 gamma\n", "imported functions, such as 'gamma'"),
        ("C2\n", "C1\n", "segment C1 is stated twice"),
        ("C2\n", "C3\n", "there is no constraint 3"),
        ("4 1.0", "4 1,0", "expected a number, not '1,0'"),
        (" 3 3 1", " 3000000000 3 1", "line 2: the file is too short"),
        ("g3", "z3", "write gSTUB"),
    ],
)
def test_refused_segments(read_file, old, new, message):
    with pytest.raises(InputError, match=message):
        read_file(SAMPLE.replace(old, new), "model.nl")


def test_a_file_cut_short_is_refused(read_file):
    lines, packed = SAMPLE.encode().splitlines(keepends=True), binary("<")
    cuts = [b"".join(lines[:k]) for k in range(len(lines))]
    for cut in cuts + [packed[:k] for k in range(len(packed))]:
        with pytest.raises(InputError):
            read_file(cut, "model.nl")


def test_mutated_files_are_read_or_refused(read_file):
    keywords = [b"o54", b"o5", b"o3", b"n1e308", b"ninf", b"-1", b"9" * 30, b"v3"]
    assert_mutants_are_read_or_refused(read_file, SAMPLE, "model.nl", keywords)


def test_mutated_binary_files_are_read_or_refused(read_file):
    rng, accepted = random.Random(0), 0
    for _ in range(500):
        mutant = bytearray(binary("<"))
        mutant[rng.randrange(len(mutant))] = rng.randrange(256)
        try:
            read_file(bytes(mutant), "model.nl")
            accepted += 1
        except InputError as error:
            assert "model.nl" in str(error) and str(error).isprintable()
    assert 0 < accepted < 500


def test_a_product_with_too_many_terms_is_refused(read_file):
    text = nl_text(30_000, ["o77 o54 30000 " + " ".join(f"v{j}" for j in range(30_000))])
    with pytest.raises(InputError, match=r"gives 9\.0e\+08 terms"):
        read_file(text, "model.nl")
