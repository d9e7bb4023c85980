import numpy as np
import pytest

import ipm
from ipm.formats.solution import write_solution
from tests.ipm.formats.models import assert_mutants_are_read_or_refused
from tests.problems import planted_lp

inf = np.inf


def model(rows=("less", "more", "range"), columns=("x", "y", "z", "free")):
    bounds = [-inf, 1, 0], [9, inf, 5], [0, 0, 0, -inf], [inf, inf, 2, inf]
    return ipm.LP([1, 1, 1, 0], np.eye(3, 4), *bounds, row_names=rows, column_names=columns)


BASIS = ipm.Basis(["upper", "basic", "lower"], ["basic", "basic", "upper", "zero"])


def states(basis):
    return basis.rows.tolist(), basis.columns.tolist()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "start"


def test_what_is_written(path):
    ipm.write_basis(model(), BASIS, path)
    lines = (
        "NAME          BASIS",
        " XU x         less",
        " XL y         range",
        " UL z         _dummy_",
    )
    assert path.read_text() == "\n".join(lines) + "\nENDATA\n"


@pytest.mark.parametrize(
    "text",
    [
        "NAME\n XL x less\n XL y range\n UL z\n LL free\nENDATA",  # the slack's side
        "NAME a VALUES\n XU x    less   9.\n XL y range 1e-3\n UL z   _dummy_   2.\nENDATA\n",
        "\ufeff* note\r\n\r\nxu\tx\tless\r\nxl\ty\trange $ why\r\nul\tz\r\nendata\r\n",
    ],
)
def test_other_conventions(path, text):
    path.write_bytes(text.encode())
    assert states(ipm.read_basis(model(), path)) == states(BASIS)


@pytest.mark.parametrize(
    "names",
    [
        (("a b", "b", "c  d"), ("a", "a b", "a 1", "é")),
        (("a long row name", "b", "$ r"), ("a long column name", "ENDATA", "* 2", "a")),
        (None, None),
    ],
)
def test_names_read_back(path, names):
    ipm.write_basis(model(*names), BASIS, path)
    assert states(ipm.read_basis(model(*names), path)) == states(BASIS)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "start: the file is empty"),
        ("NAME\n XU x less\n", "line 2: the file ends before ENDATA"),
        ("NAME\nROWS\n", "line 2: a basis has .* starts with 'ROWS'"),
        ("NAME\n XU x\nENDATA", "line 2: XU takes a column and a row, not 'x'"),
        (" UL x\n XU x less\nENDATA", "line 2: column 'x' is stated twice, first in line 1"),
        (" XU p q\nENDATA", "line 1: the problem has no column 'p', nor any other"),
        ('{\n"format": }', "line 2: this is not valid JSON"),
        ("[" * 100_000, "nested too deeply"),
        ('{"status": "optimal"}', "not a solution from --output"),
        ('{"format": "ipmkit-solution", "version": 2}', "the version is '2'"),
        ('{"format": "ipmkit-solution", "version": 1}', '"columns" must be a list'),
        ("kind,name,value\ncolumn,x,abc", "line 2: the value of column 'x' is 'abc', not a number"),
        ("kind,name,value\ncolumn,x,1,5", "line 2: the line has 4 cells"),
        ("value,name,kind\n1,less,row", "line 2: row 'less' has no dual"),
        ("kind,name,value,basis\ncolumn,x,1,up", "line 2: the basis of column 'x' is 'up'"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_files(path, text, message):
    path.write_text(text)
    with pytest.raises(ipm.InputError, match=message):
        ipm.read_start(model(), path)


def test_names_with_their_spaces_dropped(path):
    path.write_text(" XU x1 less\n XL y range\n UL z\nENDATA")
    problem = model(columns=("x 1", "y", "z", "free"))
    assert states(ipm.read_basis(problem, path)) == states(BASIS)


def test_what_cannot_be_written(path):
    for problem, basis, message in (
        (model(), None, "crossover=True"),
        (ipm.LP([1]), BASIS, "the problem has 0 and 1"),
        (model(), ipm.Basis(["basic"] * 3, BASIS.columns), "2 basic columns for 0 nonbasic rows"),
        (model(("a\nb", "c", "d")), BASIS, "would not read back"),
    ):
        with pytest.raises(ipm.InputError, match=message):
            ipm.write_basis(problem, basis, path)
    assert not path.exists()


def test_a_spreadsheets_csv(path):
    path.write_text(
        "kind;name;value;dual;ray\nformat;ipmkit-solution;1;;\n;;;;\n"
        "column;y;1,5;0;\ncolumn;z;nan;0;\nrow;more;1;-2,5;\n"
    )
    start = ipm.read_start(model(), path)
    assert (start.x.tolist(), start.y.tolist()) == ([0, 1.5, 0, 0], [0, -2.5, 0])
    assert start.basis is None


def part(problem, rows, columns):
    return ipm.LP(
        problem.c[columns],
        problem.A[rows][:, columns],
        problem.row_lower[rows],
        problem.row_upper[rows],
        problem.lower[columns],
        problem.upper[columns],
        maximize=problem.maximize,
        row_names=[f"=r {i}" for i in rows],
        column_names=[f"c\\{j}" for j in columns],
    )


def save(problem, result, path):
    if path.suffix == ".bas":
        ipm.write_basis(problem, result.basis, path)
    else:
        write_solution(problem, result, path)


@pytest.mark.parametrize("suffix", [".bas", ".csv", ".json"])
@pytest.mark.parametrize("seed", range(4))
def test_a_reordered_problem_needs_no_step(path, suffix, seed):
    whole, path = planted_lp(seed)[0], path.with_suffix(suffix)
    first = part(whole, np.arange(12), np.arange(18))
    result = ipm.solve(first, crossover=True)
    save(first, result, path)
    second = part(whole, np.arange(12)[::-1], np.arange(18)[::-1])
    again = ipm.solve(second, start=ipm.read_start(second, path))
    assert (again.iterations, again.pivots) == (0, 0)
    assert again.x[::-1] == pytest.approx(result.x)


@pytest.mark.parametrize(
    ("suffix", "crossover"), [(".bas", True), (".csv", True), (".csv", False), (".json", False)]
)
def test_added_and_removed_rows_and_columns(path, suffix, crossover):
    rng, path = np.random.default_rng(0), path.with_suffix(suffix)
    whole = ipm.LP(rng.random(14), rng.random((10, 14)), row_upper=1, upper=0.2, maximize=True)
    first = part(whole, np.arange(7), np.arange(11))
    result = ipm.solve(first, crossover=crossover)
    save(first, result, path)
    second = part(whole, np.arange(9, 2, -1), np.arange(13, 3, -1))
    with pytest.warns(ipm.InputWarning, match="the problem has no .* it is left out"):
        start = ipm.read_start(second, path)
    if suffix != ".bas":
        assert start.x.tolist() == [0, 0, 0, *result.x[:3:-1]]
        assert start.y.tolist() == [0, 0, 0, *result.y[:2:-1]]
    again = ipm.solve(second, start=start)
    assert again.objective == pytest.approx(ipm.solve(second).objective)
    assert (again.iterations == 0) == crossover


@pytest.mark.parametrize("name", ["start.bas", "start.csv", "start.json"])
def test_a_mutated_start_is_read_or_refused(tmp_path, name):
    problem, path = model(), tmp_path / name
    if name.endswith(".bas"):
        ipm.write_basis(problem, BASIS, path)
    else:
        write_solution(problem, ipm.solve(problem, crossover=True), path)

    def read(content, _):
        path.write_bytes(content)
        ipm.read_start(problem, path)

    # The mutations replace words, so blanks make each cell a word.
    original = path.read_text().replace(",", " , ")
    keywords = [b"XU", b"BS", b'"', b",", b"[]", b"{}", b"[1]", b"null", b"true"]
    assert_mutants_are_read_or_refused(read, original, name, keywords)
