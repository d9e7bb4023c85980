"""Solver's models in Excel workbooks."""

import csv
import os
import random
from pathlib import Path

import pytest

import ipm
from ipm.cli.program import main
from ipm.errors import InputError

openpyxl = pytest.importorskip("openpyxl")

DATA = {"A3": "wood", "B3": "iron", "C3": "wood", "A4": 2, "B4": 3, "C4": 5}


@pytest.fixture
def save(tmp_path):
    """The decisions are A1:C1, and the objective E1 is maximised with E2 <= 4."""

    def save_model(objective, cells=(), title="Plan", **settings):
        book = openpyxl.Workbook()
        book.active.title = title
        book.create_sheet("My data")["A1"] = 7
        define = openpyxl.workbook.defined_name.DefinedName
        book.defined_names["rate"] = define("rate", attr_text="'My data'!$A$1")
        for cell, value in {**DATA, "E1": objective, "E2": "=SUM(A1:C1)", **dict(cells)}.items():
            book.active[cell] = value
        stated = {
            "adj": "$A$1:$C$1",
            "opt": "$E$1",
            "typ": 1,
            "neg": 1,
            "num": 1,
            "lhs1": "$E$2",
            "rel1": 1,
            "rhs1": 4,
        }
        for key, text in (stated | settings).items():
            book.active.defined_names.add(define(f"solver_{key}", attr_text=str(text)))
        book.save(path := tmp_path / "plan.xlsx")
        return path

    return save_model


@pytest.mark.parametrize(
    ("formula", "costs", "offset"),
    [
        ("=-2^2*A1-(B1-C1)/2+50%", [4, -0.5, 0.5], 0.5),
        ("=SUMPRODUCT(A1:C1,A4:C4)", [2, 3, 5], 0),
        ('=SUMPRODUCT((A3:C3="WOOD")*A1:C1*A4:C4)', [2, 0, 5], 0),
        ('=SUMIF(A3:C3,"w*",A1:C1)', [1, 0, 1], 0),
        ('=SUMIFS(A1:C1,A3:C3,"wood",A4:C4,">2")', [0, 0, 1], 0),
        ("=MMULT(A1:C1,TRANSPOSE(A4:C4))", [2, 3, 5], 0),
        ("=AVERAGE(A1:D1,3)", [0.25, 0.25, 0.25], 0.75),
        ('=HLOOKUP("iron",A3:C4,2,FALSE)*A1+INDEX(A1:C1,MATCH(4,A4:C4))', [3, 1, 0], 0),
        ("=IF(A4>B4,A1*B1*C1,rate*B1+'My data'!A1)", [0, 7, 0], 7),
    ],
)
def test_formulas(save, formula, costs, offset):
    problem = ipm.read(save(formula))
    assert (list(problem.c), problem.offset) == (costs, offset)
    assert (list(problem.column_names), list(problem.row_names)) == (["A1", "B1", "C1"], ["E2"])


def test_a_concave_objective(save):
    result = ipm.solve(ipm.read(save("=-((A1-1)^2)-SUMSQ(B1-A1,C1-9)")))
    assert result.objective == pytest.approx(-26, abs=1e-6)


def test_a_stated_lower_bound_replaces_zero(save):
    problem = ipm.read(save("=A1", num=2, lhs2="$B$1", rel2=3, rhs2="-rate"))
    assert list(problem.lower) == [0, -7, 0]


def test_a_long_chain_of_formulas(save):
    chain = {"G1": "=A1", **{f"G{row}": f"=G{row - 1}+B1" for row in range(2, 3001)}}
    assert list(ipm.read(save("=G3000", chain)).c) == [1, 2999, 0]


def test_an_array_formula_fills_its_range(save):
    cells = {"A6": openpyxl.worksheet.formula.ArrayFormula("A6:C6", "=A1:C1*A4:C4"), "C6": 0}
    assert list(ipm.read(save("=B6+C6", cells)).c) == [0, 3, 5]


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("=MAX(A1,B1)", "not linear"),
        ("=IF(A1>0,1,2)", "not linear"),
        ("=A1*B1*C1", "more than two"),
        ("=A1^2", "conv|conc"),
        ("=A1+A3", "text stands"),
        ("=A1+#REF!", "the error"),
        ("=A1/0", "domain"),
        ("=OFFSET(A4,-3,0)", "not supported"),
        ("=A1+G1", "circular"),
        ("=SUM(A1:C1*A4:C4)", "a range stands"),
        ("=SUM(A1", "cannot be read|not supported"),
    ],
)
def test_a_refusal_names_the_cell_and_its_formula(save, formula, cause):
    with pytest.raises(InputError, match=rf"Plan!G1, '=.*({cause})|Plan!E1, '=.*({cause})"):
        ipm.read(save(formula, {"G1": "=E1"}))


def test_a_mutated_formula_gives_a_value_or_a_refusal(save):
    from ipm.formats.workbook.book import Book, Cell
    from ipm.formats.workbook.evaluation import Evaluator, Formula

    book, rng = Book(save("=A1").read_bytes()), random.Random(0)
    text = """SUMIF( A3:C3 , "w*" , A1:C1 ) + INDEX( A:B , MATCH( 4 , A4:C4 ) , 1 ) ^ - 2 %"""
    pieces = text.split()
    extras = ["", "{", "'", "!", "[", "#N/A", "1e999", "A0", "IF(", "MMULT(", "rate", "&", ";", " "]
    refused = 0
    for _ in range(2000):
        mutant = pieces.copy()
        for _ in range(rng.randint(1, 3)):
            mutant[rng.randrange(len(mutant))] = rng.choice(pieces + extras)
        formula = Formula("Plan", "=" + "".join(mutant), rng.random() < 0.5)
        refused += isinstance(Evaluator(book, [Cell("Plan", 1, 1)]).value(formula), Exception)
    assert 0 < refused < 2000


def test_a_wrong_sheet_lists_the_models(save):
    with pytest.raises(InputError, match="one of 'Plan'"):
        ipm.read(save("=A1"), sheet="My data")


def test_a_damaged_workbook(save):
    (path := save("=A1")).write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match="not an Excel workbook"):
        ipm.read(path)


def test_the_solved_copy(save, tmp_path):
    path, copy = save("=SUMPRODUCT(A1:C1,A4:C4)"), tmp_path / "solved.xlsx"
    before = path.read_bytes()
    assert main(["solve", str(path), "--sheet", "plan", "-q", "-o", str(copy)]) == 0
    assert main(["solve", str(path), "-o", str(path)]) == 2
    assert path.read_bytes() == before
    book = openpyxl.load_workbook(copy)
    assert book["Plan"]["C1"].value == pytest.approx(4)
    assert book["Plan"]["E2"].value == "=SUM(A1:C1)"
    assert book["ipmkit report"]["B3"].value == pytest.approx(20)
    assert list(ipm.read(copy).c) == [2, 3, 5]


@pytest.mark.skipif(not os.environ.get("IPM_DATA"), reason="IPM_DATA is not set")
def test_opensolvers_sheets(monkeypatch):
    from ipm.formats.workbook import reader

    folder = Path(os.environ["IPM_DATA"], "workbooks")
    if not (path := folder / "opensolver-tester.xlsm").exists():
        pytest.skip("there is no set of workbooks")
    book = reader.Book(path.read_bytes())
    monkeypatch.setattr(reader, "Book", lambda data: book)  # loaded once
    for row in csv.DictReader((folder / "sheets.tsv").read_text().splitlines(), delimiter="\t"):
        if row["status"] == "refused":
            with pytest.raises(InputError, match=row["sheet"]):
                ipm.read(path, sheet=row["sheet"])
            continue
        result = ipm.solve(ipm.read(path, sheet=row["sheet"]), relax=True)
        assert result.status == row["status"], row
        if row["objective"]:
            assert result.objective == pytest.approx(float(row["objective"]), abs=1e-6), row
