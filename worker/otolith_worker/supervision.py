"""A compute process as its worker sees it: kept warm between jobs, and killed to cancel one."""

import multiprocessing
from collections.abc import Callable

from otolith_worker.compute import Answer, Job, serve_jobs

HEARTBEAT_SECONDS = 0.5
SPAWN = multiprocessing.get_context("spawn")


class ProcessDiedError(RuntimeError):
    """The compute process ended in the middle of a job."""


class ComputeProcess:
    """For one thread at a time."""

    def __init__(self) -> None:
        self._start()

    def _start(self) -> None:
        self._pipe, theirs = SPAWN.Pipe()
        self._process = SPAWN.Process(target=serve_jobs, args=(theirs,), name="otolith-compute", daemon=True)
        self._process.start()
        theirs.close()
        self.warm = False

    def _kill(self) -> None:
        self._process.kill()
        self._process.join()

    def refresh(self) -> bool:
        """Notice if it has loaded its kernels, and replace it if it has died. True if it is warm."""
        try:
            if not self.warm and self._pipe.poll():
                self.warm = self._pipe.recv() is None
        except (EOFError, OSError):
            self._kill()
        if not self._process.is_alive():
            self._pipe.close()
            self._start()
        return self.warm

    def run(self, job: Job, still_wanted: Callable[[], bool]) -> Answer | None:
        """`still_wanted` is the heartbeat. Once it says no, the job is abandoned and None is returned."""
        try:
            if not self.refresh() and not self._await_message(still_wanted):
                return None
            if not self.warm:
                self.warm = self._pipe.recv() is None
            self._pipe.send(job)
            if self._await_message(still_wanted):
                answer: Answer = self._pipe.recv()
                return answer
        except (EOFError, OSError) as error:
            self._process.join(1.0)
            self._kill()
            code = self._process.exitcode or 0
            how = "was killed, perhaps for want of memory" if code == -9 else f"crashed (exit code {code})"
            raise ProcessDiedError(f"the compute process {how}") from error
        self._kill()
        return None

    def _await_message(self, still_wanted: Callable[[], bool]) -> bool:
        while not self._pipe.poll(HEARTBEAT_SECONDS):
            if not still_wanted():
                return False
        return True
