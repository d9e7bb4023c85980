"""Reading and writing SDPA sparse files."""

import bz2
import gzip
import lzma
import tracemalloc

import numpy as np
import pytest
import scipy.sparse as sp

import ipm
from ipm.errors import InputError, InputWarning
from tests.ipm.formats.models import PLAIN_SDPA as PLAIN
from tests.ipm.formats.models import assert_mutants_are_read_or_refused

pytestmark = pytest.mark.filterwarnings("error")

DECORATED = """\
"A title, with 3 numbers: 1 2
* and a remark
  2 = mDIM
  2=nBLOCK

(2, -2) = bLOCKsTRUCT 7
{+1.0D+0,
 2.5e0 }
2 2 2 2 4 * out of order
0,1,1,1,1.0
{0, 1, 2, 1, -.2d1}
"between the entries
0\t1\t1\t2\t-2

1 1 1 1 1.
1 1 2 2 1
1 2 1 1 1
1 1 1 2 0
2.0 1 2 1 0.5"""


def dense(blocks):
    return [(block.toarray() if sp.issparse(block) else block).tolist() for block in blocks]


def described(problem):
    matrices = [dense(each) for each in (problem.C, *problem.A)]
    return matrices, problem.b.tolist(), problem.maximize, problem.free


@pytest.mark.parametrize("text", [PLAIN, DECORATED, PLAIN.replace(" ", "\xa0 ")])
@pytest.mark.parametrize("name", ["a.DAT-S", "a"])
def test_the_convention(read_file, text, name):
    C, A0 = [[[1, -2], [-2, 0]], [0, 0]], [[[1, 0], [0, 1]], [1, 0]]
    A1 = [[[0, 0.5], [0.5, 0]], [0, 4]]
    assert described(read_file(text, name)) == ([C, A0, A1], [1, 2.5], True, ())


def test_repeated_entries_are_added_with_a_warning(read_file):
    with pytest.warns(InputWarning, match="line 12: this entry is repeated, as are 1 more"):
        problem = read_file(PLAIN + "0 1 1 1 2\n2 2 2 2 -4\n", "a.dat-s")
    assert (problem.C[0][0, 0], problem.A[1][1][1]) == (3, 0)


@pytest.mark.parametrize(
    ("line", "text", "message"),
    [
        (1, "two", "line 1: expected a finite number for the number of constraints, not 'two'"),
        (1, "-1", "line 1: the number of constraints must be an integer >= 0"),
        (1, "99999999999", "line 1: .*more than the file can describe"),
        (1, "3", "line 5: more numbers than the 3 for the vector c, which starts in line 4"),
        (2, "0", "line 2: the number of blocks must be an integer >= 1"),
        (3, "2 0", "line 3: a block's size must be a nonzero integer, not 0"),
        (3, "2 -2 2", "line 3: more numbers than the 2 for the block sizes"),
        (3, "2000000000 -2", "line 3: with a block of size 2000000000, X is beyond the limit"),
        (3, "2 -1e300", "line 3: .*beyond the limit"),
        (4, "1 nan", r"line 4: .*the vector c \(number 2 of 2\), not 'nan'"),
        (7, "1 1 1 1", "line 7: an entry must be five numbers .*, not '1 1 1 1'"),
        (7, "1 1 1 1 1,5", "line 7: an entry must be five numbers"),
        (7, "1 1 1 1 inf", "line 7: the value 'inf' is not a number"),
        (7, "1 1 1 1 1_0", "line 7: the value '1_0' is not a number"),
        (7, "1 1 1 1 1e999", "line 7: the value is inf, but must be finite"),
        (7, "\n* x\n3 1 1 1 1", "line 9: the matrix is 3, but matrices count from 0 to 2"),
        (7, "1 0 1 1 1", "line 7: the block is 0, but blocks count from 1 to 2"),
        (7, "1 1 1.5 1 1", "line 7: the row is 1.5, but must be an integer"),
        (7, "1 1 1 3 1", "line 7: the column is 3, but those of block 1 count from 1 to 2"),
        (7, "1 2 1 2 1", "line 7: .*must equal the row in a diagonal block"),
        (7, "0 1 2 1 2", "line 7: the block is not symmetric: .* 2.0, .* line 6 is -2.0"),
        (7, "1 1 1 1 1e308\n1 1 1 1 1e308", "line 7: this entry's repeats sum to infinity"),
        (1, "* ipmkit-sdpa 2 minimize\n2", "line 1: ipmkit-sdpa version '2' is not known"),
        (1, "* ipmkit-sdpa 1 free 3\n2", "line 1: block 3 is marked free"),
        (1, "*\n* ipmkit-sdpa 1 free 2\n2", "line 2: block 2 is not a diagonal whose halves"),
    ],
)
def test_a_malformed_file_names_its_line(read_file, line, text, message):
    lines = PLAIN.splitlines()
    lines[line - 1] = text
    with pytest.raises(InputError, match=rf"a\.dat-s, {message}"):
        read_file("\n".join(lines), "a.dat-s")


def test_a_large_block_takes_no_memory_to_read(read_file):
    tracemalloc.start()
    try:
        problem = read_file("1\n2\n900000 -1000000000\n1\n1 1 900000 1 1\n", "a.dat-s")
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert problem.shapes == [(900_000, 900_000), (10**9,)] and peak < 3e6


def random_problem(maximize, free):
    rng = np.random.default_rng(0)

    def blocks():
        square = rng.standard_normal((3, 3)) * 10.0 ** rng.integers(-200, 200)
        return [rng.standard_normal(2), square + square.T, rng.integers(0, 2, 4) / 3, [[1 / 7]]]

    return ipm.SDP(
        blocks(), [blocks(), [None] * 4, blocks()], rng.random(3), maximize=maximize, free=free
    )


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("free", [(), (2,), (0, 2)])
def test_a_written_file_reads_back_exactly(tmp_path, maximize, free):
    problem = random_problem(maximize, free)
    ipm.write(problem, tmp_path / "a.dat-s")
    assert described(ipm.read(tmp_path / "a.dat-s")) == described(problem)


def test_no_constraints_no_entries_and_a_long_vector(tmp_path):
    for m in 0, 60_000:
        problem = ipm.SDP([np.zeros((2, 2))], [[None]] * m, np.full(m, 1e-100 / 3))
        ipm.write(problem, tmp_path / "a.dat-s")
        again = ipm.read(tmp_path / "a.dat-s")
        assert again.shapes == [(2, 2)] and np.array_equal(again.b, problem.b)


def test_without_the_comments_it_is_the_same_problem_as_a_maximum(tmp_path, read_file):
    # min x + 3t with x + t = -1 and t >= 0, where x is free.
    ipm.write(ipm.SDP([[1], [[3]]], [[[1], [[1]]]], [-1], free=[0]), tmp_path / "a.dat-s")
    lines = (tmp_path / "a.dat-s").read_text().splitlines()
    assert [line[0] for line in lines[:3]] == ["*", "*", "1"]
    stated = [[[-1, 1], [[-3]]], [[1, -1], [[1]]]], [-1], True, ()
    assert described(read_file("\n".join(lines[2:]), "b.dat-s")) == stated


@pytest.mark.parametrize(("extension", "module"), [(".gz", gzip), (".BZ2", bz2), (".xz", lzma)])
def test_compression_by_extension(tmp_path, extension, module):
    problem, packed = random_problem(True, ()), tmp_path / f"a.dat-s{extension}"
    ipm.write(problem, tmp_path / "a.dat-s")
    ipm.write(problem, packed)
    assert module.decompress(packed.read_bytes()) == (tmp_path / "a.dat-s").read_bytes()


@pytest.mark.parametrize(
    ("problem", "name", "message"),
    [
        (ipm.LP([1], [[1]], 1, 1), "a.dat-s", "the SDPA format holds an SDP, not this LP"),
        (ipm.SDP([[1], []], [], []), "a.dat-s.gz", "no block of size 0"),
        (ipm.SDP([[1]], [], []), "a.txt", r"the format is not known; end the name in .*\.dat-s"),
    ],
)
def test_a_refused_write_leaves_the_old_file(tmp_path, problem, name, message):
    (path := tmp_path / name).write_text("old")
    with pytest.raises(InputError, match=f"cannot write .*{name}: .*{message}"):
        ipm.write(problem, path)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


SPLIT = "* ipmkit-sdpa 1 minimize\n* ipmkit-sdpa 1 free 1\n1\n1\n-2\n1\n1 1 1 1 1\n1 1 2 2 -1\n"


@pytest.mark.parametrize("original", [PLAIN, DECORATED, SPLIT], ids=["plain", "decorated", "split"])
def test_mutated_files_are_read_or_refused(read_file, original):
    assert_mutants_are_read_or_refused(read_file, original, "model.dat-s", [b"{", b",", b'"'])
