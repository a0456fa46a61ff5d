"""`vdv serve` as a real process."""

import contextlib
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import httpx2
import pytest

VDV = Path(sys.executable).with_name("vdv")
PATIENCE_SECONDS = 240  # Only ends a test that would hang. A first start compiles the kernels.


def eventually(observe, what):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (seen := observe()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return seen


def is_running(pid):
    try:
        os.kill(pid, 0)
        # In a container with no init process, an orphan stays a zombie after it exits.
        return sys.platform != "linux" or "\nState:\tZ" not in Path(f"/proc/{pid}/status").read_text()
    except (ProcessLookupError, FileNotFoundError):
        return False


class Server:
    def __init__(self, home, log, arguments, environment, cwd):
        self.log = log
        with log.open("wb") as output:
            self.process = subprocess.Popen(
                [VDV, "serve", "--port", "0", *arguments],
                env=os.environ | {"VDV_HOME": str(home)} | environment,
                cwd=cwd,
                stdout=output,
                stderr=output,
            )

    def connect(self):
        self.http = httpx2.Client(base_url=self.says(r"serving at (\S+)"), trust_env=False, timeout=PATIENCE_SECONDS)

    def says(self, pattern):
        def search():
            assert self.process.poll() is None, self.log.read_text()
            return re.search(pattern, self.log.read_text())

        return eventually(search, pattern)[1]

    def submit(self, content):
        return self.http.post("/snapshots", content=content).raise_for_status().json()["job_id"]

    def job(self, job_id):
        return self.http.get(f"/jobs/{job_id}").raise_for_status().json()

    def ended(self, job_id):
        eventually(lambda: self.job(job_id)["status"] not in ("queued", "running"), "the job to end")
        return self.job(job_id)

    def stop(self, how=signal.SIGTERM):
        self.process.send_signal(how)
        return self.process.wait(PATIENCE_SECONDS)


@pytest.fixture
def serve(tmp_path):
    """Starts servers, all on one data folder."""
    with contextlib.ExitStack() as stack:
        servers = []

        def start(*arguments, cwd=tmp_path, **environment):
            server = Server(tmp_path / "home", tmp_path / f"server-{len(servers)}.log", arguments, environment, cwd)
            servers.append(server)
            stack.callback(lambda: print(server.log.read_text()))
            stack.callback(server.stop, signal.SIGKILL)
            server.connect()
            stack.callback(server.http.close)
            return server

        yield start
