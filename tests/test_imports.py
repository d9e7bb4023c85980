"""Imports go one way, and a plain solve loads only what it needs."""

import ast
import re
import subprocess
import sys
import tomllib
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from importlib.metadata import packages_distributions
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = "linsolve", "kkt", "ipm"
#: Each may import only from those before it. `ipm` alone is the public interface, `__init__.py`.
LAYERS = """
    linsolve kkt
    ipm.errors ipm.constants ipm.extras ipm.terminal ipm._sparse ipm.compressed
    ipm.cones
    ipm.problems ipm.scaling ipm.result ipm.log ipm.checks ipm.formats ipm.presolve ipm.models
    ipm.methods
    ipm.options ipm.vertex ipm.driver ipm.explanation ipm.interfaces
    ipm ipm.lab ipm.task ipm.server ipm.cli ipm.__main__
""".split()  # noqa: SIM905
SLOW = "pypardiso", "scipy.io", "scipy.optimize", "scipy.sparse.linalg", "ipm.lab"
CYTHON_IMPORT = re.compile(r"^\s*(?:from ([\w.]+) c?import |c?import ([\w.]+))", re.MULTILINE)


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


SUFFIXES = ".py", ".pyi", ".pyx", ".pxd", ".pxi"
SOURCES = [p for name in PACKAGES for p in (ROOT / name).rglob("*") if p.suffix in SUFFIXES]
MODULES = set(map(module_name, SOURCES))


def layer(module):
    package, *inside = module.split(".")
    return ".".join([package, *inside[:1]]) if package == "ipm" else package


def imported(path):
    """Every module that a file imports, within functions too."""
    text, package = path.read_text("utf-8"), ".".join(path.relative_to(ROOT).parts[:-1])
    if path.suffix not in (".py", ".pyi"):
        yield from (resolve_name(a or b, package) for a, b in CYTHON_IMPORT.findall(text))
        return
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                whole = f"{module}.{alias.name}"
                yield whole if whole in MODULES else module


def test_imports_go_one_way():
    edges = {
        (layer(module_name(path)), layer(module), path)
        for path in SOURCES
        for module in imported(path)
        if module.split(".")[0] in (*PACKAGES, "tests", "asv_benchmarks")
    }
    assert {name for edge in edges for name in edge[:2]} == set(LAYERS)
    upward = [edge for edge in edges if LAYERS.index(edge[0]) < LAYERS.index(edge[1])]
    assert not upward


def test_there_is_no_import_circle():
    """Imports inside functions or for type checking count. A stub's do not: it never runs."""
    imports = defaultdict(set)
    for path in SOURCES:
        if path.suffix != ".pyi":
            imports[module_name(path)] |= MODULES.intersection(imported(path))
    assert "ipm.options.declared" in imports["ipm.options.config"]
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        raise AssertionError(" imports ".join(reversed(error.args[1]))) from None


@pytest.mark.parametrize(
    "code",
    ["import ipm", "from ipm.cli import main; assert main(['solve', 'examples/bakery.mps']) == 0"],
    ids=["import", "solve"],
)
def test_nothing_optional_or_slow_is_loaded(code):
    # What SciPy loads for itself, such as Cython where that is installed, does not count.
    script = (
        "import sys, scipy.linalg, scipy.sparse; before = set(sys.modules);"
        f"{code}; print(*set(sys.modules) - before)"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True)
    loaded = set(printed.splitlines()[-1].split())
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"].values()
    optional = {re.match(r"[\w-]+", line)[0] for lines in extras for line in lines}
    modules = {name for name, owners in packages_distributions().items() if optional & {*owners}}
    assert "pytest" in modules and "ipm.driver" in loaded
    assert loaded & {*modules, *SLOW} == set()
