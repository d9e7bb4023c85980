import json
import os
import sys
from pathlib import Path

import pytest

from tests.problems import before_iterating

PNG = b"\x89PNG"


def test_the_table_marks_the_choice_that_the_json_names(run):
    facts = json.loads(run("inspect bakery.mps --json").out, parse_constant=pytest.fail)
    assert (facts["format"], facts["version"]) == ("ipmkit-inspection", 1)
    assert facts["kkt"] == before_iterating(json.loads(run("solve bakery.mps --json").out)["kkt"])
    done = run("inspect bakery.mps")
    assert (done.code, done.err) == (0, "")
    assert facts["reason"] in done.out
    done = run("inspect bakery.mps --formulation augmented --backend supernodal")
    marked = [line.split()[1:4] for line in done.out.splitlines() if line.startswith("*")]
    assert marked == [["augmented", "min-fill", "supernodal"]]


@pytest.mark.parametrize(
    ("line", "picture", "opening"),
    [
        ("inspect bakery.mps --plot", "ipm-patterns.png", PNG),
        ("inspect bakery.mps --max-entries 0 --plot p.SVG", "p.SVG", b"<?xml"),
        ("inspect $x^$.mps --plot p.pdf", "p.pdf", b"%PDF"),
        ("solve bakery.mps --plot", "ipm-convergence.png", PNG),
        ("solve $x^$.mps --plot p.png", "p.png", PNG),
    ],
)
def test_plots(run, line, picture, opening):
    pytest.importorskip("matplotlib")
    Path("$x^$.mps").write_text("NAME\nROWS\n N cost\nCOLUMNS\n x cost 1\nENDATA\n")
    assert run(line).code == 0
    assert Path(picture).read_bytes().startswith(opening)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("inspect absent.mps", "absent.mps"),
        ("inspect bakery.mps --max-entries -1", ">= 0"),
        ("inspect bakery.mps --formulation unreduced --backend qdldl", "cannot be used"),
        ("inspect bakery.mps --plot p.txt", ".png"),
        ("solve bakery.mps --plot bakery.mps", "overwrite"),
        ("solve bakery.mps --plot absent/p.png", "no folder"),
        ("solve bakery.mps --plot", "pip install matplotlib"),
        ("inspect bakery.mps --plot", "pip install matplotlib"),
    ],
)
def test_bad_usage_is_refused_before_any_work(run, monkeypatch, line, words):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    done = run(line)
    assert (done.code, done.out) == (2, "")
    assert words in done.err
    assert os.listdir() == ["bakery.mps"]
