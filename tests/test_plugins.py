"""Plug-ins as their authors and users meet them: as objects, installed, and by the manual."""

import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import ipm
from linsolve.testing import check_backend, check_ordering
from tests.problems import assert_optimal, planted_lp

ROOT = Path(__file__).parents[1]
EXAMPLE = SimpleNamespace(**runpy.run_path(str(ROOT / "examples/plugin/ipmkit_example.py")))
PROBLEM, OBJECTIVE = planted_lp(2, 20, 35)


@pytest.fixture
def shell(tmp_path):
    """Run commands in an empty folder, with pip offline and installing into a folder beside it."""
    folder, site = tmp_path / "work", tmp_path / "site"
    folder.mkdir()
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir", "--target"]
    paths = filter(None, [str(site), os.environ.get("PYTHONPATH")])
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(paths)}

    def run(line, code=0):
        program, *words = shlex.split(line)
        start = {"python": [sys.executable], "ipm": [sys.executable, "-m", "ipm"]}[program]
        words += [*offline, str(site)] if "pip" in words else []
        process = subprocess.run(
            start + words, cwd=folder, env=environment, capture_output=True, encoding="utf-8"
        )
        assert process.returncode == code, process.stdout + process.stderr
        return process

    return SimpleNamespace(run=run, folder=folder, site=site)


def test_the_example_conforms():
    check_backend(EXAMPLE.Banded)
    check_ordering(EXAMPLE.reverse_cuthill_mckee)


@pytest.mark.parametrize("as_class", [True, False])
def test_objects_are_used_as_given(as_class):
    steps = []

    class Counted(EXAMPLE.Adaptive):
        def step(self, model, point):
            steps.append(point)
            return super().step(model, point)

    result = ipm.solve(
        PROBLEM,
        backend=EXAMPLE.Banded,
        ordering=EXAMPLE.reverse_cuthill_mckee,
        algorithm=Counted if as_class else Counted(),
    )
    assert_optimal(PROBLEM, result, OBJECTIVE)
    assert (result.kkt.backend, result.kkt.ordering) == ("banded", "reverse_cuthill_mckee")
    assert len(steps) == result.iterations > 0


class NeedsSigma(EXAMPLE.Adaptive):
    def __init__(self, sigma):
        self.sigma = sigma


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"backend": EXAMPLE.Banded()}, "pass the class"),
        ({"backend": EXAMPLE.Banded, "formulation": "augmented"}, "normal with .*banded"),
        ({"ordering": lambda pattern: [0]}, "'<lambda>' failed .* each integer"),
        ({"ordering": object()}, "not a function"),
        ({"algorithm": len}, r"no step\(model, point\)"),
        ({"algorithm": NeedsSigma}, "'NeedsSigma' cannot be made"),
    ],
)
def test_an_unfit_object_is_explained(options, message):
    with pytest.raises(ipm.InputError, match=message):
        ipm.solve(PROBLEM, **options)


def test_an_object_is_not_written_to_a_file():
    with pytest.raises(ipm.InputError, match="backend is a Python object"):
        ipm.Options(backend=EXAMPLE.Banded).to_toml()


def test_a_plain_solve_looks_for_no_plugin(shell):
    script = (
        "from ipm.cli import main; from linsolve.plugins import _installed;"
        f"main(['solve', {str(ROOT / 'examples/bakery.mps')!r}, '--backend', 'dense']);"
        "print('scans', _installed.cache_info().misses)"
    )
    assert "scans 0" in shell.run(f"python -c {shlex.quote(script)}").stdout


def test_the_example_installed_beside_a_broken_plugin(shell):
    shutil.copytree(ROOT / "examples/plugin", shell.folder / "plugin")
    shutil.copy(ROOT / "examples/bakery.mps", shell.folder)
    shell.run("python -m pip install ./plugin")
    (broken := shell.site / "broken-1.dist-info").mkdir()
    (broken / "entry_points.txt").write_text("[ipmkit.backends]\nlost = no_such_module:Lost")
    (broken / "METADATA").write_text("Name: broken\nVersion: 1\n")

    listing = shell.run("ipm backends")
    assert re.search(r"banded +definite +as chosen +yes", listing.stdout)
    assert "ordering plug-ins: rcm\nalgorithm plug-ins: adaptive" in listing.stdout
    assert "'lost' (no_such_module:Lost) is broken" in listing.stderr
    assert "No module named" in shell.run("ipm solve bakery.mps --backend lost", code=2).stderr

    (shell.folder / "mine.toml").write_text("ipm.algorithm='adaptive'\nlinsolve.backend='banded'")
    solved = shell.run("ipm solve bakery.mps --config mine.toml --ordering rcm --json")
    assert all(f'"{word}"' in solved.stdout for word in ("optimal", "banded", "rcm"))


def test_the_manual_page_from_an_empty_folder(shell):
    page = (ROOT / "docs/plugins.md").read_text("utf-8").partition("## Write a backend")[2]
    shutil.copy(ROOT / "examples/bakery.mps", shell.folder / "model.mps")
    printed = []
    for name, language, text in re.findall(r"(?:`(\S+)`:\n\n)?```(\w+)\n(.*?)```", page, re.DOTALL):
        if language == "sh":
            printed += [shell.run(line).stdout for line in text.splitlines()]
        else:
            (shell.folder / name).write_text(text, "utf-8")
    check, _, listing, solve, comparison, replay = printed
    assert check.splitlines() == re.findall(r"print\(.*\)  # (.*)", page) == ["optimal mychol"]
    assert "mychol" in listing
    assert "optimal" in solve
    assert re.search(r"mychol +optimal", comparison)
    assert re.search(r"mychol +solved", replay)
