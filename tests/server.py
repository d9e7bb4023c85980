"""A real `ipm serve` on the loopback address, and small models to send to it."""

import json
import os
import re
import subprocess
import sys

import httpx
import psutil

from tests.processes import wait_until

CONFLICT = "min\n x\nst\n low: x >= 3\n high: x + y <= 2\n spare: y <= 9\nend\n"
#: An iteration of the short-step method gains so little that this runs for minutes.
ENDLESS = "min\n" + " + ".join(f"{j % 7 + 1} x{j}" for j in range(20_000)) + "\nst\n"
ENDLESS += "".join(f" r{j}: x{j} + x{j + 1} >= {j % 5 + 1}\n" for j in range(19_999)) + "end\n"
SLOWLY = {"algorithm": "short-step", "presolve": False}


def model(optimum):
    return f"max\n x + y\nst\n a: x + 2 y <= {optimum}\n b: x - y >= 0\nend\n"


class Server:
    def __init__(self, folder, *flags, token="", command=(sys.executable, "-m", "ipm")):
        self.folder, self._log, self.port = folder, folder.with_suffix(".log"), 0
        self._command = [*command, "serve", "--folder", folder, *flags]
        self._environment = os.environ | {"IPM_TOKEN": token, "PYTHONPATH": ""}
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}

    def start(self):
        """Again on the same port, after the first time."""
        with self._log.open("w") as log:
            command = [*self._command, "--port", str(self.port)]
            self.process = subprocess.Popen(
                command, env=self._environment, stderr=log, cwd=self.folder.parent
            )
        wait_until(lambda: "Ctrl-C" in self.log or self.process.poll() is not None)
        assert self.process.poll() is None, self.log
        self.url, self.port = re.search(r"(http://\S+:(\d+));", self.log).groups()

    def kill(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        self.start()
        self.http = httpx.Client(
            base_url=self.url, headers=self._headers, timeout=60, trust_env=False
        )
        return self

    def __exit__(self, *_):
        self.http.close()
        self.kill()
        assert "Traceback" not in self.log

    @property
    def log(self):
        return self._log.read_text()

    def post(self, text, options=None, name="model.lp", headers=None, **fields):
        data = {"options": json.dumps(options or {}), **fields}
        return self.http.post("/jobs", files={"file": (name, text)}, data=data, headers=headers)

    def submit(self, *arguments, **keywords):
        response = self.post(*arguments, **keywords)
        assert response.status_code == 202, response.text
        return response.json()["id"]

    def state(self, job):
        return self.http.get(f"/jobs/{job}").json()

    def ended(self, job):
        wait_until(lambda: self.state(job)["state"] not in ("queued", "running"), 120, pause=0.05)
        return self.state(job)

    def runs(self, job):
        """The job's process, if it has one."""
        children = psutil.Process(self.process.pid).children(recursive=True)
        return next((child for child in children if _works_in(child, job)), None)

    def under_way(self, job):
        """Wait for the job's first iterations, and return its process."""
        wait_until(lambda: len(self.state(job)["iterations"]) > 1)
        return self.runs(job)


def _works_in(process, job):
    try:
        return process.cwd().endswith(job)
    except psutil.Error:
        return False
