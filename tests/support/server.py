"""The real `otolith` command, and a server started with it on loopback."""

import os
import subprocess
import sys
import time

import httpx

OTOLITH = (sys.executable, "-m", "otolith_backend.commands")
UNFINISHED = ("queued", "running")


def otolith(*arguments, program=OTOLITH, environment=None, cwd=None):
    command, variables = [*program, *map(str, arguments)], os.environ | (environment or {})
    return subprocess.run(command, capture_output=True, text=True, timeout=600, env=variables, cwd=cwd)


def wait_for(condition, seconds=400):
    """The condition's first true value. The limit only stops a hang, and allows for compiling the kernels."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return value


class Server:
    def __init__(self, data_dir, *options, program=OTOLITH, environment=None):
        command = [*program, "serve", "--port", "0", "--data-dir", str(data_dir), "--jobs", "2", *options]
        variables = os.environ | (environment or {})
        self.data_dir = data_dir
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=variables, cwd=data_dir)
        self.url = self.process.stdout.readline().split()[-1]
        self.http = httpx.Client(base_url=self.url, timeout=120, trust_env=False)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.http.close()
        self.process.terminate()
        self.process.wait(60)
        self.process.stdout.close()

    def wait_until_ready(self):
        wait_for(lambda: self.http.get("/healthz").json()["kernels"] == "ready")

    def upload(self, files):
        return self.http.post("/api/v1/datasets", files=[("files", item) for item in files.items()])

    def dataset(self, files):
        response = self.upload(files)
        assert response.status_code == 201, response.text
        return response.json()["id"]

    def submit(self, dataset_id, model="vpa", config=None, **more):
        request = {"dataset_id": dataset_id, "model": model, "config": config or {}, **more}
        return self.http.post("/api/v1/runs", json=request)

    def start(self, dataset_id, model="vpa", config=None, **more):
        response = self.submit(dataset_id, model, config, **more)
        assert response.status_code == 202, response.text
        return response.json()["id"]

    def run(self, run_id):
        return self.http.get(f"/api/v1/runs/{run_id}").json()

    def finished(self, run_id):
        return wait_for(lambda: (run := self.run(run_id))["status"] not in UNFINISHED and run)

    def result(self, run_id):
        run = self.finished(run_id)
        assert run["status"] == "succeeded", run["error"]
        return self.http.get(f"/api/v1/runs/{run_id}/result").json()
