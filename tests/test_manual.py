"""The code in the README and the manual runs, and prints what they say."""

import gzip
import os
import re
import runpy
import shlex
import shutil
import sysconfig
from dataclasses import fields
from pathlib import Path
from types import SimpleNamespace

import pytest

import ipm
from ipm.cli import main
from ipm.cli.program import COMMANDS

ROOT = Path(__file__).parents[1]
PAGES = {
    path.name: path.read_text("utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
}
#: A block of Python, and any block of text that follows it at once.
PYTHON = re.compile(r"```python\n(.*?)```\n(?:\n```text\n(.*?)```)?", re.DOTALL)
#: These begin from nothing. The others may take the names and files of a reader's own for granted.
WALKS = "README.md", "tutorial.md"
#: test_plugins.py follows this last section of plugins.md, file by file.
RUN_ELSEWHERE = "## Write a backend"
SOURCE_LINKS = SimpleNamespace(**runpy.run_path(str(ROOT / "docs/site/source_links.py")))


def commands(page):
    """The arguments of each `ipm` command in the page's shell blocks."""
    for block in re.findall(r"```sh\n(.*?)```", PAGES[page], re.DOTALL):
        for line in re.findall(r"^ipm ([^>\n]*)", block.replace("\\\n", ""), re.MULTILINE):
            yield shlex.split(line, comments=True)


@pytest.fixture(autouse=True)
def in_a_clone(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)


def a_readers_own():
    model = Path("examples/bakery.mps").read_bytes()
    Path("model.mps").write_bytes(model)
    Path("model.mps.gz").write_bytes(gzip.compress(model))
    Path("tuned.toml").write_text("[ipm]\ncorrectors = 1\n")
    return {"ipm": ipm, "problem": ipm.read("model.mps")}


@pytest.mark.parametrize("page", sorted(page for page in PAGES if "```python" in PAGES[page]))
def test_the_python_prints_what_is_shown_and_nothing_else(page, capsys):
    """Output is shown in a text block after the code, or else in a comment on each print."""
    names = {} if page in WALKS else a_readers_own()
    snippets = PYTHON.findall(PAGES[page].partition(RUN_ELSEWHERE)[0])
    assert snippets
    for code, block in snippets:
        exec(compile(code, page, "exec"), names)
        shown = block.splitlines() or re.findall(r"print\(.*\)  # (.*)", code)
        assert capsys.readouterr().out.splitlines() == shown, code


@pytest.mark.parametrize("page", WALKS)
def test_the_commands_of_a_walk_succeed(page):
    assert {main(words) for words in commands(page)} == {0}


def test_every_command_has_flags_that_exist(monkeypatch):
    for name in COMMANDS:
        monkeypatch.setattr(f"ipm.cli.{name}.run", lambda arguments: 0)
    shown = [words for page in PAGES for words in commands(page) if "-AMPL" not in words]
    assert shown
    assert [words for words in shown if main(words) != 0] == []


def test_the_first_page_links_every_other():
    linked = re.findall(r"\]\(([\w-]+\.md)\)", PAGES["index.md"])
    assert {*linked, "index.md", "README.md"} == set(PAGES)


def test_the_readme_links_files_that_exist():
    linked = re.findall(r"\]\(([^)#]+)", PAGES["README.md"])
    assert "docs/index.md" in linked
    assert [path for path in linked if not (ROOT / path).exists()] == []


def test_the_source_names_pages_that_exist():
    files = [path for top in ("ipm", "kkt", "linsolve") for path in (ROOT / top).rglob("*.py")]
    named = {name for f in files for name in re.findall(r"docs/(\S+\.md)", f.read_text("utf-8"))}
    assert named
    assert named - set(PAGES) == set()


def test_each_link_to_the_source_names_a_definition():
    """Line numbers may be out of date, since `make docs` rewrites them."""
    text = "".join(PAGES.values())
    links = SOURCE_LINKS.LINK.findall(text)
    assert len(links) == text.count("](../") > 0
    for name, path in links:
        line = (ROOT / path).read_text("utf-8").splitlines()[SOURCE_LINKS.line_of(name, path) - 1]
        assert name.rpartition(".")[2] in line


def test_a_link_follows_its_name(tmp_path):
    source = tmp_path / "moved.pyx"
    source.write_text("cdef class A:\n    def f(self): ...\nclass B:\n    cdef int f(self): ...\n")
    assert [SOURCE_LINKS.line_of(name, source) for name in ("A", "A.f", "B.f")] == [1, 2, 4]
    with pytest.raises(LookupError, match="does not define"):
        SOURCE_LINKS.line_of("f", source)


def test_the_paths_that_pages_name_exist():
    pattern = re.compile(r"`((?:ipm|kkt|linsolve|tests|examples|asv_benchmarks|docs)/[\w/.-]*)`")
    named = {path for text in PAGES.values() for path in pattern.findall(text)}
    assert named
    assert [path for path in named if not (ROOT / path).exists()] == []


def test_the_reference_is_whole():
    page = PAGES["reference.md"]
    assert set(re.findall(r"^::: ipm\.(\w+)$", page, re.MULTILINE)) == set(ipm.__all__)
    results = PAGES["results.md"]
    assert [field.name for field in fields(ipm.Result) if f"`{field.name}`" not in results] == []
