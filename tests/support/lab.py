"""A shared server, run from the very commands and variables of docker-compose.yml, as processes on loopback."""

import os
import re
import subprocess
import sys

import httpx
import psutil
import yaml

from support.cases import ROOT
from support.server import OTOLITH, Client, wait_for
from support.services import PASSWORD, Postgres, Redis, free_port

SECRETS = {"OTOLITH_DATABASE_PASSWORD": PASSWORD, "OTOLITH_BROKER_PASSWORD": PASSWORD}
USER_PASSWORD = "correct horse battery"


def compose_services():
    text = (ROOT / "docker-compose.yml").read_text()
    return yaml.safe_load(re.sub(r"\$\{(\w+):[-?]([^}]*)\}", lambda found: SECRETS.get(found[1], found[2]), text))[
        "services"
    ]


class Lab:
    """Only the hosts and ports differ from the file's: each becomes a free port of 127.0.0.1."""

    def __init__(self, **variables):
        self.services, self.port, self.variables, self.processes = compose_services(), free_port(), variables, {}
        self.postgres, self.redis = Postgres(), Redis(self.services["broker"]["command"][1:])
        self.url = f"http://127.0.0.1:{self.port}"

    def __enter__(self):
        self.postgres.start()
        self.redis.start()
        self.postgres.new_database(self.services["database"]["environment"]["POSTGRES_DB"])
        assert self.call("migrate", self.services["migrate"]["command"]).returncode == 0
        for name in ("web", "worker"):
            self.start(name)
        assert self.call("web", ["otolith", "create-admin", "Admin"], input=USER_PASSWORD).returncode == 0
        self.wait_until_ready()
        self.admin = self.logged_in("/api/v1/session", name="admin", password=USER_PASSWORD)
        return self

    def __exit__(self, *_):
        for process in self.processes.values():
            process.terminate()
        for process in self.processes.values():
            process.wait(60)
        for service in (self.redis, self.postgres):
            service.__exit__()

    def _local(self, text):
        places = {"database:5432": self.postgres.port, "broker:6379": self.redis.port, "127.0.0.1:8000": self.port}
        for place, port in places.items():
            text = text.replace(place, f"127.0.0.1:{port}")
        return {"8000": str(self.port), "0.0.0.0": "127.0.0.1"}.get(text, text)

    def environment(self, service):
        return {
            name: self._local(str(value)) for name, value in self.services[service]["environment"].items()
        } | self.variables

    def _process(self, service, command):
        program = {"otolith": OTOLITH, "python": [sys.executable]}[command[0]]
        return {"args": [*program, *map(self._local, command[1:])], "env": os.environ | self.environment(service)}

    def call(self, service, command, **options):
        return subprocess.run(**self._process(service, command), text=True, capture_output=True, timeout=120, **options)

    def start(self, name):
        """`worker2` is a second `worker`."""
        service = name.rstrip("0123456789")
        self.processes[name] = subprocess.Popen(**self._process(service, self.services[service]["command"]))

    def kill(self, name):
        self.processes[name].kill()
        self.processes[name].wait()

    def family(self, name):
        return psutil.Process(self.processes[name].pid)

    def health(self):
        try:
            return httpx.get(f"{self.url}/healthz", timeout=30, trust_env=False).json()
        except httpx.TransportError:
            return {}

    def wait_until_ready(self):
        wait_for(lambda: self.health().get("kernels") == "ready")

    def logged_in(self, path, **body):
        """A client with an API token, made through the browser's way in."""
        browser = Client(self.url)
        assert (response := browser.http.post(path, json=body)).is_success, response.text
        csrf = re.search(r'name="csrf-token" content="(\w+)"', browser.http.get("/account").text)[1]
        token = browser.http.post("/api/v1/tokens", json={"name": "tests"}, headers={"X-CSRF-Token": csrf}).json()
        return Client(self.url, token["token"])

    def group(self, name):
        return self.admin.http.post("/api/v1/groups", json={"name": name}).json()["id"]

    def invitation(self, group_id, role="member", **more):
        link = self.admin.http.post(f"/api/v1/groups/{group_id}/invitations", json={"role": role, **more}).json()[
            "link"
        ]
        return link.partition("#")[2]

    def user(self, name, group_id, role="member"):
        secret = self.invitation(group_id, role)
        return self.logged_in("/api/v1/invitations/accept", secret=secret, name=name, password=USER_PASSWORD)
