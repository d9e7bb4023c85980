import json
import re
import signal
import socket
import subprocess
import sys
from http.client import HTTPConnection

import pytest

from ipm.cli import main
from tests.ipm.formats.nl_models import SAMPLE
from tests.processes import wait_until
from tests.server import CONFLICT, ENDLESS

FILES = {
    "conflict.lp": CONFLICT,
    "warns.lp": "min\n x\nst\n x >= 1\nbounds\n y <= 4\nend\n",
    'b"a\\d.lp': "min\n x +\nend",
    "sdp.dat-s": "1\n1\n2\n1\n0 1 1 2 1\n1 1 1 1 1\n1 1 2 2 1\n",
    "named.nl": SAMPLE,
    "named.col": "first\nsecond\nthird\n",
    "start.bas": "NAME\n XU nothing nowhere\nENDATA\n",
    "endless.lp": ENDLESS,
}
TIMES = re.compile(r" +\d+\.\d\d$|^Seconds: .*", re.MULTILINE)


@pytest.fixture
def solve(scratch, capsys):
    for name, text in FILES.items():
        (scratch / name).write_text(text)

    def solve(*words):
        """The exit code, both streams, and the files that were made, which are then removed."""
        code = main(["solve", *words, "--threads", "1"])
        out, err = capsys.readouterr()
        made = {path.name: path.read_bytes() for path in scratch.glob("made.*")}
        for name in made:
            (scratch / name).unlink()
        return code, out, TIMES.sub("", err), made

    return solve


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("bakery.mps -o made.csv", 0),
        ("bakery.mps -q --sensitivity --write-basis made.bas --write-sensitivity made.csv", 0),
        ("bakery.mps --max-iterations 1 --write-basis made.bas -o made.json", 4),
        ("bakery.mps --start start.bas", 2),
        ("bakery.mps --plot made.png", 0),
        ("bakery.mps --formulation unreduced --backend qdldl", 2),
        ("conflict.lp --explain", 3),
        ("warns.lp", 0),
        ('b"a\\d.lp', 2),
        ("absent.lp", 2),
        ("sdp.dat-s -o made.json", 0),
        ("sdp.dat-s --explain", 2),
        ("named.nl -o made.csv", 0),
    ],
)
def test_it_prints_and_exits_as_a_local_solve_does(server, solve, line, code):
    local, remote = solve(*line.split()), solve(*line.split(), "--server", server.url)
    if "--plot" in line:  # the pictures show different times
        assert local[3].pop("made.png")[:4] == remote[3].pop("made.png")[:4] == b"\x89PNG"
    assert remote == local
    assert remote[0] == code
    assert [each.name for each in server.folder.iterdir()] == ["format.json"]


def test_json_is_the_same_but_for_its_times(server, solve):
    words = "bakery.mps", "--json"
    local, remote = (json.loads(solve(*words, *more)[1]) for more in ([], ["--server", server.url]))
    assert local.pop("timings").keys() == remote.pop("timings").keys()
    assert local == remote


def test_a_server_that_is_not_there(solve):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        code, _, err, _ = solve("bakery.mps", "--server", f"127.0.0.1:{unused.getsockname()[1]}")
    assert code == 2 and "cannot reach the server" in err
    assert "takes a URL" in solve("bakery.mps", "--server", "ftp://localhost")[2]


def test_a_proxy_that_has_lost_the_server_is_asked_again(server, solve, monkeypatch):
    statuses, real = [202, 502], HTTPConnection.getresponse

    def through_proxy(connection):
        response = real(connection)
        response.status = statuses.pop(0) if statuses else response.status
        return response

    monkeypatch.setattr(HTTPConnection, "getresponse", through_proxy)
    assert solve("bakery.mps", "--server", server.url)[0] == 0
    assert not statuses


def test_ctrl_c_stops_the_job(server, solve):
    words = f"-m ipm solve endless.lp --algorithm short-step --no-presolve --server {server.url}"
    with subprocess.Popen([sys.executable, *words.split()], stderr=subprocess.PIPE) as client:
        client.stderr.readline()
        client.send_signal(signal.SIGINT)
        client.communicate()
    assert client.returncode == 130
    wait_until(lambda: not [*server.folder.glob("[0-9a-f]" * 32)])
