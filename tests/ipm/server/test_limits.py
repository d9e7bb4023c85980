import time
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

import pytest

from tests.processes import wait_until
from tests.server import ENDLESS, SLOWLY, Server, model


def test_uploads_and_the_queue(tmp_path):
    flags = "--upload-limit", "1", "--workers", "1", "--queue-limit", "1"
    with Server(tmp_path / "jobs", *flags) as server:
        declared = server.post("x" * 3_000_000)
        head = b'--b\r\nContent-Disposition: form-data; name="file"; filename="a.lp"\r\n\r\n'
        headers = {"Content-Type": "multipart/form-data; boundary=b"}
        chunked = server.http.post("/jobs", content=iter([head, b"x" * 2**21]), headers=headers)
        for response in declared, chunked:
            assert response.status_code == 413 and "limit of 1 MB" in response.json()["message"]

        running, waiting = server.submit(ENDLESS, SLOWLY), server.submit(model(2))
        refused = server.post(model(3))
        assert refused.status_code == 429 and "limit of 1 waiting" in refused.json()["message"]
        assert server.state(waiting)["state"] == "queued"
        server.http.delete(f"/jobs/{running}")
        assert server.ended(waiting)["result"]["objective"] == pytest.approx(2)


def test_a_client_that_sends_everything_first_hears_the_refusal(server):
    def slowly():
        for _ in range(101):
            time.sleep(0.01)
            yield bytes(10**6)

    request = Request(f"{server.url}/jobs", slowly(), {"Content-Length": str(101 * 10**6)})
    with pytest.raises(HTTPError, match="413") as refusal:
        build_opener(ProxyHandler({})).open(request, timeout=60)
    with refusal.value as response:
        assert b"limit of 100 MB" in response.read()


def test_a_client_cannot_raise_the_time_limit(tmp_path):
    with Server(tmp_path / "jobs", "--time-limit", "1") as server:
        state = server.ended(server.submit(ENDLESS, SLOWLY | {"time_limit": 1e6}))
        assert state["result"]["status"] == "time_limit"


def test_a_job_that_does_not_stop_is_killed(tmp_path):
    with Server(tmp_path / "jobs", "--time-limit", "3") as server:
        server.under_way(job := server.submit(ENDLESS, SLOWLY)).suspend()
        assert "time limit of 3 s" in server.ended(job)["message"]


def test_memory_and_expiry(tmp_path):
    with Server(tmp_path / "jobs", "--memory-limit", "0.001", "--keep", "0.0005") as server:
        state = server.ended(job := server.submit(model(1)))
        assert state["state"] == "failed" and "limit of 0.001 GB" in state["message"]
        wait_until(lambda: server.http.get(f"/jobs/{job}").status_code == 404)
        wait_until(lambda: [each.name for each in server.folder.iterdir()] == ["format.json"])
