"""The tuner's decisions, on a simulated machine with a clock of its own."""

import random
import tomllib
from types import SimpleNamespace

import pytest

import ipm
from ipm.lab.compare.records import Record
from ipm.lab.tune.bench import Bench
from ipm.lab.tune.prune import prune
from ipm.lab.tune.report import config_file, findings
from ipm.lab.tune.space import search_space
from ipm.lab.tune.survey import survey
from ipm.lab.tune.tuning import tune

pytest.importorskip("optuna")

FILES = [f"file{number}" for number in range(6)]
#: Leaves a space small enough to be searched through.
FIXED = ("backend", "ordering", "threads", "homogeneous", "algorithm", "correctors", "direction")


class Simulated(Bench):
    """`behave(file, options)` gives a run's seconds, or the fields of its record."""

    def __init__(self, behave, budget):
        self.now, self.behave, self.runs = 0.0, behave, []
        super().__init__(budget, lambda line: None, clock=lambda: self.now)

    def measure(self, file, settings, seconds):
        stated = self.behave(file, ipm.Options(**settings))
        fields = {"status": "optimal", "verified": True, "objective": 1.0}
        fields |= stated if isinstance(stated, dict) else {"seconds": stated}
        if fields["seconds"] > seconds:
            fields = {"status": "time_limit", "seconds": seconds}
        self.now += fields["seconds"] + 0.01
        self.runs.append((file, settings, fields["seconds"]))
        return Record(problem=file, configuration="", **fields)


def tuned(behave, files=FILES[:2], start=None, budget=1000, fixed=FIXED):
    bench = Simulated(behave, budget)
    return tune(bench, files, start or {}, fixed), bench


def test_a_gain_is_found_and_nothing_else_changes():
    start = {"formulation": "normal", "tolerance": 1e-10, "relax": True}
    tuning, bench = tuned(lambda _, o: 1 if o.formulation == "augmented" else 4, start=start)
    assert tuning.settings == start | {"formulation": "augmented"}
    assert tuning.race.gain == pytest.approx(4)
    assert all(s["tolerance"] == 1e-10 and s["relax"] for _, s, _ in bench.runs)


@pytest.mark.parametrize(
    "flaw",
    [
        {"status": "inaccurate", "verified": False},
        {"verified": False},
        {"status": "infeasible"},
        {"objective": 1 + 2e-7},
    ],
)
def test_a_failure_or_a_lost_digit_is_no_gain(flaw):
    def behave(file, options):
        return 1 if options.presolve else {"seconds": 0.1} | (flaw if file == "file1" else {})

    tuning, _ = tuned(behave)
    assert tuning.settings == {}
    assert tuning.cut_short


def test_a_lucky_trial_is_not_a_gain():
    luck = iter([0.5, 0.5])
    tuning, _ = tuned(lambda _, options: 1 if options.presolve else next(luck, 1))
    assert tuning.proposal == {"presolve": False}
    assert tuning.settings == {}
    assert "which is within timing noise" in findings(tuning)[0]


def test_a_change_that_came_with_a_lucky_trial_is_dropped():
    luck = iter([0.5, 0.5])

    def behave(_, options):
        if options.formulation != "augmented":
            return 4
        return 1 if options.presolve else next(luck, 1)

    tuning, _ = tuned(behave)
    assert tuning.settings == {"formulation": "augmented"}
    assert "Dropped, as they gained nothing: presolve = false" in findings(tuning)


def pruned(behave, proposal, start=None, seconds=1000):
    bench = Simulated(behave, 1000)
    cases, _ = survey(bench, FILES[:2], {}, {})
    bench.reserve = bench.remaining - seconds
    return prune(bench, cases, start or {}, proposal)


def test_changes_that_gain_only_together_both_stay():
    pair = {"presolve": False, "correctors": 2}
    result = pruned(lambda _, o: 2 if o.presolve or o.correctors != 2 else 1, pair | {"threads": 1})
    assert result == (pair, {"threads": 1}, {})


def test_one_of_two_changes_with_the_same_effect_stays():
    pair = {"presolve": False, "correctors": 2}
    result = pruned(lambda _, o: 2 if o.presolve and o.correctors != 2 else 1, pair)
    assert result.kept == {"presolve": False}


def test_a_change_is_tested_once_no_other_needs_it():
    proposal = {"presolve": False, "backend": "qdldl", "formulation": "normal"}
    result = pruned(lambda _, o: 1 + o.presolve, proposal, start={"formulation": "unreduced"})
    assert result.kept == {"presolve": False}


def test_changes_that_there_is_no_time_to_test_are_named():
    pair = {"presolve": False, "correctors": 2}
    assert pruned(lambda *_: 1, pair, seconds=1.5) == (pair, {}, pair)


@pytest.mark.parametrize("seed", range(5))
def test_noise_is_not_a_gain(seed):
    rng = random.Random(seed)
    assert tuned(lambda *_: rng.uniform(0.8, 1.2))[0].settings == {}


@pytest.mark.parametrize("unseen", [1.5, {"seconds": 0.1, "verified": False}])
def test_the_held_out_files_decide(unseen):
    def behave(file, options):
        return 1 if options.presolve else unseen if file in ("file1", "file4") else 0.5

    tuning, _ = tuned(behave, FILES)
    assert tuning.held_out == ["file1", "file4"]
    assert tuning.proposal == {"presolve": False}
    assert tuning.settings == {}


@pytest.mark.parametrize("budget", [10, 30, 100])
def test_the_budget_holds_and_a_start_that_hangs_is_beaten(budget):
    def behave(_, options):
        return 1e6 if options.formulation == "normal" else 0.2

    tuning, bench = tuned(behave, start={"formulation": "normal"}, budget=budget, fixed=())
    assert bench.now <= budget
    assert tuning.settings == {"formulation": "auto"}
    assert "Gain: at least" in findings(tuning)[1]


def test_slow_loading_is_not_expected_of_every_run():
    def behave(_, options):
        bench.now += 0 if bench.runs else 8
        return 1 if options.formulation == "normal" else 0.1

    bench = Simulated(behave, 30)
    assert tune(bench, FILES[:2], {"formulation": "normal"}, FIXED).race.gain > 2


def test_a_hopeless_trial_is_stopped_at_its_first_file():
    _, bench = tuned(lambda _, options: 1 if options.presolve else 100)
    hopeless = {(file, seconds) for file, s, seconds in bench.runs if not s.get("presolve", True)}
    assert hopeless == {("file0", 3.05)}


def test_an_unsolved_file_is_left_out_and_its_name_stays_a_comment():
    odd = "a\nrelax = true"
    tuning, _ = tuned(lambda file, _: 1e6 if file == odd else 1, ["file0", odd])
    assert list(tuning.left_out) == [odd]
    assert "relax" not in tomllib.loads(config_file(tuning))
    assert "# Left out: a\\nrelax" in config_file(tuning)


def test_the_space_respects_the_user():
    space = search_space({"threads": 4, "correctors": 7}, fixed=["presolve"])
    assert sorted(space["threads"]) == [1, 2, 4]
    assert 7 in space["correctors"]
    assert not {"presolve", "tolerance", "relax", "max_iterations", "time_limit"} & set(space)


def test_a_refused_run_corrects_the_overhead_of_loading(monkeypatch):
    bench = Bench(60, print, clock=iter([0, 0, 0, 5, 5, 5, 5.5]).__next__)
    runs = [SimpleNamespace(status=s, seconds=t) for s, t in [("optimal", 1), ("error", None)]]
    monkeypatch.setattr(bench, "measure", lambda *_: runs.pop(0))
    for overhead in 4, 0.5:
        bench.run("a.qps", {}, 10)
        assert bench.overhead == {"a.qps": overhead}
