from urllib.parse import urlsplit

import psutil
import pytest

from tests.processes import gone, wait_until
from tests.server import ENDLESS, SLOWLY, Server, model


def test_jobs_run_on_the_cluster(cluster, tmp_path):
    (nanny,) = cluster.workers.values()

    def job_processes():
        supervisors = psutil.Process(nanny.pid).children()
        return [child for each in supervisors for child in each.children()]

    with Server(tmp_path / "jobs", "--scheduler", cluster.scheduler_address) as server:
        job = server.submit(model(4))
        assert server.ended(job)["state"] == "done"
        solution = server.http.get(f"/jobs/{job}/solution?format=json").json()
        assert solution["objective"] == pytest.approx(4)
        assert server.ended(server.submit("min\n x +"))["message"].startswith("model.lp, line 2")

        job = server.submit(ENDLESS, SLOWLY)
        wait_until(lambda: server.state(job)["iterations"])
        assert not psutil.Process(server.process.pid).children()
        (process,) = job_processes()
        server.http.delete(f"/jobs/{job}")
        wait_until(lambda: gone(process))

        job = server.submit(ENDLESS, SLOWLY | {"max_iterations": 500})
        wait_until(job_processes)
        psutil.Process(nanny.pid).kill()
        assert server.ended(job)["result"]["iterations"] == 500

        server.submit(ENDLESS, SLOWLY)
        wait_until(job_processes)
        server.kill()
        wait_until(lambda: not job_processes())


def test_a_job_outlives_the_scheduler(tmp_path):
    distributed = pytest.importorskip("distributed")
    settings = {"n_workers": 1, "processes": False, "protocol": "tcp", "host": "127.0.0.1"}
    settings |= {"threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**settings) as first:
        address = first.scheduler_address
        with Server(tmp_path / "jobs", "--scheduler", address) as server:
            first.close()
            job = server.submit(model(4))
            with distributed.LocalCluster(**settings, scheduler_port=urlsplit(address).port):
                assert server.ended(job)["result"]["objective"] == pytest.approx(4)
