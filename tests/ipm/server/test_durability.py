import json
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from ipm.cli import main
from tests.processes import gone, wait_until
from tests.server import ENDLESS, SLOWLY, Server, model

MALFORMED = 37


def test_a_hundred_jobs_outlive_a_worker_and_the_server(tmp_path):
    accepted = []

    def again_until_heard(call):
        for _ in range(600):
            try:
                return call()
            except httpx.TransportError:
                time.sleep(0.1)
        raise AssertionError("the server did not come back")

    def client(first):
        jobs = {}
        for k in range(first, first + 10):
            text = "max\n x +" if k == MALFORMED else model(k)
            jobs[k] = again_until_heard(lambda text=text: server.submit(text))
            accepted.append(k)
        return {k: again_until_heard(lambda j=job: server.ended(j)) for k, job in jobs.items()}

    with Server(tmp_path / "jobs") as server, ThreadPoolExecutor(10) as pool:
        long = server.submit(ENDLESS, SLOWLY | {"max_iterations": 500})
        (first := server.under_way(long)).suspend()
        clients = [pool.submit(client, first) for first in range(1, 101, 10)]
        first.kill()
        wait_until(lambda: gone(first) and server.runs(long))
        (second := server.runs(long)).suspend()
        wait_until(lambda: len(accepted) >= 50)
        assert server.state(long)["state"] == "running"
        server.kill()
        wait_until(lambda: gone(second))
        server.start()
        states = {k: state for each in clients for k, state in each.result().items()}
        assert server.ended(long)["result"]["iterations"] == 500

    assert "model.lp, line 2" in states.pop(MALFORMED)["message"]
    assert len(states) == 99
    for k, state in states.items():
        result = state["result"]
        assert (result["status"], result["objective"]) == ("optimal", pytest.approx(k))


def test_ctrl_c_during_a_job_and_an_upload(tmp_path):
    head = "POST /jobs HTTP/1.1\r\nHost: localhost\r\nContent-Length: 999\r\n"
    head += "Content-Type: multipart/form-data; boundary=b\r\n\r\n--b\r\n"
    with (
        Server(tmp_path / "jobs") as server,
        socket.create_connection(("127.0.0.1", server.port)) as upload,
    ):
        upload.sendall(head.encode())
        process = server.under_way(job := server.submit(ENDLESS, SLOWLY))
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(60) == 130
        assert upload.recv(12) == b"HTTP/1.1 503"
        wait_until(lambda: gone(process))
        assert not (server.folder / job / "outcome.json").exists()


@pytest.mark.parametrize("name", ["order.json", "outcome.json"])
@pytest.mark.parametrize("content", ["{", "[]", "{}", None])
def test_a_damaged_job_says_so_and_can_be_removed(server, name, content):
    server.ended(job := server.submit(model(1)))
    path = server.folder / job / name
    path.unlink() if content is None else path.write_text(content)
    state = server.state(job)
    assert state["state"] == "failed" and f"{name} is damaged" in state["message"]
    assert server.http.delete(f"/jobs/{job}").status_code == 200
    assert not path.parent.exists()


def test_garbled_iterations_do_not_hide_the_result(server):
    before = server.ended(job := server.submit(model(1)))
    with (server.folder / job / "iterations.jsonl").open("ab") as lines:
        lines.write(b"\0\0\n")
    assert server.state(job) == before


def test_a_folder_of_version_1_is_finished(tmp_path):
    (job := tmp_path / "jobs" / ("a" * 32)).mkdir(parents=True)
    (job.parent / "format.json").write_text('{"format": "ipmkit-jobs", "version": 1}')
    (job / "ipm-problem.lp").write_text(model(5))
    order = {"accepted": 1.0, "file": "ipm-problem.lp", "names": {"ipm-problem.lp": "mine.lp"}}
    order |= {"options": {}, "sheet": None, "explain": False, "sensitivity": False, "formats": []}
    (job / "order.json").write_text(json.dumps(order))
    with Server(job.parent) as server:
        assert server.ended(job.name)["result"]["objective"] == pytest.approx(5)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("notes.txt", "mine", "is not empty, and is not a folder of jobs"),
        ("format.json", "[]", "has another format"),
        ("format.json", '{"format": "ipmkit-jobs", "version": 2}', "have version 2"),
    ],
)
def test_another_folder_is_left_alone(tmp_path, capsys, name, content, message):
    (tmp_path / name).write_text(content)
    assert main(["serve", "--port", "0", "--folder", str(tmp_path)]) == 2
    assert message in capsys.readouterr().err
    assert [each.read_text() for each in tmp_path.iterdir()] == [content]


def test_a_folder_and_a_port_have_one_server(server, tmp_path, capsys):
    assert main(["serve", "--port", "0", "--folder", str(server.folder)]) == 2
    assert "another server is using" in capsys.readouterr().err
    assert main(["serve", "--port", server.port, "--folder", str(tmp_path)]) == 2
    assert f"cannot listen on 127.0.0.1, port {server.port}" in capsys.readouterr().err
