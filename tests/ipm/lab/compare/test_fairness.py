"""The same choices for every run, winners clear of the noise, and pictures that stay legible."""

from dataclasses import replace
from pathlib import Path

import pytest

import ipm
from ipm.cli import main
from ipm.lab.compare import breakdown, summary, tables
from ipm.lab.compare.history import histories
from ipm.lab.compare.profile_files import write_profile
from ipm.lab.compare.records import REPLAY, Record, read_records

BAKERY = str(Path(__file__).parents[4] / "examples" / "bakery.mps")


def record(configuration, seconds, problem="p", **more):
    solved = {"status": "optimal", "verified": True, "seconds": seconds}
    return Record(problem=problem, configuration=configuration, **solved, **more)


def compared(folder, flags, source=BAKERY):
    results = str(folder / "r.jsonl")
    assert main(["compare", source, "--results", results, *flags.split()]) == 0
    return read_records(results)


def test_same_choices_hold_all_but_the_varied_option(tmp_path, capsys):
    flags = "--backend supernodal,superlu,cg --no-presolve --same-choices"
    runs = compared(tmp_path, flags)
    assert [run.used["backend"] for run in runs] == ["supernodal", "superlu", "cg"]
    for key in "formulation", "ordering", "correctors":
        assert len({run.settings[key] for run in runs}) == 1
    assert {(run.used["formulation"], run.correctors) for run in runs} == {
        ("normal", runs[0].settings["correctors"])
    }
    assert "also differ" not in capsys.readouterr().out
    assert compared(tmp_path, flags) == runs


def test_a_held_backend_takes_every_formulation(tmp_path):
    runs = compared(tmp_path, "--formulation normal,unreduced --correctors 3 --same-choices")
    assert [(run.solved, run.correctors) for run in runs] == [(True, 3)] * 2
    assert runs[0].settings["backend"] == runs[1].settings["backend"]


def test_a_solve_records_its_noise_and_its_linear_algebra(tmp_path):
    (run,) = compared(tmp_path, "--backend supernodal --no-presolve")
    assert run.slowest_seconds >= run.seconds
    assert run.cpu_seconds >= 0 and run.gigaflops > 0
    assert run.refinement_steps >= 0 and run.repaired_pivots >= 0
    assert 0 < run.backward_error < 1e-10


def test_the_table_shows_only_the_choices_that_differ():
    choice = {"formulation": "normal", "ordering": "amd"}
    runs = [record(name, 1.0, choice=choice, correctors=n) for n, name in enumerate("ab")]
    text = tables.as_text(runs)
    assert "correctors" in text.splitlines()[0] and "also differ in correctors;" in text
    assert "formulation" not in text


@pytest.mark.parametrize(
    ("repeats", "slowest", "rival", "winner"),
    [
        (3, 1.1, 1.2, "a"),
        (3, 1.3, 1.2, None),
        (3, 1, 1.02, None),
        (1, 1, 1.2, None),
        (1, 1, 2, "a"),
    ],
)
def test_a_winner_stands_clear_of_the_noise(repeats, slowest, rival, winner):
    runs = [record("a", 1.0, repeats=repeats, slowest_seconds=slowest), record("b", rival)]
    assert summary.winners(runs) == {"p": winner}
    assert [row.winner for row in summary.summarise(runs)] == [winner == "a", False]


def test_one_slow_run_leaves_the_other_bars_their_length():
    totals = {"a": {"factor": 1.0}, "b": {"factor": 2.0}, "slow": {"factor": 1000.0}}
    picture = breakdown.total_bars(totals, {"factor": "#000"}, "")
    a, b, slow = (float(bar.get("width")) for bar in picture.findall("rect[title]"))
    assert 2 * a == b == breakdown.BAR_WIDTH < slow < float(picture.get("width"))
    assert "1e+03 s, cut short" in picture.itertext()


def test_a_replay_is_plotted_against_the_iteration(tmp_path):
    result = ipm.solve(ipm.read(BAKERY), presolve=False, dump_kkt=str(tmp_path / "dump"))
    page = tmp_path / "r.html"
    runs = compared(tmp_path, f"--backend supernodal --html {page}", str(tmp_path / "dump"))
    assert len(runs) >= result.iterations
    assert all(run.gigaflops > 0 and run.backward_error == run.residual for run in runs)
    assert "ipm, iteration 2: " in page.read_text("utf-8")


def test_a_larger_error_is_drawn_higher_and_other_matrices_are_not_drawn():
    runs = [
        record("a", 1.0, f"kkt-00{k}", kind=REPLAY, backward_error=error)
        for k, error in enumerate([0.0, 1e-12, 1e-4, float("inf")])
    ]
    (picture,) = histories(runs)
    heights = [float(dot.get("cy")) for dot in picture.iter("circle")]
    assert heights == pytest.approx([160, 80, 0])
    assert not list(histories([replace(run, problem=f"m{k}") for k, run in enumerate(runs)]))


@pytest.mark.parametrize(
    ("name", "opening"),
    [("p.svg", b"<svg"), ("p.PNG", b"\x89PNG"), ("p.pdf", b"%PDF"), ("p.xml", b"<svg")],
)
def test_a_profile_has_the_format_of_its_extension(tmp_path, name, opening):
    pytest.importorskip("matplotlib")
    write_profile([record("$\\bad{$", 1.0), record("_b", 2.0)], tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(opening)
