"""Starting, finding and cancelling runs, and the views of a finished one."""

from collections.abc import Collection
from typing import Any

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from otolith.errors import InputError
from otolith.formats.text import printable
from otolith.loading import Assessment, load
from otolith.registry import FORMATS, model_named
from otolith.report.archive import ARRAYS, RESULT, archive_contents, own_version
from otolith.report.blocks import Report
from otolith.sources import Source, following
from otolith_backend.datasets import service as datasets
from otolith_backend.datasets.schemas import DatasetOut
from otolith_backend.dependencies import Services
from otolith_backend.runs.schemas import RunOut, RunRequest
from otolith_backend.store import batches
from otolith_backend.store.database import ConflictError, NotFoundError
from otolith_backend.store.tables import UNFINISHED, Run, RunFile, RunStatus, new_id


def assess(services: Services, request: RunRequest) -> Assessment:
    with services.database.read() as session:
        source = datasets.source_of(session, datasets.get(session, request.dataset_id))
        if request.parent_id is not None:
            parent = get(session, request.parent_id)
            if (parent.dataset_id, parent.model) != (request.dataset_id, request.model):
                raise InputError("the parent run is of another dataset or model")
            source = Source(source.files, parent.model, parent.config)
    return source.load(request.model, request.config)


def submit(services: Services, request: RunRequest) -> RunOut:
    """The settings are checked first, so a run that is accepted can be run."""
    assessment = assess(services, request)
    config, run_id = assessment.problem.config, new_id()
    rows = batches.rows_for(run_id, assessment.model.plan(assessment.problem))
    run = Run(
        id=run_id,
        dataset_id=request.dataset_id,
        parent_id=request.parent_id,
        model=request.model,
        title=printable(config.title or config.control_file),
        version=own_version(),
        batches_total=len(rows),
        changes=assessment.changed_settings,
        files_used=assessment.reading.files,
        config=assessment.config,
    )
    with services.database.write() as session:
        session.add(run)
        session.flush()
        session.add_all(rows)
        accepted = RunOut.model_validate(run)
    services.broker.announce(run_id)
    return accepted


def get(session: Session, run_id: str, *, lock: bool = False) -> Run:
    run = session.get(Run, printable(run_id), with_for_update=lock or None)
    if run is None:
        raise NotFoundError(f"There is no run {printable(run_id, 40)!r}.")
    return run


def newest_first(*, dataset_id: str | None = None, status: RunStatus | None = None) -> Select[Any]:
    query = select(Run).order_by(Run.created_at.desc(), Run.id)
    query = query.where(Run.dataset_id == printable(dataset_id)) if dataset_id else query
    return query.where(Run.status == status) if status else query


def cancel(session: Session, run_id: str) -> Run:
    """Workers notice at their next heartbeat. Cancelling twice does no harm."""
    run = get(session, run_id, lock=True)
    if run.status in UNFINISHED:
        batches.end_run(session, run, RunStatus.CANCELLED)
    elif run.status != RunStatus.CANCELLED:
        raise ConflictError(f"The run has already {run.status}.")
    return run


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


def follow_up(services: Services, run_id: str, *, model: str) -> DatasetOut:
    with services.database.read() as session:
        run = get(session, run_id)
        stored = stored_files(session, run, only=(RESULT, ARRAYS))
        source = following(run.model, model, stored, run.config, datasets.files_of(session, run.dataset_id))
    name = f"{model_named(model).title} of {run.title}"
    return datasets.create(services.database, source=source, name=name, source_run_id=run.id)
