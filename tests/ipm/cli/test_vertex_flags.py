import json
from pathlib import Path

import pytest


def changed(old, new):
    Path("next.mps").write_text(Path("bakery.mps").read_text().replace(old, new))


def test_sensitivity_as_table_json_and_csv(run):
    outcome = run("solve --sensitivity bakery.mps -q --write-sensitivity s.csv")
    manual = (Path(__file__).parents[3] / "docs" / "results.md").read_text()
    assert outcome.code == 0 and outcome.out.split("\n\n", 1)[1] in manual
    assert "\nrow,oven,upper,110.0,0.0," in Path("s.csv").read_text()
    rows = json.loads(run("solve bakery.mps --sensitivity --json").out)["sensitivity"]["rows"]
    assert [row["shadow_price"] for row in rows] == pytest.approx([0, 7.5, 7, 0])


@pytest.mark.parametrize("flags", ["--write-basis saved", "--crossover -o saved.json"])
def test_solving_again_by_pivots(run, flags):
    assert run(f"solve bakery.mps {flags}").code == 0
    start = f"--start {flags.split()[-1]}"
    assert "pivots" not in run(f"solve bakery.mps {start}").out
    changed("profit              30", "profit              20")
    assert "\npivots:     1\n" in run(f"solve next.mps {start}").out
    again = json.loads(run(f"solve next.mps {start} {flags} --json").out)
    assert (again["iterations"], again["pivots"]) == (0, 1)
    assert again["objective"] == pytest.approx(
        json.loads(run("solve next.mps --json").out)["objective"]
    )
    assert "pivots" not in json.loads(run(f"solve next.mps {start} --json").out)


def test_no_optimum_leaves_the_old_basis(run):
    Path("old.bas").write_text("old")
    changed("orders              25", "orders             999")
    outcome = run("solve next.mps -q --write-basis old.bas --sensitivity --json")
    assert (outcome.code, json.loads(outcome.out)["sensitivity"]) == (3, None)
    assert "did not end at an optimal basis" in outcome.err
    assert Path("old.bas").read_text() == "old"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("bakery.mps --write-basis bakery.mps", "overwrite the input"),
        ("bakery.mps --write-sensitivity absent/s.csv", "no folder"),
        ("bakery.mps --write-sensitivity a.csv -o a.csv", "both --output and --write-sensitivity"),
        ("bakery.mps --write-sensitivity a.csv --start a.csv", "both --start and"),
        ("bakery.mps --start absent.bas", "absent.bas: no such file"),
        ("bakery.mps --start bakery.mps", "bakery.mps, line 4: a basis has"),
        ("next.mps --sensitivity", "--sensitivity needs an LP"),
    ],
)
def test_refused_before_the_solve(run, line, message):
    changed("ENDATA", "QUADOBJ\n    cake cake -1\nENDATA")
    outcome = run(f"solve {line}")
    assert (outcome.code, outcome.out) == (2, "") and message in outcome.err
