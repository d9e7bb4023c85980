"""Each command on an SDPA file."""

import csv
import gzip
import json
from pathlib import Path

import numpy as np
import pytest

import ipm
from ipm.lab.compare.records import read_records
from ipm.lab.tune.space import idle_options, search_space

#: min X₁₁ + X₂₂ + 2t with X₁₂ = 1 and X₁₁ + t = 3, where t >= 0. So X₁₁ = 3 and X₂₂ = 1/3.
PROBLEM = ipm.SDP([np.eye(2), [2]], [[[[0, 0.5], [0.5, 0]], None], [np.diag([1, 0]), [1]]], [1, 3])
OPTIMUM, X = 10 / 3, np.array([[3, 1], [1, 1 / 3]])


@pytest.fixture(autouse=True)
def files(run):
    ipm.write(PROBLEM, "a.dat-s")
    ipm.write(ipm.SDP([np.eye(2)], [[np.eye(2)]], [-1]), "infeasible.dat-s")
    ipm.write(ipm.SDP([-np.eye(2)], [[np.diag([1, -1])]], [1]), "unbounded.dat-s")


def test_solve_prints_the_dimacs_errors(run):
    done = run("solve a.dat-s")
    assert done.code == 0 and "objective:  3.33333" in done.out and "\ndimacs:  " in done.out
    errors = json.loads(run("solve a.dat-s --json").out)["dimacs"]
    assert len(errors) == 6 and np.abs(errors).max() <= 1e-8


def test_solution_files(run):
    assert run("solve a.dat-s -o a.json").code == run("solve a.dat-s -o a.csv").code == 0
    saved = json.loads(Path("a.json").read_text())
    assert saved["X"][0] == pytest.approx(X, abs=1e-4)
    assert saved["y"] == pytest.approx([2 / 3, 8 / 9], abs=1e-4)
    assert saved["S"][1] == pytest.approx([2 - saved["y"][1]])
    rows = csv.reader(Path("a.csv").read_text().splitlines())
    table = {" ".join(place).strip(): value for *place, value in rows}
    assert table["status"] == "optimal" and "X 1 2 1" not in table
    assert float(table["X 1 1 2"]) == pytest.approx(1)
    assert float(table["S 2 1 1"]) == pytest.approx(saved["S"][1][0])
    assert float(table["y  2"]) == pytest.approx(saved["y"][1])


@pytest.mark.parametrize(("status", "shape"), [("infeasible", (1,)), ("unbounded", (1, 2, 2))])
def test_a_ray_is_saved(run, status, shape):
    for output in "a.json", "a.csv":
        assert run(f"solve {status}.dat-s -o {output}").code == 3
    saved = json.loads(Path("a.json").read_text())
    assert (saved["status"], np.shape(saved["ray"])) == (status, shape)
    assert "\nray," in Path("a.csv").read_text()


@pytest.mark.parametrize(
    "flag", ["--explain", "--sensitivity", "--write-sensitivity s", "--write-basis b", "--start s"]
)
def test_flags_that_do_not_apply(run, flag):
    done = run(f"solve a.dat-s {flag}")
    assert done.code == 2 and f"an SDP, which does not support {flag.split()[0]}" in done.err


@pytest.mark.parametrize("read", [ipm.read_start, ipm.read_basis])
def test_no_start_is_read_for_an_sdp(read):
    Path("a.bas").write_text("NAME\nENDATA\n")
    with pytest.raises(ipm.InputError, match="an LP or QP, not SDP"):
        read(PROBLEM, "a.bas")


@pytest.mark.parametrize("command", ["solve", "inspect"])
def test_pictures(run, command):
    pytest.importorskip("matplotlib")
    assert run(f"{command} a.dat-s --plot a.png").code == 0
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")


def test_inspect(run):
    facts = json.loads(run("inspect a.dat-s --json --backend qdldl").out)
    assert (facts["given"]["largest_order"], facts["given"]["diagonal_entries"]) == (2, 1)
    assert (facts["schur"]["nonzeros"], facts["kkt"]["backend"]) == (3, "qdldl")
    assert "Schur complement" in run("inspect a.dat-s").out
    Path("empty.dat-s").write_text("1\n1\n2\n1\n")
    assert "infeasible" in run("inspect empty.dat-s").out


def test_convert(run):
    assert run("convert a.dat-s b.dat-s.gz").code == 0
    assert gzip.decompress(Path("b.dat-s.gz").read_bytes()) == Path("a.dat-s").read_bytes()
    assert "overwrite the input" in run("convert a.dat-s ./a.dat-s").err
    assert "holds an SDP, not this LP" in run("convert bakery.mps c.dat-s").err


@pytest.mark.parametrize(
    ("flags", "labels"), [("", "hkm nt"), ("--direction hkm,nt,aho", "hkm nt aho")]
)
def test_compare_directions(run, flags, labels):
    assert run(f"compare a.dat-s --repeats 1 {flags}").code == 0
    records = read_records("ipm-compare.jsonl")
    assert [each.configuration for each in records] == labels.split()
    assert all(each.solved and each.objective == pytest.approx(OPTIMUM) for each in records)


@pytest.mark.parametrize("wrong", [False, True])
def test_a_reference_is_verified(monkeypatch, wrong):
    pytest.importorskip("clarabel")
    from ipm.lab.compare import references
    from ipm.lab.compare.solving import prepare_solve

    if wrong:
        right = references.whole_blocks
        monkeypatch.setattr(references, "whole_blocks", lambda *given: 1.01 * right(*given))
    figures = prepare_solve(PROBLEM, ipm.Options(threads=1), "clarabel")()
    assert (figures["status"], figures["verified"]) == ("optimal", not wrong)
    figures = prepare_solve(ipm.read("infeasible.dat-s"), ipm.Options(threads=1), "clarabel")()
    assert (figures["status"], figures["verified"]) == ("infeasible", True)


def test_tuning_searches_only_what_applies():
    def searched(*semidefinite):
        space = search_space({}, idle_options(semidefinite))
        return {"direction", "presolve", "correctors"} & set(space)

    assert (searched(True), searched(False)) == ({"direction"}, {"presolve", "correctors"})
    assert searched(True, False) == {"direction", "presolve", "correctors"}
