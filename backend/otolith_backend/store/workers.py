"""Which workers are alive, and whether their kernels are ready."""

import socket
from datetime import timedelta

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from otolith_backend.store.database import shared_now
from otolith_backend.store.tables import Worker

SILENCE = timedelta(seconds=15)


def report_alive(session: Session, worker_id: str, *, jobs: int, warming: bool) -> None:
    time = shared_now(session)
    session.merge(Worker(id=worker_id, host=socket.gethostname(), jobs=jobs, warming=warming, heartbeat_at=time))
    session.execute(delete(Worker).where(Worker.heartbeat_at < time - 10 * SILENCE))


def report_gone(session: Session, worker_id: str) -> None:
    session.execute(delete(Worker).where(Worker.id == worker_id))


def live_workers(session: Session) -> list[Worker]:
    return list(session.scalars(select(Worker).where(Worker.heartbeat_at > shared_now(session) - SILENCE)))
