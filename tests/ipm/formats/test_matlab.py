"""MATLAB's .mat files."""

import gzip
import io
import random
import warnings
from math import inf

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

from ipm.errors import InputError, InputWarning
from ipm.formats import loading
from ipm.formats.matlab import _unpack, reader

pytestmark = pytest.mark.filterwarnings("error")

A = np.array([[1.0, 2, 0], [0, 3, 4]])
STANDARD = {"A": A, "b": [5, 6], "c": [7, 8, 9]}
LINPROG = {"f": [7, 8, 9], "Aineq": A[:1], "bineq": 5, "Aeq": sp.csc_array(A[1:]), "beq": 6}
AUX = {"c": [7, 8, 9], "lo": [0, -inf, 1], "hi": [inf, 1e308, 2], "z0": 1.5}
SUITESPARSE = {"Problem": {"name": "a/b", "id": 1, "A": sp.csc_array(A), "b": [5, 6], "aux": AUX}}


def saved(variables, **options):
    scipy.io.savemat(file := io.BytesIO(), variables, **options)
    return file.getvalue()


@pytest.fixture
def read_variables(read_file, monkeypatch):
    """A sound file needs no process of its own."""
    monkeypatch.setattr(reader, "_unpacked", _unpack.outcome)
    return lambda variables, **options: read_file(saved(variables, **options), "a.mat")


def bounds(problem):
    assert problem.c.tolist() == [7, 8, 9] and np.array_equal(problem.A.toarray(), A)
    sides = problem.row_lower, problem.row_upper, problem.lower, problem.upper
    return [side.tolist() for side in sides]


@pytest.mark.parametrize(
    "options", [{"format": "4"}, {"do_compression": True, "oned_as": "column"}]
)
@pytest.mark.parametrize("matrix", [A, A.astype(np.uint8), sp.csc_array(A)])
def test_standard_form(read_variables, matrix, options):
    problem = read_variables(STANDARD | {"A": matrix}, **options)
    assert bounds(problem) == [[5, 6], [5, 6], [0, 0, 0], [inf, inf, inf]]


@pytest.mark.parametrize("names", ["lb ub", "LB UB", "lo hi", "l u", "lbounds ubounds"])
def test_bounds_by_their_usual_names(read_variables, names):
    stated = dict(zip(names.split(), [-1, sp.csc_array([[0], [1e32], [2]])], strict=True))
    assert bounds(read_variables(STANDARD | stated))[2:] == [[-1, -1, -1], [0, inf, 2]]


def test_linprog_has_inequalities_and_free_columns(read_variables):
    free = [[-inf] * 3, [inf] * 3]
    assert bounds(read_variables(LINPROG)) == [[-inf, 6], [5, 6], *free]
    loose = {"f": [7, 8, 9], "A": A, "b": [5, inf], "Aeq": [], "beq": [], "H": 0 * A}
    assert bounds(read_variables(loose)) == [[-inf, -inf], [5, inf], *free]
    struct = LINPROG | {"lb": [0, 1, 2], "ub": [], "intcon": [], "solver": "linprog"}
    assert bounds(read_variables({"p": struct | {"options": {"a": 1}}}))[2] == [0, 1, 2]
    with pytest.warns(InputWarning, match="no lb, so the columns are free"):
        assert bounds(read_variables({"c": [7, 8, 9], "Aeq": A, "beq": [5, 6]}))[2:] == free


def test_a_table_of_costs_is_read_by_columns(read_variables):
    assert read_variables({"f": [[1, 2], [3, 4]]}).c.tolist() == [1, 3, 2, 4]


def test_suitesparse_through_a_process_and_by_content(read_file):
    problem = read_file(gzip.compress(saved(SUITESPARSE)), "model")
    assert bounds(problem) == [[5, 6], [5, 6], [0, -inf, 1], [inf, inf, 2]]
    assert problem.offset == 1.5


def test_sedumi_with_linear_cones(read_variables):
    problem = read_variables(
        {"At": A.T, "b": [5, 6], "c": [7, 8, 9], "K": {"f": 1, "l": 2, "q": 0}}
    )
    assert bounds(problem)[2] == [-inf, 0, 0]


def test_other_variables_are_named_in_a_warning(read_variables):
    with pytest.warns(InputWarning, match="a.mat: not read as part of the problem: 'low', 'U'$"):
        read_variables(STANDARD | {"low": 1, "U": A, "x0": 1, "nothing": []})


def test_a_binary_file_has_no_limit_on_lines(read_variables):
    assert len(read_variables({"f": np.zeros(loading.MAX_LINE // 2)}).c) == loading.MAX_LINE // 2


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({}, "no costs.* holds nothing"),
        ({"Problem": {"A": A}}, "no costs.*'Problem.A'"),
        ({"p": STANDARD, "q": LINPROG}, "several problems, in 'p', 'q'"),
        ({"c": [1]}, "no matrix A"),
        ({"c": [7, 8, 9], "A": A}, "there is A, but no right-hand side b"),
        (LINPROG | {"Aeq": []}, "there is beq, but no matrix Aeq"),
        (STANDARD | {"A": A.T}, "A is 3 × 2, but b has 2 entries and c has 3"),
        (STANDARD | {"A": np.ones((2, 3, 2))}, "A is 2 × 3 × 2"),
        (STANDARD | {"ub": [1, 2]}, "ub has 2 entries, but there are 3 columns"),
        (LINPROG | {"lb": 0}, "lb has 1 entries"),
        (STANDARD | {"z0": [1, 2]}, "z0 must be one number"),
        (STANDARD | {"f": [1, 2, 3]}, "c and f are two names"),
        (STANDARD | {"b": [5, inf]}, r"b\[1\] is inf"),
        (STANDARD | {"c": [np.nan, 1, 1]}, r"c\[0\] is nan"),
        (STANDARD | {"A": A * 1j}, "A must hold real numbers"),
        (STANDARD | {"c": "abc"}, "c must hold numbers, but is text"),
        (STANDARD | {"b": np.array([5, 6], object)}, "b must hold numbers, but is a cell array"),
        (LINPROG | {"H": sp.eye_array(3)}, "H states a quadratic objective"),
        ({"p": LINPROG | {"intcon": 1}}, "p.intcon states integer columns"),
        (STANDARD | {"sense": "<<"}, "sense states senses for the rows"),
        (STANDARD | {"rl": [0, 0]}, "rl states bounds on the rows"),
        (STANDARD | {"K": {"xcomplex": 3}}, "K.xcomplex is not supported"),
        (STANDARD | {"K": {"l": 2}}, "0 free and 2 nonnegative columns, but there are 3"),
    ],
)
def test_what_is_refused(read_variables, variables, message):
    with pytest.raises(InputError, match=rf"a\.mat: .*{message}"):
        read_variables(variables)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM", "version 7.3 .* -v7"),
        (b"# Created by Octave 9\n", "Octave's text files .* -v7"),
        (b"1 2 3\n", "not a .mat file"),
        (saved(STANDARD)[:-9], "damaged or cut short"),
        # The type of A's numbers, which SciPy looks up in a table without checking it.
        (saved(STANDARD).replace(b"\x09\0\0\0\x30", b"\0\0\0\0\x30"), "damaged or cut short"),
    ],
    ids=["empty", "7.3", "octave", "text", "cut", "crash"],
)
def test_what_is_no_sound_file(read_file, content, message):
    with pytest.raises(InputError, match=message):
        read_file(content, "a.mat")


def test_mutated_fields_are_read_or_refused(read_variables):
    rng, tries, refused = random.Random(0), 300, 0
    names = [*STANDARD, *LINPROG, *AUX, "At", "K", "H", "aux", "Problem"]
    values = [[], 0, inf, np.nan, 1j, "a", [1, 2], [1, 2, 3], A, A.T, np.ones((1, 3, 2)), AUX]
    values += [sp.csc_array(A), sp.csc_array(A * 1j), sp.csc_array((0, 3)), {"l": A}, {"f": 3}]
    for _ in range(tries):
        changes = {rng.choice(names): rng.choice(values) for _ in range(rng.randint(1, 3))}
        try:
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                read_variables(rng.choice([STANDARD, LINPROG]) | changes)
        except InputError as error:
            assert "a.mat" in str(error) and str(error).isprintable()
            refused += 1
    assert 0 < refused < tries


def test_sedumis_matrix_may_be_transposed(read_variables):
    rows = [[1.0, 2, 3], [4, 5, 6]]
    stated = {"A": np.transpose(rows), "b": [5, 6], "c": [7, 8, 9], "K": {"l": 3}}
    assert read_variables(stated).A.toarray().tolist() == rows
