"""Quadratic rows and cones in files, against optima and duals that are known in closed form."""

import json
from math import sqrt

import numpy as np
import pytest
import scipy.sparse as sp

import ipm
from ipm.formats.solution import write_solution
from ipm.formats.squares import IndefiniteError, Triplets, squares


def approx(expected):
    return pytest.approx(expected, rel=1e-4, abs=1e-6)


@pytest.fixture
def read(tmp_path):
    def read(text, suffix):
        (path := tmp_path / f"model.{suffix}").write_text(text.replace(";", "\n") + "\n")
        return ipm.read(path)

    return read


def solved(problem):
    result = ipm.solve(problem, threads=1)
    assert result.status == "optimal"
    return problem.stated_result(result)


def lp(objective, rows, bounds="x free;y free"):
    return f"{objective};Subject To;{rows};Bounds;{bounds};End"


@pytest.mark.parametrize(
    ("objective", "rows", "optimum", "duals"),
    [
        ("Max;x + y", "q: [ x^2 + y^2 ] <= 2", 2, [0.5]),
        ("Min;x + y", "q: [ x^2 + y^2 ] <= 2", -2, [-0.5]),
        ("Min;x + y", "q: - [ x^2 + y^2 ] >= -2", -2, [0.5]),
        ("Min;x + y", "q: 2 >= x^2 + y^2", -2, [-0.5]),
        ("Max;x + y", "q: 0 <= [ x^2 + y^2 ] <= 2", 2, [0.5]),
        ("Max;x + y", "q: [ x^2 + y^2 ] <= 1.8e7", 6000, [1 / 6000]),
        ("Max;x + y", "q: [ 1e-9 x^2 + 1e-9 y^2 ] <= 2e-9", 2, [5e8]),
        ("Max;x + y", "q: [ x^2 + x * y + y^2 ] <= 3", 2, [1 / 3]),
        ("Max;x + y", "q: [ x^2 + 2 x * y + y^2 ] <= 4", 2, [0.25]),
        ("Max;x", "q: -2000 x + [ x^2 + y^2 ] <= -999999", 1001, [0.5]),
        ("Max;x", "q: x + [ 1e-9 x^2 + y^2 ] <= 1", 1, [1]),
        ("Min;y", "a: x = 3;q: y >= [ x^2 ]", 9, [6, 1]),
        ("Min;y", "a: x = 3;q: - y + [ x^2 ] <= 0", 9, [6, -1]),
        ("Min;- 8 x + [ 2 x^2 ] / 2", "q: [ x^2 + y^2 ] <= 1;a: y <= 5", -7, [-3, 0]),
    ],
)
def test_convex_rows(read, objective, rows, optimum, duals):
    result = solved(read(lp(objective, rows), "lp"))
    assert result.objective == pytest.approx(optimum, rel=1e-7)
    assert result.y == approx(duals)


@pytest.mark.parametrize(
    ("objective", "row", "bounds", "optimum", "dual"),
    [
        ("t", "[ x^2 + y^2 - t^2 ] <= 0", "x = 3;y = 4", 5, -0.1),
        ("- t", "[ x^2 + y^2 - t^2 ] <= 0", "x = 3;y = 4;-inf <= t <= 0", 5, -0.1),
        ("u + v", "[ x^2 - 2 u * v ] <= 0", "x = 2", sqrt(8), -1 / sqrt(8)),
        ("u + v", "[ u * v ] >= 4", "", 4, 0.5),
    ],
)
def test_rows_that_are_cones(read, objective, row, bounds, optimum, dual):
    result = solved(read(lp(f"Min;{objective}", f"q: {row}", bounds), "lp"))
    assert (result.objective, *result.y) == approx((optimum, dual))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("[ x^2 + y^2 ] >= 1", "is not convex"),
        ("[ x^2 + 3 x * y + y^2 ] <= 1", "is not convex"),
        ("[ x^2 - y^2 ] <= 0", "is not convex"),
        ("[ x^2 - t^2 ] <= 1", "is not convex"),
        ("[ u * v ] <= 0", "is not convex"),
        ("[ x^2 - t^2 - u^2 ] <= 0", "is not convex"),
        ("[ x^2 ] = 1", "is a quadratic equation"),
        ("1 <= [ x^2 ] <= 2", "is quadratic with two bounds"),
    ],
)
def test_a_nonconvex_row_is_named(read, row, cause):
    with pytest.raises(ipm.InputError, match=f"line 4: row 'q' {cause}"):
        read(lp("Min;x + y", f"q: {row}"), "lp")


def test_weights_that_prove_infeasibility(read):
    problem = read(lp("Min;x", "a: x + y >= 4;q: [ x^2 + y^2 ] <= 2"), "lp")
    result = problem.stated_result(ipm.solve(problem, threads=1))
    assert result.status == "infeasible"
    a, q = result.ray
    assert a > 0 > q
    assert -(a**2) / (2 * q) < 4 * a + 2 * q  # the most that the weighted rows can reach


MPS = "ROWS; N cost; N idle; L q;COLUMNS; x cost -1; y cost -1;RHS; rhs q 3;{};ENDATA"
CONES = "ROWS; N cost;COLUMNS; t cost 1; u cost 0; x cost 0;BOUNDS; FX b u 3; FX b x 4;{};ENDATA"


def test_qcmatrix_has_no_half(read):
    problem = read(MPS.format("QCMATRIX q; x x 1; x y .5; y x .5; y y 1"), "mps")
    result = solved(problem)
    assert (*result.x, *result.y, *problem.activities(result.x)) == approx((1, 1, -1 / 3, 3))


@pytest.mark.parametrize(("kind", "t"), [("0.0 QUAD", 5), ("RQUAD", 8 / 3)])
def test_csection(read, kind, t):
    result = solved(read(CONES.format(f"CSECTION k {kind}; t; u; x"), "mps"))
    assert result.objective == approx(t)
    assert result.z == approx([1, 0, 0])  # with no rows, the reduced costs are the costs


@pytest.mark.parametrize(
    ("tail", "message"),
    [
        ("QCMATRIX q; x x 1; x y 1", "line 12: .* must list both triangles"),
        ("QCMATRIX q; x x -1; y y 1", "line 10: row 'q' is not convex"),
        ("QCMATRIX p; x x 1", "unknown row 'p'"),
        ("QCMATRIX cost; x x 1", "is the objective"),
        ("QCMATRIX q; x x 1;QCMATRIX q; y y 1", "already has a QCMATRIX, on line 10"),
        ("CSECTION k 0 QUAD; x; w", "line 12: unknown column 'w' in cone 'k'"),
        ("CSECTION k 0 RQUAD; x", "cone 'k' has too few columns"),
    ],
)
def test_faults_in_mps(read, tail, message):
    with pytest.raises(ipm.InputError, match=message):
        read(MPS.format(tail), "mps")


@pytest.mark.parametrize("shift", [0, 1])
@pytest.mark.parametrize("order", [5, 2000])
def test_a_sparse_form_has_a_sparse_factor(order, shift):
    D = sp.diags_array([1.0, -1.0], offsets=[0, 1], shape=(order - 1, order))
    block = D.T @ D + shift * sp.eye_array(order)
    P = sp.coo_array(sp.block_diag([block, [[4.0]], 9 * block]))
    a = P @ np.cos(np.arange(P.shape[0]))
    (row, column, value), g, _ = squares(Triplets(P.row, P.col, P.data), a)
    F = sp.csr_array((value, (row, column)))
    assert F.nnz <= P.nnz
    assert abs(F.T @ F - P).max() < 1e-9
    assert 2 * F.T @ g == approx(a)
    with pytest.raises(IndefiniteError):
        squares(Triplets(P.row, P.col, np.where(P.row == P.col, P.data / 2, P.data)), a)


def test_a_solution_file_has_the_rows_of_the_model(read, tmp_path):
    problem = read(lp("Max;x + y", "disc: [ x^2 + y^2 ] <= 25", "x <= 3"), "lp")
    write_solution(problem, ipm.solve(problem, threads=1), path := tmp_path / "answer.json")
    answer = json.loads(path.read_text())
    assert answer["rows"] == [{"name": "disc", "value": approx(25), "dual": approx(1 / 8)}]
    assert answer["columns"][0] == {"name": "x", "value": approx(3), "dual": approx(1 / 4)}
    start = ipm.read_start(problem, path)
    assert start.x == approx([3, 4])
    assert ipm.solve(problem, start=start, threads=1).objective == approx(7)
