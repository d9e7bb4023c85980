import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse as sp

from linsolve import ORDERINGS, Kind, Pattern, analyse, analyse_permutation, backends
from linsolve.analysis import with_two_ends
from linsolve.orderings import available_orderings

REDUCING = "amd", "min-fill", "metis"


def pattern_of(matrix):
    return Pattern.of(abs(matrix) + abs(matrix.T), Kind.QUASIDEFINITE)[0]


def factor_by_hand(pattern, order):
    filled = pattern.matrix(np.ones(pattern.nonzeros)).toarray()[np.ix_(order, order)] != 0
    filled |= filled.T
    for k in range(pattern.size):
        below = k + np.flatnonzero(filled[k:, k])
        filled[np.ix_(below, below)] = True
    return np.tril(filled)


def augmented(A):
    return pattern_of(sp.block_array([[None, A.T], [A, None]]))


def grid(side):
    return pattern_of(sp.kronsum(sp.eye(side, k=1), sp.eye(side, k=1)))


def cube(side):
    path = sp.eye(side, k=1)
    return sp.kronsum(sp.kronsum(path, path), path)


def transportation(side):
    ones, identity = np.ones((1, side)), sp.eye(side)
    return augmented(sp.vstack([sp.kron(identity, ones), sp.kron(ones, identity)]))


def long_rows(seed, rows=300, columns=4000):
    """Row lengths from a few entries to over a thousand."""
    random = np.random.default_rng(seed)
    share = 1 / np.arange(1, rows + 1)
    where = random.choice(rows, 3 * columns, p=share / share.sum()), np.arange(3 * columns) // 3
    return augmented(sp.coo_array((np.ones(3 * columns), where), (rows, columns)))


@pytest.mark.parametrize("kind", [Kind.INDEFINITE, Kind.UNSYMMETRIC])
@pytest.mark.parametrize("ordering", [*ORDERINGS, "shuffled"])
def test_tree_and_counts_match_elimination_by_hand(ordering, kind):
    random = np.random.default_rng(0)
    for size in range(45):
        pattern, _ = Pattern.of(random.random((size, size)) < random.random() ** 3, kind)
        if ordering in ORDERINGS:
            order, analysis = ORDERINGS[ordering](pattern), analyse(pattern, ordering)
        else:
            order = random.permutation(size)
            analysis = analyse_permutation(pattern, order, ordering)
        assert analysis.ordering == ordering
        assert sorted(analysis.permutation) == list(range(size))
        factor = factor_by_hand(pattern, analysis.permutation)
        assert list(analysis.counts) == list(factor.sum(axis=0))
        assert analysis.nonzeros == factor_by_hand(pattern, order).sum()
        assert analysis.flops == (factor.sum(axis=0) ** 2).sum()
        for column, parent in enumerate(analysis.parent):
            assert parent == [*np.flatnonzero(factor[:, column]), -1][1]
            between = analysis.parent[column + 1 : max(parent, 0)]
            assert ((between >= 0) & (between <= parent)).all(), "a subtree is not one run"


@pytest.mark.parametrize("ordering", REDUCING)
@pytest.mark.parametrize("hubs", [1, 12, 3000])
def test_a_tree_is_ordered_without_fill(hubs, ordering):
    random, size = np.random.default_rng(hubs), 3000
    children = np.arange(1, size)
    parents = random.integers(0, np.minimum(children, hubs))
    pattern = pattern_of(sp.coo_array((np.ones(size - 1), (children, parents)), (size, size)))
    assert analyse(pattern, ordering).nonzeros == pattern.nonzeros


@pytest.mark.parametrize(
    "pattern", [grid(60), transportation(40), transportation(100), *map(long_rows, range(4))]
)
def test_fill_is_as_low_as_with_the_minimum_degree_in_qdldl(pattern):
    values = np.zeros(pattern.nonzeros)
    values[pattern.diagonal()] = 1
    reference = backends()["qdldl"]()
    reference.analyse(pattern, None, None)
    reference.factor(values)
    assert analyse(pattern).nonzeros <= 1.08 * reference.factor_nonzeros


@pytest.mark.parametrize("ordering", REDUCING)
def test_a_dense_row_comes_last(ordering):
    arrow = sp.lil_array(sp.eye(400, k=1))
    arrow[7] = 1
    assert ORDERINGS[ordering](pattern_of(arrow))[-1] == 7


@pytest.mark.parametrize(
    "order",
    [[0, 1, 2], [0, 1, 2, 2], [0, 1, 2, 4], [-1, 0, 1, 2], [0.0, 1, 2, 3], [2**32, 1, 2, 3]],
)
def test_a_bad_permutation_is_refused(order):
    with pytest.raises(ValueError, match="from 0 to 3 once"):
        analyse_permutation(grid(2), order, "mine")


@pytest.mark.parametrize("ordering", REDUCING)
def test_a_large_full_matrix_keeps_its_order(ordering):
    analysis = analyse(pattern_of(np.ones((150, 150))), ordering)
    assert list(analysis.permutation) == list(range(150))
    assert list(analysis.counts) == list(range(150, 0, -1))


def test_an_unknown_ordering_lists_the_known():
    with pytest.raises(ValueError, match=r"'best'.*amd"):
        analyse(grid(2), "best")


@pytest.mark.parametrize("ordering", ["min-fill", "metis"])
def test_a_cube_takes_fewer_flops_than_by_minimum_degree(ordering):
    pattern = pattern_of(cube(16))
    assert analyse(pattern, ordering).flops < 0.95 * analyse(pattern, "amd").flops


@pytest.mark.parametrize("ordering", REDUCING)
@pytest.mark.parametrize(
    "blocks", [[np.eye(50)], [np.ones((200, 200))], [np.ones((15, 15)), np.eye(3)] * 20]
)
def test_separate_cliques_are_ordered_without_fill(ordering, blocks):
    pattern = pattern_of(sp.block_diag([sp.coo_array(block) for block in blocks]))
    assert analyse(pattern, ordering).nonzeros == pattern.nonzeros


def test_metis_takes_rows_that_touch_only_dense_ones():
    assert sorted(ORDERINGS["metis"](augmented(sp.coo_array(np.ones((20, 900)))))) == [*range(920)]


@pytest.mark.parametrize("ordering", REDUCING)
def test_an_order_repeats_from_several_threads(ordering):
    pattern = pattern_of(sp.block_diag([cube(9), cube(7)]))
    first = ORDERINGS[ordering](pattern)
    with ThreadPoolExecutor(4) as pool:
        for order in pool.map(ORDERINGS[ordering], [pattern] * 8):
            np.testing.assert_array_equal(order, first)


def test_without_pymetis_the_other_orderings_remain(monkeypatch):
    assert available_orderings() == list(ORDERINGS)
    monkeypatch.setitem(sys.modules, "pymetis", None)
    assert available_orderings() == ["amd", "min-fill", "natural"]
    with pytest.raises(ImportError, match="pip install pymetis"):
        analyse(grid(2), "metis")


def height(analysis):
    depths = np.zeros(len(analysis.parent) + 1)
    for column in reversed(range(len(analysis.parent))):
        depths[column] = depths[analysis.parent[column]] + 1
    return depths.max()


def test_a_band_is_eliminated_from_both_ends():
    band = pattern_of(sp.diags_array([1.0, 1.0, 1.0], offsets=[1, 2, 3], shape=(200, 200)))
    chain = analyse(band, "natural")
    halves = with_two_ends(band, chain, 0.25)
    assert (height(chain), halves.nonzeros) == (200, chain.nonzeros)
    assert height(halves) <= 104


def test_a_bushy_tree_keeps_its_root():
    analysis = analyse(grid(30), "amd")
    assert with_two_ends(grid(30), analysis, 0.25) is analysis


@pytest.mark.parametrize("ordering", ["natural", "amd"])
def test_moving_the_root_adds_no_fill(ordering):
    random, moved = np.random.default_rng(0), 0
    for size in range(2, 120):
        near = np.abs(np.subtract.outer(range(size), range(size))) <= random.integers(1, 7)
        pattern = pattern_of(1.0 * (near & (random.random((size, size)) < 0.35)))
        before = analyse(pattern, ordering)
        after = with_two_ends(pattern, before, 0.01)
        moved += after is not before
        assert factor_by_hand(pattern, after.permutation).sum() <= before.nonzeros
    assert moved > 20
