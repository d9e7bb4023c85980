"""Pasted or mistyped text is read as its author meant, or is refused, or gives a warning."""

import pytest

import ipm
from ipm.errors import InputError, InputWarning
from tests.ipm.formats.models import assert_mutants_are_read_or_refused

pytestmark = pytest.mark.filterwarnings("error")

MPS = "NAME\nROWS\n N cost\n G need\nCOLUMNS\n x cost 1 need 1\n{}ENDATA\n{}"


def lp(row, more=""):
    return f"Maximize\n x + y\nSubject To\n x + 2 y <= 8\n {row}\n{more}End\n"


@pytest.mark.parametrize("term", ["x²", "3×y", "3·y", "½x", "2(x)", "y—x", "x÷2", "√x"])
def test_typeset_arithmetic_is_refused_at_its_line(read_file, term):
    with pytest.raises(InputError, match=r"line 5: .* is not a name"):
        read_file(lp(f"{term} <= 4"), "m.lp")


@pytest.mark.parametrize("mark", "\u200b\u00ad\ufeff\u200e")
def test_an_invisible_mark_makes_no_second_column(read_file, mark):
    problem = read_file(lp(f"x{mark} <= 4"), "m.lp")
    assert ipm.solve(problem).objective == pytest.approx(6)


def test_other_scripts_and_subscripts_are_names(read_file):
    assert list(read_file(lp("CO₂ + 小麦 <= 4"), "m.lp").column_names[2:]) == ["CO₂", "小麦"]


@pytest.mark.parametrize(
    ("row", "more", "warning"),
    [
        ("X <= 4", "", "line 5: 'X' and 'x' look alike"),
        ("\u0445 <= 4", "", "u0445' and 'x' look alike"),
        ("caf\u00e9 + cafe\u0301 <= 4", "", "look alike"),
        ("area_m² <= 4", "", "not as arithmetic"),
        ("x <= 40%", " y <= 60%\n", "line 5: '%' is read as a column"),
        ("x <= 4k", " y <= 6k\n", "line 5: 'k' is read as a column"),
        ("x <= 9", "Bounds\n xx <= 4\n", "line 7: 'xx' has a bound"),
    ],
)
def test_a_doubtful_name_warns(read_file, row, more, warning):
    with pytest.warns(InputWarning, match=warning):
        read_file(lp(row, more), "m.lp")


@pytest.mark.parametrize(
    ("inside", "after", "warning"),
    [
        (" RHS need 3\n", "", "line 7: 'RHS' is read as a column"),
        ("RHS\n rhs need 3\n", " UP bnd x 4\n", "line 9: the lines after ENDATA"),
    ],
)
def test_misplaced_mps_data_warns(read_file, inside, after, warning):
    with pytest.warns(InputWarning, match=warning):
        read_file(MPS.format(inside, after))


@pytest.mark.parametrize("section", ["*INTEGER", "*RANK1"])
def test_a_nonconvex_sdpa_section_is_refused(read_file, section):
    with pytest.raises(InputError, match=r"line 7: .* nonconvex"):
        read_file(f"1\n1\n1\n1\n0 1 1 1 1\n1 1 1 1 1\n{section}\n*1\n", "m.dat-s")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a = " + "[" * 2000 + "]" * 2000, "nested brackets"),
        ("a = " + "1" * 5000, "too many digits"),
        ("# remark\n" * 20000 + "[ipm]\ntolerence = 1", "line 20002"),
    ],
    ids=["nested", "digits", "comments"],
)
def test_an_extreme_config_file_is_refused(tmp_path, text, cause):
    (path := tmp_path / "c.toml").write_text(text)
    with pytest.raises(InputError, match=cause):
        ipm.Options.load(path)


CARDS = [
    "NAME",
    "ROWS",
    " N  cost",
    " G  need",
    "COLUMNS",
    "    x         cost      2              need      1",
    "RHS",
    "    b         need      3",
    "ENDATA",
]


def test_sequence_numbers_and_indented_comments_are_skipped(read_file):
    cards = [f"{card:72}{at:08}" for at, card in enumerate(CARDS)]
    cards.insert(5, "   * the only column")
    assert ipm.solve(read_file("\n".join(cards))).objective == pytest.approx(6)


def test_a_remark_on_a_card_warns(read_file):
    cards = [*CARDS[:5], f"{CARDS[5]:63}the only column of this model", *CARDS[6:]]
    with pytest.warns(InputWarning, match="line 6: text after card column 61"):
        assert ipm.solve(read_file("\n".join(cards))).objective == pytest.approx(6)


@pytest.mark.parametrize(
    ("name", "text", "hint"),
    [
        ("m.lp", "/* plan */\nmax: 3x + 2y;\nc1: x + y <= 4;\n", "lp_solve's format"),
        ("m.dat-s", "1\n1\n2\n{1}\n{ {1, 0}, {0, 1} }\n{ {1, 0}, {0, 1} }\n", "dense format"),
    ],
)
def test_a_related_format_is_named(read_file, name, text, hint):
    with pytest.raises(InputError, match=hint):
        read_file(text, name)


@pytest.mark.parametrize("bound", [" LO BND y 4", " LO BND       new y     4"])
def test_a_column_first_named_in_bounds_warns(read_file, bound):
    with pytest.warns(InputWarning, match="line 10: '(new )?y' is not in COLUMNS"):
        problem = read_file("\n".join([*CARDS[:-1], "BOUNDS", bound, "ENDATA"]))
    assert (problem.lower.tolist(), problem.A.toarray().tolist()) == ([0, 4], [[1, 0]])


def test_a_new_column_does_not_pass_for_one_with_other_accents(read_file):
    text = "\n".join([*CARDS[:-1], "BOUNDS", " UP BND e\u0301 4", "ENDATA"])
    with pytest.raises(InputError, match="accents in Unicode form NFC"):
        read_file(text.replace("    x  ", "    \xe9  "))


def test_a_mutated_config_file_is_read_or_refused(tmp_path):
    def load(content, name):
        (tmp_path / name).write_bytes(content)
        ipm.Options.load(tmp_path / name)

    original = ipm.Options(tolerance=1e-6, backend="dense", correctors=2).to_toml()
    assert_mutants_are_read_or_refused(load, original, "c.toml", [b"[", b"=", b'"', b"[[ipm]]"])
