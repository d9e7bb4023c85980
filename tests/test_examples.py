import re
import runpy
from pathlib import Path

import pytest

from ipm.methods import ALGORITHMS

ROOT = Path(__file__).parents[1]


def test_the_python_example(capsys):
    runpy.run_path(str(ROOT / "examples" / "bakery.py"))
    printed = capsys.readouterr().out
    assert "optimal: profit 1160.00" in printed
    assert "butter is worth 7.50" in printed


def test_the_readme_example():
    code = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)
    names = {}
    exec(code[1], names)
    assert names["result"].objective == pytest.approx(11)


def test_the_central_path_example_draws_every_method(tmp_path, monkeypatch, capsys):
    picture = tmp_path / "path.png"
    monkeypatch.setattr("sys.argv", ["central_path.py", str(picture)])
    runpy.run_path(str(ROOT / "examples" / "central_path.py"))
    assert capsys.readouterr().out.count("optimal at [4. 2.]") == len(ALGORITHMS)
    assert picture.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("own_cone", r"optimal \[2\. +1\. +0\.5 +1\. *\]"),
        ("portfolio", r"optimal: volatility 8\.\d\d%"),
        ("obstacle", r"optimal after \d+ iterations: \d\d?% is in contact"),
        ("traffic", r"(?s)optimal: a trip takes (\S+) minutes(.*\d cars, \1 minutes){3}"),
        ("entropy", r"optimal: entropy 1\.6136, probabilities \[0\.0544 .* 0\.3475\]"),
        ("max_cut", r"optimal: no cut has more than 12\.5000 edges, and one has 12\n"),
        ("lyapunov", r"optimal: FᵀP \+ PF ⪯ -1\.0000 I and P ⪰ 1\.\d+ I"),
    ],
)
def test_an_example_of_each_class(name, printed, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", [name])
    runpy.run_path(str(ROOT / "examples" / f"{name}.py"))
    assert re.match(printed, capsys.readouterr().out)
