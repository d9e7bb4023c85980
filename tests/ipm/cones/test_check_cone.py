import runpy
from pathlib import Path

import pytest

import ipm
from ipm import cones
from ipm.cones.second_order import SecondOrderBlock
from ipm.cones.triples import TripleBlock

EVERY = [
    cones.Zero(2),
    cones.Nonnegative(3),
    *map(cones.SecondOrder, (1, 3, 8, 9, 40)),
    cones.Exponential(),
    *map(cones.Power, (0.05, 0.5, 0.7)),
    *map(cones.Semidefinite, (1, 3, 40)),
]


@pytest.mark.parametrize("cone", EVERY, ids=repr)
def test_each_cone_keeps_its_identities(cone):
    for seed in range(3):
        assert cones.check_cone(cone, seed) is None


@pytest.mark.parametrize("method", ["correction", "reach", "distance", "products", "outliers"])
@pytest.mark.parametrize(
    ("cone", "block"),
    [(cones.SecondOrder(4), SecondOrderBlock), (cones.Exponential(), TripleBlock)],
)
def test_a_planted_error_is_found(cone, block, method, monkeypatch):
    right = getattr(block, method)
    monkeypatch.setattr(block, method, lambda *given: 0.8 * right(*given))
    with pytest.raises(AssertionError, match="fails: "):
        cones.check_cone(cone)


def test_a_cone_from_its_barrier():
    example = runpy.run_path(str(Path(__file__).parents[3] / "examples/own_cone.py"))
    assert example["result"].status == "optimal"
    assert example["result"].x == pytest.approx([2, 1, 0.5, 1], abs=1e-3)
    own = example["GeometricMean"]

    class WithoutDual(own):
        dual_contains = cones.BarrierCone.dual_contains

    class WrongHessian(own):
        def hessian(self, v):
            return 1.1 * super().hessian(v)

    problem = ipm.ConicProgram([-1], [[0], [0], [0], [-1]], [1, 2, 4, 0], [WithoutDual()])
    assert ipm.solve(problem, tolerance=1e-6).objective == pytest.approx(-2, abs=1e-4)
    with pytest.raises(AssertionError, match="derivatives"):
        cones.check_cone(WrongHessian())


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: cones.SecondOrder(0), "at least 1"),
        (lambda: cones.Zero(1.5), "whole number"),
        (lambda: cones.Power(1), "between 0 and 1"),
        (
            lambda: ipm.ConicProgram([1], [[1]], [0], [cones.Exponential()]),
            r"cones\[0\].*runs past",
        ),
        (lambda: ipm.ConicProgram([1], [[1], [1]], [0, 0], [cones.Zero(1)]), "row 1 has none"),
        (lambda: ipm.ConicProgram([1], [[1]], [0], ["zero"]), "must be a cone"),
        (lambda: ipm.ConicProgram([1], [[1]], [1e30], [cones.Zero(1)]), "is infinite"),
    ],
)
def test_bad_cones_are_named(make, words):
    with pytest.raises(ipm.InputError, match=words):
        make()
