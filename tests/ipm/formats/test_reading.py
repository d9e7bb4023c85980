"""Paths, compression, encodings and the choice of format."""

import bz2
import gzip
import lzma
import tracemalloc

import pytest

from ipm.errors import InputError, InputWarning
from ipm.formats import loading, read
from tests.ipm.formats.models import FREE, assert_is_bakery

pytestmark = pytest.mark.filterwarnings("error")
COMPRESSORS = [gzip.compress, bz2.compress, lzma.compress]


@pytest.mark.parametrize("compress", [bytes, *COMPRESSORS])
@pytest.mark.parametrize("name", ["model.MPS", "model.mps.gz", "model.txt", "model"])
def test_content_decides_compression_and_an_unknown_extension(read_file, compress, name):
    assert_is_bakery(read_file(compress(FREE.encode()), name))


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_damaged_compression(read_file, compress):
    packed = compress(FREE.encode())
    for damaged in packed[:-5], packed[:30] + bytes(20) + packed[50:]:
        with pytest.raises(InputError, match="damaged or cut short"):
            read_file(damaged)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(read_file, encoding, mark, end):
    text = mark + FREE.replace("\n", end)
    problem = read_file(text.encode(encoding))
    assert_is_bakery(problem)
    assert problem.row_names == ["oven", "café", "flour"]
    with pytest.raises(InputError, match=r"model\.mps, line 18: 'six' is not a number"):
        read_file(text.replace("oven 6", "oven six").encode(encoding))


def test_windows_code_page_is_read_with_a_warning(read_file):
    with pytest.warns(InputWarning, match="line 5: .*Windows-1252") as caught:
        problem = read_file(FREE.replace("flour", "€").encode("cp1252") + b"\x1a")
    assert problem.row_names == ["oven", "café", "€"]
    assert caught[0].filename.endswith("conftest.py")  # the caller, not the library


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        (b"", "a.mps", "is empty"),
        (b"NAME\n\0\1", "a.mps", "line 2: .*not a text file"),
        (b"\xef\xbb\xbfNAME\n\xff", "a.mps", "line 2: the file starts as UTF-8"),
        (b"PK\x03\x04", "a.mps", "zip archive"),
        (b"\nx,y\n", "a.csv", "line 2: the format is not known.*'x,y'"),
        (b"2 = m\n1\n", "a", "line 2: the file ends before the end of the block sizes"),
    ],
)
def test_what_is_not_mps(read_file, content, name, message):
    with pytest.raises(InputError, match=message):
        read_file(content, name)


def test_bad_paths(tmp_path):
    for path, message in [
        (tmp_path / "gone.mps", "gone.mps: no such file"),
        (tmp_path, "is a folder"),
        ("a\0b", r"a\\x00b: cannot be read"),
        (0, "must be a string or a path, not int"),
    ]:
        with pytest.raises(InputError, match=message):
            read(path)


def test_line_limit(read_file):
    longest = "*" * loading.MAX_LINE
    assert_is_bakery(read_file(f"\n{longest}\n{FREE}"))
    with pytest.raises(InputError, match="line 2: the line is longer than the limit"):
        read_file(f"\n{longest}*\n{FREE}")


@pytest.mark.parametrize("compress", [bytes, gzip.compress])
def test_size_limit(read_file, monkeypatch, compress):
    monkeypatch.setattr(loading, "MAX_SIZE", loading.MIB)
    with pytest.raises(InputError, match="larger than the limit of 1 MiB"):
        read_file(compress(FREE.encode() + b"\n" * loading.MIB))


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_expansion_limit(read_file, compress):
    assert_is_bakery(read_file(compress(FREE.encode() + b"\n" * 3 * loading.MIB)))
    with pytest.raises(InputError, match="expands more than 500 times"):
        read_file(compress(b"min\n x" + b"+x" * 2 * loading.MIB), "model.lp.gz")


def test_large_compressed_data_is_measured_before_it_is_kept(read_file, monkeypatch):
    monkeypatch.setattr(loading, "UNMEASURED_SIZE", loading.MIB)
    comments = "".join(f"* {i}\n" for i in range(300_000))
    assert_is_bakery(read_file(gzip.compress((comments + FREE).encode(), 1)))

    bomb = gzip.compress(b"\n" * loading.MIB) * 100
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="expands more than 500 times"):
            read_file(bomb)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 15 * loading.MIB
