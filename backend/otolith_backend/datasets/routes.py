"""Routes for datasets."""

from fastapi import APIRouter, Request, Response
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException

from otolith.errors import InputError
from otolith.formats.text import printable
from otolith.limits import Limit
from otolith.sources import from_uploads
from otolith_backend.authentication import CallerDep
from otolith_backend.datasets import import_routes, service
from otolith_backend.datasets.schemas import DatasetBrief, DatasetChange, DatasetOut, SettingsOut
from otolith_backend.dependencies import Page, PagingDep, ServicesDep
from otolith_backend.downloads import download
from otolith_backend.refusals import NotFoundError
from otolith_backend.store.tables import Dataset, Role

router = APIRouter(prefix="/datasets", tags=["datasets"])
router.include_router(import_routes.router)

_UPLOAD = {
    "type": "object",
    "required": ["files"],
    "properties": {
        "files": {"type": "array", "items": {"type": "string", "format": "binary"}},
        "name": {"type": "string"},
    },
}


async def _read_upload(request: Request) -> tuple[list[tuple[str, bytes]], str | None]:
    """The form is parsed here, and not by FastAPI, so that the limit on files is Otolith's own."""
    try:
        async with request.form(max_files=Limit.FILES.most) as form:
            files = [
                (each.filename, await each.read())
                for each in form.getlist("files")
                if isinstance(each, UploadFile) and each.filename
            ]
            name = form.get("name")
    except HTTPException as error:
        if error.detail.startswith("Too many files"):
            Limit.FILES.check(Limit.FILES.most + 1)
        raise InputError(error.detail) from error
    except ValueError as error:
        raise InputError(f"expected a multipart upload, but it is malformed: {error}") from error
    if not files:
        raise InputError("expected one or more files in the multipart field 'files', found none")
    return files, name if isinstance(name, str) else None


@router.post(
    "",
    status_code=201,
    openapi_extra={"requestBody": {"required": True, "content": {"multipart/form-data": {"schema": _UPLOAD}}}},
)
async def upload_dataset(
    request: Request, services: ServicesDep, caller: CallerDep, group_id: str | None = None
) -> DatasetOut:
    """Upload the files of an assessment, one zip of them, or a run's archive.

    `group_id` is needed only by someone who may add work to several groups.
    """
    group_id = caller.group_for_new_work(group_id)
    files, name = await _read_upload(request)
    return await run_in_threadpool(
        lambda: service.create(services.database, caller, group_id=group_id, source=from_uploads(files), name=name)
    )


@router.get("")
def list_datasets(
    services: ServicesDep,
    caller: CallerDep,
    paging: PagingDep,
    group_id: str | None = None,
    search: str = "",
    latest: bool = False,
) -> Page[DatasetBrief]:
    """`latest` leaves out the versions from which another has been made."""
    with services.database.read() as session:
        rows, total = paging.fetch(
            session, service.newest_first(caller, group_id=group_id, search=search, latest=latest)
        )
        return Page(items=[DatasetBrief.model_validate(row) for row in rows], total=total, **vars(paging))


@router.get("/{dataset_id}")
def get_dataset(dataset_id: str, services: ServicesDep, caller: CallerDep) -> DatasetOut:
    with services.database.read() as session:
        return DatasetOut.model_validate(caller.fetch(session, Dataset, dataset_id))


@router.patch("/{dataset_id}")
def rename_dataset(dataset_id: str, change: DatasetChange, services: ServicesDep, caller: CallerDep) -> DatasetOut:
    with services.database.write() as session:
        dataset = caller.fetch(session, Dataset, dataset_id, Role.MEMBER, lock=True)
        dataset.name = change.name
        return DatasetOut.model_validate(dataset)


@router.delete("/{dataset_id}", status_code=204)
def delete_dataset(dataset_id: str, services: ServicesDep, caller: CallerDep) -> None:
    """409 while it has runs."""
    with services.database.write() as session:
        service.delete(session, caller, dataset_id)


@router.get("/{dataset_id}/settings")
def get_settings(
    dataset_id: str, services: ServicesDep, caller: CallerDep, model: str | None = None, control_file: str = ""
) -> SettingsOut:
    """The settings that the files hold, by the names that a run's `config` overrides."""
    with services.database.read() as session:
        source = service.source_of(session, caller.fetch(session, Dataset, dataset_id))
    assessment = source.load(model, {"control_file": control_file} if control_file else {})
    return SettingsOut(model=assessment.model.name, config=assessment.config, notes=list(assessment.problem.notes))


@router.get("/{dataset_id}/files/{name:path}", response_class=Response)
def get_file(dataset_id: str, name: str, services: ServicesDep, caller: CallerDep) -> Response:
    with services.database.read() as session:
        found = service.files_of(session, caller.fetch(session, Dataset, dataset_id).id, only=[printable(name, 300)])
    if name not in found:
        raise NotFoundError(f"This dataset has no file {printable(name)!r}.")
    return download(found[name], name.rpartition("/")[2])
