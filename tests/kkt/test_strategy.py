import numpy as np
import pytest
import scipy.sparse as sp

import kkt
from kkt import candidates, planner
from linsolve import Kind, backends


def banded(rows, *extra):
    band = sp.diags_array([1.0, 2.0], offsets=[0, -1], shape=(rows, rows))
    return sp.hstack([band, band, band, *extra], format="csc")


def choice(A, free=0, **choices):
    return kkt.choose(A, np.arange(A.shape[1]) < free, **choices).choice


def test_short_columns_get_the_normal_equations():
    assert choice(banded(2000)).formulation == "normal"


def test_a_dense_column_is_not_multiplied_out(monkeypatch):
    built, build = [], candidates.Reduced
    monkeypatch.setattr(
        candidates,
        "Reduced",
        lambda A, keep, *rest: built.append(keep[-1]) or build(A, keep, *rest),
    )
    chosen = choice(banded(50_000, sp.csc_array(np.ones((50_000, 1)))))
    assert chosen.formulation != "normal"
    assert built and all(built)
    assert chosen.figures["dense_columns"] == 1
    assert "1 dense" in chosen.reason


def test_free_columns_count_against_the_normal_equations():
    assert choice(banded(200), free=200).formulation != "normal"


def test_an_impossible_pair_lists_the_possible_ones(monkeypatch):
    monkeypatch.setattr(backends()["dense"], "kinds", frozenset({Kind.DEFINITE}))
    with pytest.raises(kkt.ChoiceError, match=r"Possible: normal with .*dense.*; augmented with"):
        choice(banded(5), formulation="augmented", backend="dense")
    assert choice(banded(5), free=5, backend="dense").formulation == "normal"


def test_auto_leaves_out_what_is_for_experiments():
    pairs = kkt.possible_pairs("auto", "auto")
    assert "unreduced" not in pairs
    assert "cg" not in pairs["normal"]
    assert list(kkt.possible_pairs("auto", "cg")) == ["normal"]


def test_a_tall_problem_costs_what_its_dual_would():
    rng = np.random.default_rng(0)
    tall = sp.random_array((20_000, 300), density=0.01, format="csc", rng=rng)
    primal = choice(sp.hstack([tall, sp.eye_array(20_000)], format="csc"))
    dual = choice(sp.hstack([tall.T, sp.eye_array(300)], format="csc"), formulation="normal")
    assert primal.figures[f"{primal.formulation}_flops"] < 1.1 * dual.figures["normal_flops"]


def test_further_orderings_are_tried_only_where_they_could_pay(monkeypatch):
    tried, analyse = [], planner.analyse
    monkeypatch.setattr(
        planner, "analyse", lambda *given: tried.append(given[1]) or analyse(*given)
    )
    choice(banded(3000))
    assert len(tried) == 1
    heavy = sp.random_array(
        (4000, 12_000), density=1e-3, format="csc", rng=np.random.default_rng(0)
    )
    choice(heavy, formulation="normal")
    assert len(set(tried)) > 1


def test_two_threads_share_a_chain_unless_the_ordering_is_named():
    A = banded(100_000)
    assert "chain" in choice(A, threads=2).reason
    assert "chain" not in choice(A, threads=1).reason
    assert "chain" not in choice(A, threads=2, ordering="min-fill").reason
