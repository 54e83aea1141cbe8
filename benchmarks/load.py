"""A busy meeting: python benchmarks/load.py

Thirty people submit 300 mixed runs while they browse, with 10,000 runs already stored. PostgreSQL, Redis, the server,
one worker and the users all share this machine. It exits with 1 if a run is lost or anything answers 5xx.
"""

import random
import sys
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import numpy as np
from sqlalchemy import insert, select

from otolith_backend.settings import Settings
from otolith_backend.store.database import Database
from otolith_backend.store.tables import Run, new_id
from timing import ROOT

sys.path.insert(0, str(ROOT / "tests"))
from support.lab import Lab
from support.server import UNFINISHED

USERS, GROUPS, RUNS_EACH, STORED = 30, 3, 10, 10_000
PAUSE_SECONDS = (0.5, 1.5)
MIX = [
    ("albacore_lognormal", "vpa", {}),
    ("albacore_lognormal", "vpa", {"indices": {"2": {"used": False}}}),
    ("albacore_lognormal", "vpa", {"bootstrap": {"replicates": 200}}),
    ("albacore_projection", "projection", {}),
    ("toothfish", "gym", {}),
]


def store_old_runs(lab, first_runs):
    """Copies of each group's first run, without their results."""
    with Database(Settings(database_url=lab.postgres.url("otolith")).database).write() as session:
        originals = session.execute(select(Run.__table__).where(Run.id.in_(first_runs))).mappings().all()
        copies = [dict(originals[number % GROUPS], id=new_id(), title=f"Old run {number}") for number in range(STORED)]
        for number, copy in enumerate(copies, 1):
            copy["created_at"] -= timedelta(minutes=number)
        session.execute(insert(Run.__table__), copies)


def take_part(user, datasets, seed):
    """Submit a run, and browse until it ends; ten times. Gives each request's kind, status and time, and the ends."""
    chance, requests, ends = random.Random(seed), [], []

    def timed(kind, method, path, **options):
        time.sleep(chance.uniform(*PAUSE_SECONDS))
        response = user.http.request(method, path, **options)
        requests.append((kind, response.status_code, response.elapsed.total_seconds()))
        return response

    for _ in range(RUNS_EACH):
        example, model, config = chance.choice(MIX)
        body = {"dataset_id": datasets[example], "model": model, "config": config}
        run = timed("submit", "POST", "/api/v1/runs", json=body).json()
        while run["status"] in UNFINISHED:
            kind, path = chance.choice(
                [
                    ("list", "/api/v1/runs"),
                    ("list", "/api/v1/datasets"),
                    ("list", "/api/v1/queue"),
                    ("list page", "/runs"),
                    ("search", f"/api/v1/runs?search=old+{chance.randrange(STORED)}"),
                ]
            )
            timed(kind, "GET", path)
            run = timed("status", "GET", f"/api/v1/runs/{run['id']}").json()
        ends.append(run["status"])
        timed("result page", "GET", f"/runs/{run['id']}")
    return requests, ends


def main():
    with Lab(OTOLITH_LOG_LEVEL="WARNING") as lab:
        groups = [lab.group(f"Group {number}") for number in range(GROUPS)]
        users = [lab.user(f"user{number}", groups[number % GROUPS]) for number in range(USERS)]
        datasets, first_runs = [], []
        for user in users[:GROUPS]:
            datasets.append({name: user.http.post(f"/api/v1/examples/{name}/dataset").json()["id"] for name, *_ in MIX})
            warming = [user.start(datasets[-1][example], model, config) for example, model, config in MIX]
            first_runs.append([user.finished(run)["id"] for run in warming][0])  # noqa: RUF015
        store_old_runs(lab, first_runs)
        start = time.perf_counter()
        with ThreadPoolExecutor(USERS) as pool:
            parts = list(pool.map(lambda n: take_part(users[n], datasets[n % GROUPS], n), range(USERS)))
        seconds = time.perf_counter() - start
    requests, ends = [each for part, _ in parts for each in part], Counter(each for _, part in parts for each in part)
    statuses, times = Counter(status for _, status, _ in requests), defaultdict(list)
    print(f"{seconds:.0f} s. Runs: {dict(ends)}. Answers: {dict(statuses)}")
    for kind, _, elapsed in requests:
        times[kind].append(1000 * elapsed)
    for kind, each in times.items():
        print(f"{kind}: {len(each)} requests, median {np.median(each):.0f} ms, p95 {np.percentile(each, 95):.0f} ms")
    sys.exit(ends["succeeded"] != USERS * RUNS_EACH or max(statuses) >= 500)


if __name__ == "__main__":
    main()
