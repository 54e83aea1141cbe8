"""What the benchmarks share: one thread, timers, the reference cases and the original programs."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
REFERENCE = Path(os.environ.get("OTOLITH_TEST_SHARED") or ROOT.parent / "shared") / "reference"


def cpu_seconds(work, repeats):
    """The median CPU time of `work`, after one call to warm it."""
    work()
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return statistics.median(times)


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def peer_seconds(program, files, *arguments, answers=""):
    """The CPU time of an original program, run in a scratch folder that holds `files`."""
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            Path(folder, name).write_bytes(content)
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        command = [Path(shutil.which(program) or program).resolve(), *arguments]
        subprocess.run(command, cwd=folder, input=answers, text=True, capture_output=True, check=True, timeout=3600)
        return resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before


def compare(what, ours, theirs, *, measured):
    source = "timed in this run" if measured else "RECORDED on another machine; give --peer to time it here"
    print(f"{what}: {ours:.4g} s against {theirs:.4g} s ({source}): {theirs / ours:.0f} times as fast", flush=True)
