"""What is shipped, and that it works away from the checkout."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from importlib.metadata import distribution
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.server import Server

ROOT = Path(__file__).parents[1]
PACKAGES = "ipm", "kkt", "linsolve"
SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
PROJECT, MODULES = SETTINGS["project"], SETTINGS["tool"]["setuptools"]["ext-modules"]
REQUIRED = {Requirement(line).name for line in PROJECT["dependencies"]} - {"pypardiso"}


def sources(pattern, root=ROOT):
    return [path for package in PACKAGES for path in (root / package).rglob(pattern)]


def test_each_cython_module_is_built_and_has_a_stub():
    assert {ROOT / module["sources"][0] for module in MODULES} == set(sources("*.pyx"))
    assert [path for path in sources("*.pyx") if not path.with_suffix(".pyi").exists()] == []


def test_no_advice_needs_a_registry_to_know_the_project():
    paths = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *sources("*.py")]
    by_name = re.compile(r"ipmkit\[|pip install ['\"]?ipmkit")
    assert [path for path in paths if by_name.search(path.read_text("utf-8"))] == []


def test_the_manual_says_what_to_install():
    page = (ROOT / "docs/index.md").read_text("utf-8")
    assert [extra for extra in PROJECT["optional-dependencies"] if f"`{extra}`" not in page] == []
    assert set(re.search(r"pip install (numpy .*)", page)[1].split()) == REQUIRED


def run(*command, cwd):
    # Optimising takes most of a build's time, and has no bearing on what is installed.
    settings = os.environ | {"CFLAGS": "-O0 -g0", "CXXFLAGS": "-O0 -g0", "PYTHONPATH": ""}
    done = subprocess.run(command, cwd=cwd, env=settings, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def requirement(route, folder):
    """What to give pip, made from a copy of the work tree that holds nothing compiled."""
    made = ".*", "build", "dist", "*.egg-info", "__pycache__", "*.so", "*.pyd", "*.c", "*.cpp"
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(*made))
    if route == "git":
        git = "git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"
        for words in ["init"], ["add", "."], ["commit", "--no-gpg-sign", "--message=Copy"]:
            run(*git, *words, cwd=folder)
        return f"git+{folder.as_uri()}"
    # With no flag the wheel is built from the sdist, and so tests both.
    run(sys.executable, "-m", "build", *(["--sdist"] if route == "sdist" else []), cwd=folder)
    (archive,) = folder.glob("dist/*.tar.gz" if route == "sdist" else "dist/*.whl")
    return archive


def bare_environment(folder):
    """Its scripts and packages: links to the required dependencies, without pypardiso."""
    venv.create(folder, symlinks=True)
    paths = sysconfig.get_paths("venv", {"base": folder, "platbase": folder})
    scripts, site = Path(paths["scripts"]), Path(paths["platlib"])
    link(REQUIRED, site)
    return scripts, site


def link(names, site):
    for package in map(distribution, names):
        for name in {file.parts[0] for file in package.files} - {"..", "__pycache__"}:
            (site / name).symlink_to(package.locate_file(name))


def with_dependencies(lines):
    for needed in map(Requirement, lines):
        if not needed.marker or needed.marker.evaluate({"extra": ""}):
            yield canonicalize_name(needed.name)
            yield from with_dependencies(distribution(needed.name).requires or [])


@pytest.mark.install
@pytest.mark.parametrize("route", ["wheel", "sdist", "git"])
def test_an_install(route, tmp_path):
    scripts, site = bare_environment(tmp_path / "environment")
    pip = sys.executable, "-m", "pip", "--python", scripts / "python"
    source = tmp_path / "source"
    run(*pip, "install", "--no-deps", requirement(route, source), cwd=tmp_path)
    shutil.copytree(ROOT / "examples", work := tmp_path / "work")

    ipm, python = scripts / "ipm", scripts / "python"
    assert run(ipm, "--version", cwd=work) == f"ipmkit {PROJECT['version']}\n"
    outcome = json.loads(run(ipm, "solve", "bakery.mps", "--crossover", "--json", cwd=work))
    assert (outcome["status"], outcome["objective"]) == ("optimal", pytest.approx(1160))
    assert run(python, "max_cut.py", cwd=work).startswith("optimal")
    assert "pip install pypardiso" in run(ipm, "backends", cwd=work)
    run(python, "-c", "import " + ", ".join(module["name"] for module in MODULES), cwd=work)

    shipped = [*sources("*.py", source), *sources("*.pyi", source)]
    shipped += [source / package / "py.typed" for package in PACKAGES]
    assert [path for path in shipped if not (site / path.relative_to(source)).exists()] == []
    assert list(site.glob("ipmkit-*.dist-info/licenses/LICENSE"))

    link(set(with_dependencies(PROJECT["optional-dependencies"]["server"])), site)
    with Server(work / "jobs", command=[ipm]) as server:
        assert "<title>ipmkit</title>" in server.http.get("/").text
        assert "1160" in run(ipm, "solve", "bakery.mps", "--server", server.url, cwd=work)
