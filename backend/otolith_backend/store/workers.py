"""Which workers are alive, and whether their kernels are ready."""

from datetime import timedelta

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from otolith_backend.store.tables import Worker, now

SILENCE = timedelta(seconds=15)


def report_alive(session: Session, worker_id: str, *, jobs: int, warming: bool) -> None:
    session.merge(Worker(id=worker_id, jobs=jobs, warming=warming, heartbeat_at=now()))
    session.execute(delete(Worker).where(Worker.heartbeat_at < now() - 10 * SILENCE))


def report_gone(session: Session, worker_id: str) -> None:
    session.execute(delete(Worker).where(Worker.id == worker_id))


def live_workers(session: Session) -> list[Worker]:
    return list(session.scalars(select(Worker).where(Worker.heartbeat_at > now() - SILENCE)))
