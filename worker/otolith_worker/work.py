"""The worker's task: claim batches, have them computed, and store what comes back."""

import logging
import queue
import threading

from sqlalchemy.exc import SQLAlchemyError

from otolith_backend.datasets.service import files_of
from otolith_backend.dependencies import Services
from otolith_backend.store import batches
from otolith_backend.store.batches import Claim
from otolith_backend.store.tables import Run
from otolith_worker.compute import Failed, Finished, Job
from otolith_worker.supervision import ComputeProcess, ProcessDiedError

log = logging.getLogger(__name__)


class Workshop:
    """One compute process for each of the worker's threads."""

    def __init__(self, services: Services) -> None:
        self.services, self.stopping = services, threading.Event()
        self.processes = [ComputeProcess() for _ in range(services.settings.jobs)]
        self.idle: queue.LifoQueue[ComputeProcess] = queue.LifoQueue()
        for process in self.processes:
            self.idle.put(process)

    def work(self, run_id: str) -> None:
        """`run_id` has work ready. Take batches, of whichever run's turn it is, until none is left."""
        log.debug("Called to run %s", run_id)
        process, called_for = self.idle.get(), set()
        try:
            while not self.stopping.is_set():
                with self.services.database.write() as session:
                    claim = batches.claim_next(session)
                    more = claim and batches.run_with_ready_batch(session)
                if claim is None:
                    return
                # Each thread that finds more work calls one more, so a stage spreads over all the idle ones.
                if more and (claim.run_id, claim.stage) not in called_for:
                    called_for.add((claim.run_id, claim.stage))
                    self.services.broker.announce(more.id)
                self._do(claim, process)
        finally:
            self.idle.put(process)

    def _do(self, claim: Claim, process: ComputeProcess) -> None:
        database, answer, crash = self.services.database, None, None
        with database.read() as session:
            if (run := session.get(Run, claim.run_id)) is None:
                return
            batch = None if claim.batch.kind == batches.COMBINE.kind else claim.batch
            files = files_of(session, run.dataset_id, only=run.files_used)
            job = Job(run.id, run.model, files, run.config, batch, batches.earlier_outputs(session, claim))
        try:
            answer = process.run(job, lambda: self._still_wanted(claim))
        except ProcessDiedError as error:
            crash = None if self.stopping.is_set() else str(error)
            log.warning("Run %s, batch %s: %s", claim.run_id, claim.position, error)
        with database.write() as session:
            if answer is None:
                batches.put_back(session, claim, reason=crash, most_attempts=self.services.settings.most_attempts)
            elif isinstance(answer, Failed):
                batches.fail_run(session, claim, answer.reason)
            elif isinstance(answer, Finished):
                batches.finish_run(session, claim, answer.files, answer.verdict)
            else:
                batches.finish_batch(session, claim, answer)

    def _still_wanted(self, claim: Claim) -> bool:
        try:
            with self.services.database.write() as session:
                return batches.heartbeat(session, claim) and not self.stopping.is_set()
        except SQLAlchemyError as error:
            log.warning("Run %s: no heartbeat could be written, and the work goes on: %s", claim.run_id, error)
            return not self.stopping.is_set()
