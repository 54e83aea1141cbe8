"""What can be had of a run that the caller has been allowed to fetch."""

from collections.abc import Collection

from sqlalchemy import select
from sqlalchemy.orm import Session

from otolith.loading import Assessment, load
from otolith.registry import FORMATS, model_named
from otolith.report.archive import RESULT, archive_contents
from otolith.report.blocks import Report
from otolith_backend.datasets import service as datasets
from otolith_backend.refusals import ConflictError
from otolith_backend.store.tables import Run, RunFile, RunStatus


def assessment_of(session: Session, run: Run) -> Assessment:
    return load(datasets.files_of(session, run.dataset_id, only=run.files_used), run.model, run.config)


def has_legacy_inputs(run: Run) -> bool:
    return any(each.write_inputs for each in FORMATS[run.model])


def stored_files(session: Session, run: Run, *, only: Collection[str] = ()) -> dict[str, bytes]:
    if run.status != RunStatus.SUCCEEDED:
        raise ConflictError(
            f"The run has no result: its status is {run.status}." + (f" {run.error}" if run.error else "")
        )
    query = select(RunFile.name, RunFile.content).where(RunFile.run_id == run.id).order_by(RunFile.name)
    return dict(session.execute(query.where(RunFile.name.in_(only)) if only else query).all())


def result_json(session: Session, run: Run) -> bytes:
    return stored_files(session, run, only=[RESULT])[RESULT]


def report_of(session: Session, run: Run) -> Report:
    model = model_named(run.model)
    return model.report(model.result_type.model_validate_json(result_json(session, run)))


def archive_of(session: Session, run: Run) -> dict[str, bytes]:
    return archive_contents(
        model=run.model,
        config=run.config,
        outputs=stored_files(session, run),
        inputs=datasets.files_of(session, run.dataset_id),
        report=report_of(session, run),
        made_by=run.version,
    )
