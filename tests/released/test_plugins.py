"""The released manual's plug-ins and step rule still run."""

import json
import os
import runpy
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import ipm
from linsolve.testing import check_backend, check_ordering

MANUAL = Path(__file__).parent / "manual"
BAKERY = Path(__file__).parent / "files" / "bakery.mps"


def test_the_step_rule():
    script = runpy.run_path(str(MANUAL / "fixed_sigma.py"))
    assert script["result"].status == "optimal"
    assert script["result"].x == pytest.approx([1, 0], abs=1e-6)

    class Following(script["FixedSigma"]):
        follows_path = True

    result = ipm.solve(ipm.read(BAKERY), algorithm=Following)
    assert (result.status, result.objective) == ("optimal", pytest.approx(1160))
    assert result.history[0].centrality < 1e-9


def test_the_backend(monkeypatch, capsys):
    monkeypatch.syspath_prepend(MANUAL)
    runpy.run_path(str(MANUAL / "check.py"))
    assert capsys.readouterr().out == "optimal 36.0 mychol\n"


def test_the_example_conforms():
    example = runpy.run_path(str(MANUAL / "ipmkit_example.py"))
    check_backend(example["Banded"])
    check_ordering(example["reverse_cuthill_mckee"])


@pytest.mark.parametrize(
    ("package", "flags", "chosen"),
    [
        ("mychol", "--backend mychol", ("mychol", "internal")),
        (
            "ipmkit_example",
            "--backend banded --ordering rcm --algorithm adaptive",
            ("banded", "rcm"),
        ),
    ],
)
def test_entry_point_groups(package, flags, chosen, tmp_path):
    groups = tomllib.loads((MANUAL / f"{package}.toml").read_text())["project"]["entry-points"]
    (installed := tmp_path / f"{package}-1.dist-info").mkdir()
    (installed / "METADATA").write_text(f"Name: {package}\nVersion: 1\n")
    (installed / "entry_points.txt").write_text(
        "".join(
            f"[{group}]\n{name} = {target}\n"
            for group, entries in groups.items()
            for name, target in entries.items()
        )
    )
    paths = filter(None, [str(tmp_path), str(MANUAL), os.environ.get("PYTHONPATH")])
    printed = subprocess.check_output(
        [sys.executable, "-m", "ipm", "solve", BAKERY, "--json", *flags.split()],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(paths)},
    )
    result = json.loads(printed)
    assert (result["status"], result["objective"]) == ("optimal", pytest.approx(1160))
    assert (result["kkt"]["backend"], result["kkt"]["ordering"]) == chosen
