"""Conic programs in CBF and SeDuMi files, and at the command line."""

import gzip
import json
import re
from math import e, sqrt

import numpy as np
import pytest
import scipy.io

import ipm
from ipm.cli import main
from ipm.cones import Exponential, Nonnegative, Power, SecondOrder, Semidefinite, Zero
from tests.ipm.formats.models import assert_mutants_are_read_or_refused

HEAD = "# a comment\nVER\n3\n\nOBJSENSE\nMIN\n\n"
DISC = HEAD + "VAR\n3 1\nQ 3\nCON\n2 1\nL= 2\nOBJACOORD\n1\n0 1\n"
DISC += "ACOORD\n2\n0 1 1\n1 2 1\nBCOORD\n2\n0 -3\n1 -4\n"


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "model.cbf").write_text(text)
        return ipm.read(tmp_path / "model.cbf")

    return read


def optimum(problem):
    result = ipm.solve(problem)
    assert result.status == "optimal"
    return pytest.approx(result.objective, abs=1e-6, rel=1e-6)


def test_rows_are_those_of_con_and_then_var(read):
    problem = read(
        HEAD + "VAR\n4 2\nF 1\nEXP 3\nCON\n4 3\nL- 1\nF 1\nQR 2\nOBJBCOORD\n7\n"
        "BCOORD\n4\n0 1\n1 2\n2 3\n3 4\nINT\n1\n2\n"
    )
    assert problem.cones == [Nonnegative(1), SecondOrder(2), Exponential()]
    rows = problem.b - problem.A @ [10, 20, 30, 40]
    assert rows == pytest.approx([-1, 7 / sqrt(2), -1 / sqrt(2), 40, 30, 20])
    assert (problem.offset, problem.integer.tolist()) == (7, [False, False, True, False])


@pytest.mark.parametrize(
    ("cone", "weights", "others", "least"),
    [
        ("QR", [], [2, 6], 9),
        ("EXP", [], [2, 2], 2 * e),
        ("EXP*", [], [2, -2], 2 / e**2),
        ("@0:POW", [1, 3], [1, 2], 16),
        ("@0:POW*", [1, 3], [0.75, 2], 4),
        ("@0:POW", [1, 1], [5, 3, 4], 5),
        ("@0:POW", [1, 2, 1], [2, 4, -4], 16),
        ("@0:POW", [1, 2, 1, 1], [1, 5, 25, 3, 4], 25),
        ("@0:POW*", [1, 2, 1], [1, 1, 4], 4),
        ("@0:POW", [2], [3, 4], 5),
        ("@0:POW", [1, 1], [3], 0),
        ("SVECPSD", [], [sqrt(2), 2 * sqrt(2), 1, 0, 4], 2),
    ],
)
def test_least_first_entry_of_a_cone(read, cone, weights, others, least):
    size = len(others) + 1
    lines = [f"{cone[3:]}CONES", f"1 {len(weights)}", len(weights), *weights] if weights else []
    lines += ["VAR", "1 1", "F 1", "CON", f"{size} 1", f"{cone} {size}", "OBJACOORD", 1, "0 1"]
    lines += ["ACOORD", 1, "0 0 1", "BCOORD", size - 1]
    lines += [f"{k} {value}" for k, value in enumerate(others, 1)]
    assert least == optimum(read(HEAD + "\n".join(map(str, lines))))


def test_matrix_variables_and_constraints(read):
    # The least eigenvalue of [[2, 1], [1, 2]] is 1, and the greatest of [[0, 3], [3, 0]] is 3.
    text = HEAD + "PSDVAR\n2\n1\n2\nVAR\n1 1\nF 1\nPSDCON\n1\n2\nCON\n1 1\nL= 1\n"
    text += "OBJFCOORD\n4\n0 0 0 1\n1 0 0 2\n1 1 0 1\n1 1 1 2\nOBJACOORD\n1\n0 1\n"
    text += "FCOORD\n2\n0 1 0 0 1\n0 1 1 1 1\nBCOORD\n1\n0 -1\n"
    text += "HCOORD\n2\n0 0 0 0 1\n0 0 1 1 1\nDCOORD\n1\n0 1 0 -3\n"
    assert optimum(read(text)) == 4


def test_a_compressed_file_is_known_by_its_content(tmp_path):
    (tmp_path / "model").write_bytes(gzip.compress(DISC.replace("\n", "\r\n").encode()))
    assert ipm.read(tmp_path / "model").cones == [Zero(2), SecondOrder(3)]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("VER\n3", "VER\n9", "line 3: VER: the version is 9"),
        ("VER\n3", "", "line 4: expected VER first"),
        ("MIN", "0", "line 6: OBJSENSE: expected MIN or MAX"),
        ("Q 3", "Q 4", "line 10: VAR: the cone 'Q 4' runs past the 3 entries"),
        ("Q 3", "Q 2", "line 9: VAR: there are 3 entries, but the cones take 2"),
        ("Q 3", "ONENORM 3", "line 10: VAR: the cone 'ONENORM 3' is not supported"),
        ("Q 3", "@0:POW 3", "POWCONES lists 0 cones"),
        ("L= 2", "EXP 2", "line 13: CON: the cone 'EXP 2' needs the size 3"),
        ("3 1\nQ 3", "9000000000 1\nQ 9000000000", "line 9: VAR: 9000000000 entries are too many"),
        ("CON", "PSDCON\n1\n1000000\nCON", "too many"),
        ("ACOORD\n2", "ACOORD\n9000000000", "line 18: ACOORD: the count is 9000000000, but 2"),
        ("1 2 1", "\n1 3 1", "line 21: ACOORD: the index in VAR is 3"),
        ("1 2 1", "0.5 2 1", "line 20: ACOORD: the index in CON is 0.5"),
        ("1 2 1", "1 2 nan", "line 20: ACOORD: expected 3 finite numbers"),
        ("1 2 1", "1 2", "line 20: ACOORD: expected 3 finite numbers"),
        ("BCOORD", "ACOORD", "line 21: ACOORD is stated twice, first in line 17"),
        ("BCOORD", "XCOORD", "line 21: unknown keyword 'XCOORD'"),
    ],
)
def test_an_error_names_its_line(read, old, new, message):
    with pytest.raises(ipm.InputError, match=re.escape(message)):
        read(DISC.replace(old, new))


def test_repeats_and_changes_warn(read):
    with pytest.warns(ipm.InputWarning, match="repeated coordinates"):
        assert read(DISC.replace("1 -4", "0 -4")).b[0] == -7
    with pytest.warns(ipm.InputWarning, match="CHANGE"):
        assert read(DISC + "CHANGE\nBCOORD\n1\n0 1\n").b[0] == -3


def test_a_written_problem_reads_back(tmp_path):
    cones = [Zero(1), Exponential(), Power(0.3), Nonnegative(2), SecondOrder(2), Semidefinite(3)]
    data = np.random.default_rng(0).normal(size=(18, 3))
    c, A, b = data[0, :2], data[1:, :2], data[1:, 2]
    given = ipm.ConicProgram(c, A, b, cones, offset=2, maximize=True, integer=[False, True])
    ipm.write(given, tmp_path / "model.cbf.gz")
    back = ipm.read(tmp_path / "model.cbf.gz")
    assert (back.cones, back.offset, back.maximize) == (cones, 2, True)
    assert (back.c.tolist(), back.integer.tolist()) == (c.tolist(), [False, True])
    np.testing.assert_allclose(np.c_[back.A.toarray(), back.b], data[1:], rtol=1e-15)


def test_an_lp_is_written_and_a_qp_refused(tmp_path):
    ipm.write(ipm.LP([1, 2, -1], [[1, 1, 0]], 3, 3, upper=[2, np.inf, 1]), tmp_path / "lp.cbf")
    assert optimum(ipm.read(tmp_path / "lp.cbf")) == 3
    with pytest.raises(ipm.InputError, match="quadratic objective"):
        ipm.write(ipm.QP([[1]], [1]), tmp_path / "qp.cbf")


def test_sedumi_cones(tmp_path):
    fixed = {0: -1, 3: 3, 4: 4, 6: 2, 7: 6, 9: 2, 11: 1}
    c = np.isin(range(12), [0, 1, 2, 5, 8]) * 1.0
    fields = {"A": np.eye(12)[[*fixed]], "b": [*fixed.values()], "c": c}
    cones, path = {"f": 1, "l": 1, "q": 3, "r": 3, "s": 2}, tmp_path / "model.mat"
    scipy.io.savemat(path, fields | {"K": cones})
    assert optimum(ipm.read(path)) == -1 + 5 + 9 + 4
    for change, message in ({"q": [3, 2]}, "5 in K.q"), ({"r": [2, 1]}, r"K.r\(2\) is 1"):
        scipy.io.savemat(path, fields | {"K": cones | change})
        with pytest.raises(ipm.InputError, match=message):
            ipm.read(path)


@pytest.mark.parametrize("name", ["solution.json", "solution.csv"])
def test_solve_saves_a_solution_and_starts_from_it(read, tmp_path, capsys, name):
    problem, saved = read(DISC + "INT\n1\n0\n"), str(tmp_path / name)
    command = ["solve", str(tmp_path / "model.cbf"), "-q", "--json"]
    assert main(command) != 0
    assert "--relax" in capsys.readouterr().err
    for flag in "-o", "--start":
        assert main([*command, "--relax", flag, saved]) == 0
        assert json.loads(capsys.readouterr().out)["objective"] == pytest.approx(5)
    start = ipm.read_start(problem, saved)
    assert start.x == pytest.approx([5, 3, 4])
    assert problem.c + problem.A.T @ start.y == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("flag", ["--sensitivity", "--explain"])
def test_flags_that_need_an_lp_are_refused(read, tmp_path, capsys, flag):
    read(DISC)
    assert main(["solve", str(tmp_path / "model.cbf"), flag]) != 0
    assert f"conic program, which does not support {flag}" in capsys.readouterr().err


def test_mutated_files_are_read_or_refused(read_file):
    keywords = [b"PSDVAR", b"HCOORD", b"INT", b"QR", b"EXP", b"@0:POW", b"99999999999", b"-1"]
    assert_mutants_are_read_or_refused(read_file, DISC, "model.cbf", keywords)
