"""Wall-clock times on a warm server: python benchmarks/server.py

From pressing Run to the result of the albacore example, by the API and in Chromium; and the bluefin bootstrap on
one worker process and on two; and from Cancel until the computation has stopped.
"""

import shutil
import statistics
import sys
import tempfile
import time
from datetime import datetime
from functools import partial
from pathlib import Path

import psutil
from playwright.sync_api import sync_playwright

from timing import ROOT
from vpa import BLUEFIN, case

sys.path.insert(0, str(ROOT / "tests"))
from support.server import Server, compute_processes, is_gone, wait_for


def median_seconds(work, repeats):
    work()
    return statistics.median(work() for _ in range(repeats))


def by_api(server, dataset):
    start = time.perf_counter()
    run_id = server.start(dataset)
    while server.run(run_id)["status"] != "succeeded":
        time.sleep(0.02)
    server.result(run_id)
    return time.perf_counter() - start


def in_browser(page, server, dataset):
    page.goto(f"{server.url}/datasets/{dataset}")
    page.wait_for_selector("body[data-figures]")
    time.sleep(1.0)  # a person reads the page first
    page.evaluate("window.sessionStorage.pressed = Date.now(); document.querySelector('[data-run]').click()")
    page.wait_for_selector("#verdict")
    page.wait_for_selector("body[data-figures]")
    painted = "performance.timeOrigin + performance.getEntriesByName('first-contentful-paint')[0].startTime"
    return page.evaluate(f"{painted} - window.sessionStorage.pressed") / 1000


def cancelling(server, dataset):
    computing = compute_processes(psutil.Process(server.process.pid))
    run_id = server.start(
        dataset, config={"search": {"starts": 10_000, "agreeing_starts": 10_000}, "retrospective": {"peels": 20}}
    )
    wait_for(lambda: server.run(run_id)["status"] == "running")
    start = time.perf_counter()
    server.http.post(f"/api/v1/runs/{run_id}/cancel")
    wait_for(lambda: any(map(is_gone, computing)))
    return time.perf_counter() - start


def working_seconds(server, dataset, replicates):
    """From the first batch's start until the result is stored. It asks seldom, as asking takes the workers' cores."""
    run_id = server.start(dataset, config={"bootstrap": {"replicates": replicates}})
    while not (run := server.run(run_id))["finished_at"]:
        time.sleep(1.0)
    assert run["status"] == "succeeded", run["error"]
    return (datetime.fromisoformat(run["finished_at"]) - datetime.fromisoformat(run["started_at"])).total_seconds()


def main():
    bootstraps = {500: [], 2000: []}
    for jobs in (1, 2):
        with tempfile.TemporaryDirectory() as folder, Server(Path(folder), "--jobs", str(jobs)) as server:
            server.wait_until_ready()
            time.sleep(5.0)  # the other models are still being loaded in the background
            bluefin = server.dataset(case(BLUEFIN)[0])
            for replicates, seconds in bootstraps.items():
                seconds.append(median_seconds(partial(working_seconds, server, bluefin, replicates), 3))
            if jobs == 2:
                albacore_times(server)
    for replicates, (one, two) in bootstraps.items():
        print(f"{replicates} bluefin bootstraps: {one:.2f} s on one process, {two:.2f} s on two: {one / two:.2f} times")


def albacore_times(server):
    dataset = server.http.post("/api/v1/examples/albacore_lognormal/dataset").json()["id"]
    print(f"Albacore by the API: {median_seconds(lambda: by_api(server, dataset), 9):.2f} s")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        seconds = median_seconds(lambda: in_browser(page, server, dataset), 5)
    print(f"Albacore in Chromium, until the result is painted: {seconds:.2f} s")
    print(f"From Cancel until the computation has stopped: {cancelling(server, dataset):.2f} s")


if __name__ == "__main__":
    main()
