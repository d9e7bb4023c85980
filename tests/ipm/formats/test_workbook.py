"""Solver's models in Excel workbooks."""

import csv
import os
import random
import shutil
import subprocess
import warnings
import zipfile
from pathlib import Path

import pytest

import ipm
from ipm.cli.program import main
from ipm.errors import InputError, InputWarning

openpyxl = pytest.importorskip("openpyxl")

DATA = {"A3": "wood", "B3": "iron", "C3": "wood", "A4": 2, "B4": 3, "C4": 5}
TABLE = ("Kind", "Unit price"), ("wood", 10), ("iron", 20), ("wood", 30)
NAMES = {
    "rate": "'My data'!$A$1",
    "YTD2024": "3",
    "Inf": "4",
    "first": "Plan!$A$1",
    "moving": "Plan!B1",
}
SHEET = "xl/worksheets/sheet1.xml"


def patch(path, part, old, new):
    """Put in the file what openpyxl does not write."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    text = parts.get(part, b"").decode().replace("<v></v>", "<v/>").replace(" />", "/>")
    assert old in text
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (parts | {part: text.replace(old, new)}).items():
            archive.writestr(name, content)


@pytest.fixture
def save(tmp_path):
    """The decisions are A1:C1, and the objective E1 is maximised with E2 <= 4."""

    def save_model(objective, cells=(), title="Plan", **settings):
        book = openpyxl.Workbook()
        book.active.title = title
        book.create_sheet("My data")["A1"] = 7
        define = openpyxl.workbook.defined_name.DefinedName
        for name, text in NAMES.items():
            book.defined_names[name] = define(name, attr_text=text)
        for row in TABLE:
            book["My data"].append(row)
        book["My data"].add_table(openpyxl.worksheet.table.Table(displayName="Goods", ref="A2:B5"))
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
            if text is not None:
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
        ("=2^3^2*A1+2^-1*B1+200%^2*C1", [64, 0.5, 4], 0),
        ("=YTD2024*A1+Inf*B1", [3, 4, 0], 0),
        ('=SUMIF(A4:C4,">="&B4,A1:C1)', [0, 1, 1], 0),
        ('=SUMIF(A4:C4,"> 2",A1:C1)+SUMIF(A3:C3,"tin",A1:C1)', [0, 1, 1], 0),
        ('=SUMIF(A3:C3,"<>iron",A1)+SUMIF(A3:C3,"iron",first)', [1, 1, 1], 0),
        ('=SUMIF(A5:C5,"=",A1:C1)+SUMIF(A5:C5,"<>",A4:C4)', [1, 1, 1], 0),
        ("=SUMPRODUCT({1,-2,3},A1:C1)+MMULT(A1:B1,{10;20})", [11, 18, 3], 0),
        ("=SUMPRODUCT(IF(TRUE(),A1,A1:C1))", [1, 0, 0], 0),
        ("=HLOOKUP(+B3,A3:C4,2,)*A1+CHOOSE(2,A1,B1)+PRODUCT(C1,A4:B4)", [3, 1, 6], 0),
        ("=_xlfn.XLOOKUP(C3,Goods[Kind],Goods[Unit price])*A1", [10, 0, 0], 0),
        ("=VLOOKUP(B3,Goods[],2,0)*A1+SUM(Goods[[#All],[Kind]:[Unit price]])", [20, 0, 0], 60),
        ("=A1+SUMPRODUCT(A:A,'My data'!B:B)", [1, 0, 0], 40),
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
        ("=SUMPRODUCT(IF(A4:C4>2,1,0),A1:C1)", "a range stands"),
        ("=A1+moving", "relative reference"),
        ("=A1+YTD2025", "neither a range"),
        ("=A1*[1]Prices!A1", "another workbook"),
        ("=MMULT(A1:C1,TRANSPOSE(A3:C3))", "only numbers"),
        ('=SUMIF(A4:C4,">1/2/2024",A1:C1)', "regional"),
        ("=SUM(Goods[Cost])*A1", "no part"),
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
    extras += ["}", "{1,2}", "Goods[", "Goods[Kind]", "]", "XLOOKUP(", "CHOOSE(", '"', "first", ":"]
    refused = 0
    for _ in range(2000):
        mutant = pieces.copy()
        for _ in range(rng.randint(1, 3)):
            mutant[rng.randrange(len(mutant))] = rng.choice(pieces + extras)
        formula = Formula("Plan", "=" + "".join(mutant), rng.random() < 0.5)
        refused += isinstance(Evaluator(book, [Cell("Plan", 1, 1)]).value(formula), Exception)
    assert 0 < refused < 2000


@pytest.mark.filterwarnings("ignore:.*depends on no decision")
def test_mutated_names_give_a_problem_or_an_input_error(save, monkeypatch):
    from ipm.formats.workbook import reader

    book, rng = reader.Book((path := save("=A1")).read_bytes()), random.Random(0)
    monkeypatch.setattr(reader, "Book", lambda data: book)  # loaded once
    keys = ["adj", "opt", "typ", "val", "neg", "num", "lhs1", "rel1", "rhs1"]
    pieces = ["$A$1:$C$1", "$E$2", "$A$3", "A:A", "1:1", "A0", "Plan!", "'My data'!", "#REF!"]
    pieces += ["rate", "first", "Goods[Kind]", "{1,2}", ".5", "1e999", "1e99", '"a"', "TRUE"]
    pieces += "0123456-,()':*"
    names, refused = book._names, 0
    for _ in range(1000):
        book._names = names | {
            ("Plan", f"solver_{key}"): "=" + "".join(rng.choices(pieces, k=rng.randint(0, 2)))
            for key in rng.sample(keys, rng.randint(1, 2))
        }
        try:
            assert isinstance(ipm.read(path), ipm.LP)
        except InputError:
            refused += 1
    assert 0 < refused < 1000


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"num": None}, "solver_num is missing"),
        ({"num": -1}, "not a number of constraints"),
        ({"opt": "$E$1:$E$2"}, "one cell"),
        ({"adj": "rate($A$1)"}, "in solver_adj.*not a range"),
        ({"rhs1": "$A$3"}, r"Plan!E2, '=SUM.*bound '=\$A\$3', text"),
        ({"lhs1": "$A$6:$C$7", "rhs1": "$A$8:$B$10"}, "differ in shape"),
    ],
)
def test_bad_names(save, settings, cause):
    with pytest.raises(InputError, match=cause):
        ipm.read(save("=A1", **settings))


def test_non_negativity(save):
    assert list(ipm.read(save("=A1", neg=2)).lower) == [-float("inf")] * 3
    with pytest.warns(InputWarning, match="are non-negative"):
        assert list(ipm.read(save("=A1", neg=None)).lower) == [0, 0, 0]
    assert ipm.solve(ipm.read(save("=A1", lhs1="$A$1", rhs1=-1))).status == "infeasible"


def test_a_constant_objective_warns(save):
    with pytest.warns(InputWarning, match="Plan!E1 depends on no decision"):
        ipm.read(save(12))


def test_a_target_value(save):
    assert ipm.solve(ipm.read(save("=2*A1+1", typ=3, val=6))).x[0] == pytest.approx(2.5)


def test_a_whole_column_reaches_blank_decision_cells(save):
    assert list(ipm.read(save("=SUM(H:H)", adj="$H$50:$H$51")).c) == [1, 1]


def test_a_tables_own_row(save):
    cells = dict.fromkeys(("G3", "G4"), "=Goods[[#This Row],[Unit price]]")
    assert list(ipm.read(save("=G3*A1+G4*B1", cells)).c) == [10, 20, 0]


def test_a_shared_formula(save):
    path = save("=SUM(A6:B6)", {"A6": "=A1*$C4", "B6": "=0"})
    patch(path, SHEET, "<f>A1*$C4", '<f t="shared" ref="A6:B6" si="0">A1*$C4')
    patch(path, SHEET, "<f>0</f>", '<f t="shared" si="0"/>')
    assert list(ipm.read(path).c) == [5, 5, 0]


def test_saved_values_count_only_in_a_calculated_workbook(save):
    path = save("=G1*A1+G2*B1", {"G1": "=A4*B4", "G2": "=ROUND([1]Prices!A1,0)"})
    patch(path, SHEET, "B4</f><v/>", "B4</f><v>6</v>")
    patch(path, SHEET, ",0)</f><v/>", ",0)</f><v>9</v>")
    with pytest.raises(InputError, match=r"Plan!G2.*recalculate"):
        ipm.read(path)
    patch(path, "xl/workbook.xml", 'fullCalcOnLoad="1"', "")
    assert list(ipm.read(path).c) == [6, 9, 0]


def test_inspect_and_convert_take_a_sheet(save, tmp_path):
    path, output = str(save("=2*A1")), str(tmp_path / "plan.mps")
    for command in ["inspect", path], ["convert", path, output]:
        assert [main([*command, "--sheet", name]) for name in ("My data", "Plan")] == [2, 0]
    assert list(ipm.read(output).c) == [2, 0, 0]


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


def test_the_copy_keeps_formats_and_text(save, tmp_path):
    book = openpyxl.load_workbook(path := save("=A1", {"G1": "=1+1"}, adj="$A$1,'=2'!$A$1"))
    book.create_sheet("=2")
    book["Plan"]["G1"].data_type, book["Plan"]["A1"].number_format = "s", "0.0%"
    book.calculation = None
    book.save(path)
    assert main(["solve", str(path), "-q", "-o", str(tmp_path / "solved.xlsx")]) == 0
    copy = openpyxl.load_workbook(tmp_path / "solved.xlsx")
    assert copy["Plan"]["A1"].number_format == "0.0%"
    texts = copy["Plan"]["G1"], copy["ipmkit report"]["A7"]
    assert [(cell.value, cell.data_type) for cell in texts] == [("=1+1", "s"), ("=2!A1", "s")]


def test_a_warning_names_what_the_copy_loses(save, tmp_path, capsys):
    patch(path := save("=A1"), "xl/vbaProject.bin", "", "code")
    patch(path, "customXml/item1.xml", "", "<a/>")
    patch(path, SHEET, "A1</f><v/>", "A1</f><v>0</v>")
    with warnings.catch_warnings(action="default"):
        assert main(["solve", str(path), "-q", "-o", str(tmp_path / "solved.xlsx")]) == 0
    assert "recalculated; custom XML data; macros" in capsys.readouterr().err


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_libreoffice_recalculates_the_copy_to_our_objective(save, tmp_path):
    path = save('=SUMPRODUCT(A1:C1,A4:C4)+SUMIF(A3:C3,"i*",A1:C1)*rate-2^2*50%')
    copy = tmp_path / "solved.xlsx"
    assert main(["solve", str(path), "-q", "-o", str(copy)]) == 0
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "again"
    subprocess.run(["soffice", profile, *convert, copy], check=True, timeout=120)
    book = openpyxl.load_workbook(tmp_path / "again" / copy.name, data_only=True)
    assert book["Plan"]["E1"].value == pytest.approx(book["ipmkit report"]["B3"].value)
    assert book["Plan"]["E1"].value == pytest.approx(38)


@pytest.mark.filterwarnings("ignore:.*depends on no decision")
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


def test_a_coefficient_stored_as_text_is_refused_and_a_placeholder_is_zero(save):
    formula = "=SUMPRODUCT(A1:C1,A4:C4)"
    with pytest.raises(InputError, match=r"Plan!E1.*the coefficient '3,5' is text"):
        ipm.read(save(formula, {"B4": "3,5"}))
    assert ipm.read(save(formula, {"B4": "-"})).c.tolist() == [2, 0, 5]
