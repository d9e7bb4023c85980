"""Every address here is on 127.0.0.1: a server or a port that the test itself opened."""

import bz2
import gzip
import hashlib
import socket
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from types import SimpleNamespace

import pytest

import ipm
from ipm.lab.datasets import cache, catalog
from ipm.lab.datasets.catalog import Origin

pytest.importorskip("pooch")

MODEL = (Path(__file__).parents[3] / "examples" / "bakery.mps").read_bytes()
SERVED = {
    "plain": ("{NAME}.SIF", MODEL),
    "zipped": ("{name}.mps.gz", gzip.compress(MODEL)),
    "bzipped": ("mps/{name}.mps.bz2", bz2.compress(MODEL)),
}


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path):
    """Takes the real host's place, with a netlib of three files."""
    origins = [
        Origin("a/b", "c0", path, "netlib/{name}.mps.gz", {name: hashlib.sha256(body).hexdigest()})
        for name, (path, body) in SERVED.items()
    ]
    monkeypatch.setattr(catalog, "origins", lambda: origins)
    monkeypatch.setattr("ipm.cli.datasets.SETS", {"netlib": catalog.SETS["netlib"]})
    state = SimpleNamespace(asked=[], missing_bytes=0, folder=tmp_path / "cache")
    state.files = {
        "/a/b/c0/" + path.format(name=name, NAME=name.upper()): body
        for name, (path, body) in SERVED.items()
    }

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state.asked.append(self.path)
            body = state.files.get(self.path, b"")
            self.send_response(200 if body else 404)
            self.send_header("Content-Length", str(len(body) + state.missing_bytes))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as http:
        state.url = f"http://127.0.0.1:{http.server_port}"
        monkeypatch.setattr(cache, "HOST", state.url)
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.setenv("IPM_DATA", str(state.folder))
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        yield state
        http.shutdown()


def kept(folder):
    return sorted(path.name for path in folder.rglob("*") if path.is_file())


def closed_port():
    with socket.socket() as opened:
        opened.bind(("127.0.0.1", 0))
        return f"http://127.0.0.1:{opened.getsockname()[1]}"


def test_each_compression_ends_as_gzip_in_the_layout_of_ipm_data(run, server):
    outcome = run("datasets fetch netlib")
    assert (outcome.code, outcome.out) == (0, f"{server.folder}\n")
    assert "David Gay" in outcome.err
    for name in SERVED:
        path = server.folder / "netlib" / f"{name}.mps.gz"
        assert gzip.decompress(path.read_bytes()) == MODEL
        assert ipm.solve(ipm.read(path)).status == "optimal"
    assert len(kept(server.folder)) == 3


def test_only_missing_and_damaged_files_are_fetched(run, server):
    run("datasets fetch netlib/*zipped")
    path = server.folder / "netlib" / "zipped.mps.gz"
    path.write_bytes(path.read_bytes()[:-9])
    server.asked.clear()
    assert "2 fetched, 1 already there" in run("datasets fetch netlib netlib/plain").err
    assert server.asked == ["/a/b/c0/PLAIN.SIF", "/a/b/c0/zipped.mps.gz"]
    assert gzip.decompress(path.read_bytes()) == MODEL


def test_listing_tells_what_is_cached_and_asks_no_server(run, server):
    run("datasets fetch netlib/plain")
    server.asked.clear()
    assert "1/3" in run("datasets").out
    rows = [line.split() for line in run("datasets list netlib").out.splitlines()]
    assert ["netlib/plain.mps.gz", "yes", "a/b/c0/PLAIN.SIF"] in rows
    assert ["netlib/zipped.mps.gz", "no", "a/b/c0/zipped.mps.gz"] in rows
    assert not server.asked


def test_the_flag_beats_ipm_data_which_beats_the_users_cache(run, server, monkeypatch, tmp_path):
    run("datasets fetch netlib/plain --folder here")
    assert kept(tmp_path / "here") == ["plain.mps.gz"]
    assert not server.folder.exists()
    monkeypatch.delenv("IPM_DATA")
    monkeypatch.setattr("pooch.os_cache", lambda name: tmp_path / name)
    assert run("datasets fetch netlib/plain").out == f"{tmp_path / 'ipmkit'}\n"


@pytest.mark.parametrize(
    ("body", "missing_bytes", "cause"),
    [(b"another file", 0, "pinned SHA-256"), (b"", 0, "answered 404"), (MODEL, 5, "failed")],
)
def test_a_bad_download_is_not_kept(run, server, body, missing_bytes, cause):
    server.files["/a/b/c0/PLAIN.SIF"], server.missing_bytes = body, missing_bytes
    outcome = run("datasets fetch netlib/plain")
    assert (outcome.code, outcome.out) == (2, "")
    assert "cannot fetch netlib/plain" in outcome.err
    assert cause in outcome.err
    assert not kept(server.folder)


def test_offline_the_cache_serves_and_the_rest_is_explained(run, server, monkeypatch):
    monkeypatch.setattr(cache, "HOST", closed_port())
    assert run(f"datasets fetch netlib/plain --mirror {server.url}/").code == 0
    assert run("datasets fetch netlib/plain").code == 0
    outcome = run("datasets fetch netlib")
    assert outcome.code == 2
    assert f"no connection to {cache.HOST}" in outcome.err
    assert "offline" in outcome.err
    assert kept(server.folder) == ["plain.mps.gz"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("fetch", "name what to fetch"),
        ("fetch netlib netlb", "did you mean 'netlib'?"),
        ("list netlib/plan", "did you mean 'netlib/plain'?"),
        ("fetch netlib --mirror folder", "must begin with http"),
        ("fetch netlib --folder bakery.mps", "bakery.mps"),
    ],
)
def test_bad_usage(run, server, line, message):
    outcome = run(f"datasets {line}")
    assert outcome.code == 2
    assert message in outcome.err
    assert not server.asked


def test_without_pooch(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "pooch", None)
    assert "pip install pooch" in run("datasets fetch netlib").err
