"""Storing datasets and reading them back."""

from collections.abc import Collection
from typing import Any

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from otolith.formats.text import printable
from otolith.inspection import inspect
from otolith.report.archive import sha256
from otolith.sources import Source
from otolith_backend.datasets.schemas import DatasetOut
from otolith_backend.store.database import Database, NotFoundError
from otolith_backend.store.tables import Dataset, DatasetFile


def create(database: Database, *, source: Source, name: str | None, source_run_id: str | None = None) -> DatasetOut:
    """Nothing is stored unless at least one control file can be read whole."""
    controls = inspect(source)
    readable = next(control for control in controls if control.error is None)
    dataset = Dataset(
        name=printable(name or readable.title or readable.name).strip(),
        control_files=[control.model_dump(mode="json") for control in controls],
        source_run_id=source_run_id,
        archived_model=source.model,
        archived_config=dict(source.config),
        files=[
            DatasetFile(name=file_name, size=len(content), sha256=sha256(content), content=content)
            for file_name, content in sorted(source.files.items())
        ],
    )
    with database.write() as session:
        session.add(dataset)
    return DatasetOut.model_validate(dataset)


def get(session: Session, dataset_id: str) -> Dataset:
    dataset = session.get(Dataset, printable(dataset_id))
    if dataset is None:
        raise NotFoundError(f"There is no dataset {printable(dataset_id, 40)!r}.")
    return dataset


def newest_first() -> Select[Any]:
    return select(Dataset).order_by(Dataset.created_at.desc(), Dataset.id)


def files_of(session: Session, dataset_id: str, *, only: Collection[str] | None = None) -> dict[str, bytes]:
    query = select(DatasetFile.name, DatasetFile.content).where(DatasetFile.dataset_id == dataset_id)
    rows = session.execute(query if only is None else query.where(DatasetFile.name.in_(only)))
    return dict(sorted((name, content) for name, content in rows))


def source_of(session: Session, dataset: Dataset) -> Source:
    return Source(files_of(session, dataset.id), dataset.archived_model, dataset.archived_config)
