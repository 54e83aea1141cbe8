"""Starting, finding and cancelling runs."""

import logging
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Select, func, or_, select
from sqlalchemy.orm import Session

from otolith.errors import InputError
from otolith.formats.text import printable
from otolith.loading import Assessment
from otolith.report.archive import ARRAYS, RESULT, own_version
from otolith.sources import Source, following
from otolith_backend.access import Caller
from otolith_backend.datasets import service as datasets
from otolith_backend.datasets.schemas import DatasetOut
from otolith_backend.dependencies import Services
from otolith_backend.refusals import ConflictError, TooManyError
from otolith_backend.requests import search_words
from otolith_backend.runs.schemas import RunOut, RunRequest
from otolith_backend.runs.views import stored_files
from otolith_backend.store import batches
from otolith_backend.store.tables import UNFINISHED, Dataset, Role, Run, RunStatus, User, new_id

log = logging.getLogger(__name__)


def assess(services: Services, caller: Caller, request: RunRequest) -> Assessment:
    with services.database.read() as session:
        source = datasets.source_of(session, caller.fetch(session, Dataset, request.dataset_id, Role.MEMBER))
        if request.parent_id is not None:
            parent = caller.fetch(session, Run, request.parent_id)
            if (parent.dataset_id, parent.model) != (request.dataset_id, request.model):
                raise InputError("the parent run is of another dataset or model")
            source = Source(source.files, parent.model, parent.config)
    return source.load(request.model, request.config)


def submit(services: Services, caller: Caller, request: RunRequest) -> RunOut:
    """The settings are checked first, so a run that is accepted can be run."""
    assessment = assess(services, caller, request)
    config, run_id = assessment.problem.config, new_id()
    rows = batches.rows_for(run_id, assessment.model.plan(assessment.problem))
    run = Run(
        id=run_id,
        dataset_id=request.dataset_id,
        parent_id=request.parent_id,
        author_id=caller.user_id,
        model=request.model,
        title=printable(config.title or config.control_file),
        version=own_version(),
        batches_total=len(rows),
        changes=assessment.changed_settings,
        files_used=assessment.reading.files,
        config=assessment.config,
    )
    with services.database.write() as session:
        _check_queue(session, caller, services.settings.max_queued_runs)
        # Both are held, so that neither is deleted before this run is stored.
        run.group_id = caller.fetch(session, Dataset, request.dataset_id, lock=True).group_id
        if request.parent_id is not None:
            caller.fetch(session, Run, request.parent_id, lock=True)
        session.add(run)
        session.flush()
        session.add_all(rows)
        accepted = RunOut.model_validate(run)
    log.info("Run %s (%s, %s batches) submitted by %s", run_id, request.model, len(rows), caller.name)
    services.broker.announce(run_id)
    return accepted


def _check_queue(session: Session, caller: Caller, most: int) -> None:
    session.execute(select(User.id).where(User.id == caller.user_id).with_for_update(key_share=True))
    own = select(func.count()).where(Run.author_id == caller.user_id, Run.status.in_(UNFINISHED))
    if session.execute(own).scalar_one() >= most:
        cause = f"You have {most:,} runs waiting or running, which is the limit (OTOLITH_MAX_QUEUED_RUNS)."
        raise TooManyError(f"{cause} Wait for one, or cancel one.", {"Retry-After": "5"})


def follow_up(services: Services, caller: Caller, run_id: str, *, model: str) -> DatasetOut:
    with services.database.read() as session:
        run = caller.fetch(session, Run, run_id, Role.MEMBER)
        stored, inputs = stored_files(session, run, only=(RESULT, ARRAYS)), datasets.files_of(session, run.dataset_id)
        source = following(run.model, model, stored, run.config, inputs)
    name = f"Result of {run.title}"
    return datasets.create(
        services.database, caller, group_id=run.group_id, source=source, name=name, source_run_id=run.id
    )


@dataclass(frozen=True)
class RunFilter:
    """Each word of `search` must be in the run's title, notes, tags, id, author or dataset's name."""

    search: str = ""
    tag: str = ""
    group_id: str = ""
    dataset_id: str = ""
    status: RunStatus | None = None
    base_case: bool = False


def newest_first(caller: Caller, wanted: RunFilter) -> Select[Any]:
    conditions = [
        condition
        for given, condition in (
            (wanted.tag, Run.tag_line.icontains(f",{printable(wanted.tag)},", autoescape=True)),
            (wanted.dataset_id, Run.dataset_id == printable(wanted.dataset_id)),
            (wanted.status, Run.status == wanted.status),
            (wanted.base_case, Run.base_case),
        )
        if given
    ]
    for word in search_words(wanted.search):
        in_own_text = (column.icontains(word, autoescape=True) for column in (Run.title, Run.notes, Run.tag_line))
        by_author = Run.author_id.in_(select(User.id).where(User.name.icontains(word, autoescape=True)))
        of_dataset = Run.dataset_id.in_(select(Dataset.id).where(Dataset.name.icontains(word, autoescape=True)))
        conditions.append(or_(*in_own_text, Run.id == word, by_author, of_dataset))
    return caller.visible(Run, wanted.group_id).where(*conditions).order_by(Run.created_at.desc(), Run.id)


def cancel(session: Session, caller: Caller, run_id: str) -> Run:
    """Workers notice at their next heartbeat. Cancelling twice does no harm."""
    run = caller.fetch(session, Run, run_id, Role.MEMBER, lock=True)
    caller.require_author_or_owner(run)
    if run.status in UNFINISHED:
        batches.end_run(session, run, RunStatus.CANCELLED)
    elif run.status != RunStatus.CANCELLED:
        raise ConflictError(f"The run has already {run.status}.")
    return run
