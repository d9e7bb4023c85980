"""The release's files still open, and today's output still has all that they have."""

import csv
import json
import shutil
from contextlib import chdir, suppress
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp

import ipm
from ipm.cli import main
from ipm.lab.compare.matrices import read_system
from ipm.lab.compare.records import read_records
from tests.released import samples

FILES = Path(__file__).parent / "files"
BAKERY = ipm.read(FILES / "bakery.mps")
BASIS = ["basic", "upper", "upper", "basic"], ["basic", "basic", "upper"]
#: These depend on the machine, the wording or the strategy, so only their layout is held.
VARYING = {
    *("message", "reason", "iterations", "timings", "seconds", "relative", "peak_memory"),
    *("kkt", "formulation", "backend", "ordering", "systems", "factor_nonzeros", "ranges"),
    *("residuals", "finished"),
}
#: The keys of these depend on the machine or the strategy too.
OPEN_ENDED = {"figures", "versions", "machine"}

pytestmark = pytest.mark.filterwarnings("error::ipm.InputWarning")


def dense(value):
    return (value.toarray() if sp.issparse(value) else np.asarray(value)).tolist()


def test_the_config():
    assert asdict(ipm.Options.load(FILES / "config.toml")).items() >= samples.SETTINGS.items()


@pytest.mark.parametrize("name", ["awkward.mps", "awkward.lp"])
def test_a_written_program(name):
    problem = ipm.read(FILES / name)
    fields = "Q c A row_lower row_upper lower upper offset maximize row_names column_names integer"
    for field in fields.split():
        assert dense(getattr(problem, field)) == dense(getattr(samples.AWKWARD, field)), field


def test_a_written_sdp():
    def parts(problem):
        blocks = [list(map(dense, matrix)) for matrix in [problem.C, *problem.A]]
        return blocks, dense(problem.b), problem.maximize, list(problem.free)

    assert parts(ipm.read(FILES / "blocks.dat-s")) == parts(samples.SEMIDEFINITE)


@pytest.mark.parametrize("name", ["interior.json", "interior.csv"])
def test_a_solution(name):
    start = ipm.read_start(BAKERY, FILES / name)
    assert start.x == pytest.approx([30, 20, 10], abs=1e-9)
    assert start.y == pytest.approx([0, 7.5, 7, 0], abs=1e-9)


@pytest.mark.parametrize("name", ["vertex.json", "vertex.csv", "bakery.bas"])
def test_a_basis(name):
    start = ipm.read_start(BAKERY, FILES / name)
    basis = ipm.read_basis(BAKERY, FILES / name) if name.endswith(".bas") else start.basis
    assert (list(basis.rows), list(basis.columns)) == BASIS
    result = ipm.solve(BAKERY, start=start)
    assert (result.objective, result.iterations, result.pivots) == (pytest.approx(1160), 0, 0)


def test_a_comparison():
    stored, records = load(FILES / "comparison.jsonl"), read_records(FILES / "comparison.jsonl")
    for line, record in zip(stored, records, strict=True):
        del line["format"], line["version"]
        assert asdict(record).items() >= line.items()


def test_a_kkt_dump():
    system = read_system(FILES / "kkt-000.mtx", FILES / "kkt-000-rhs.mtx")
    rows, columns, values = np.loadtxt(FILES / "kkt-000.mtx", skiprows=3, unpack=True)
    lower = sp.coo_array((values, (rows.astype(int) - 1, columns.astype(int) - 1)))
    assert dense(sp.tril(system.pattern.matrix(system.values))) == dense(lower)
    assert (system.pattern.kind, dense(system.signs)) == ("quasidefinite", [-1] * 7 + [1] * 4)
    assert dense(system.rhs) == [0] * 6 + [-0.78125] + [0] * 4


def number_or_text(word):
    with suppress(ValueError):
        return float(word)
    return word


def load(path):
    lines = path.read_text("utf-8").splitlines()
    match path.suffix:
        case ".json":
            return json.loads("".join(lines))
        case ".jsonl":
            return list(map(json.loads, lines))
        case ".csv":
            rows = csv.DictReader(lines)
            return [{key: number_or_text(cell) for key, cell in row.items()} for row in rows]
    if path.suffix == ".sol":
        lines = lines[lines.index("Options") :]  # after the message
    return [list(map(number_or_text, line.split())) for line in lines]


def assert_holds(new, old, where, exact=True):
    """`new` has every key of `old`, with an equal value or at least one of the same type."""
    if isinstance(old, dict):
        assert old.keys() <= new.keys(), where
        for key in old.keys() - OPEN_ENDED:
            varies = key in VARYING or key.endswith("_seconds")
            assert_holds(new[key], old[key], f"{where}.{key}", exact and not varies)
    elif isinstance(old, list):
        assert len(new) == len(old) if exact else len(new) >= len(old), where
        for index, item in enumerate(old):
            assert_holds(new[index], item, f"{where}[{index}]", exact)
    elif exact:
        assert new == pytest.approx(old, abs=1e-6), where
    else:
        assert type(new) is type(old), where


@pytest.mark.parametrize(("command", "printed"), samples.COMMANDS.items())
def test_what_a_command_writes(command, printed, tmp_path, capsys):
    for name in "bakery.mps", "conflict.mps", "blocks.dat-s", "model.nl":
        shutil.copy(FILES / name, tmp_path)
    inputs = set(tmp_path.iterdir())
    with chdir(tmp_path):
        assert main(command.split()) == (3 if "conflict.mps" in command else 0)
    if printed:
        (tmp_path / printed).write_text(capsys.readouterr().out, "utf-8")
    outputs = set(tmp_path.iterdir()) - inputs
    named = {word for word in command.split() if (FILES / word).is_file()}
    assert outputs and named <= {path.name for path in inputs | outputs}
    for path in outputs:
        assert_holds(load(path), load(FILES / path.name), path.name)
