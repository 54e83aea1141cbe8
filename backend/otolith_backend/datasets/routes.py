"""Routes for datasets."""

from fastapi import APIRouter, Request, Response
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException

from otolith.errors import InputError
from otolith.formats.text import printable
from otolith.limits import Limit
from otolith.sources import from_uploads
from otolith_backend.datasets import service
from otolith_backend.datasets.schemas import DatasetBrief, DatasetOut, SettingsOut
from otolith_backend.dependencies import Page, PagingDep, ServicesDep
from otolith_backend.downloads import download
from otolith_backend.store.database import NotFoundError

router = APIRouter(prefix="/datasets", tags=["datasets"])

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
async def upload_dataset(request: Request, services: ServicesDep) -> DatasetOut:
    """Upload the files of an assessment, one zip of them, or a run's archive."""
    files, name = await _read_upload(request)
    return await run_in_threadpool(lambda: service.create(services.database, source=from_uploads(files), name=name))


@router.get("")
def list_datasets(services: ServicesDep, paging: PagingDep) -> Page[DatasetBrief]:
    with services.database.read() as session:
        rows, total = paging.fetch(session, service.newest_first())
        return Page(items=[DatasetBrief.model_validate(row) for row in rows], total=total, **vars(paging))


@router.get("/{dataset_id}")
def get_dataset(dataset_id: str, services: ServicesDep) -> DatasetOut:
    with services.database.read() as session:
        return DatasetOut.model_validate(service.get(session, dataset_id))


@router.get("/{dataset_id}/settings")
def get_settings(
    dataset_id: str, services: ServicesDep, model: str | None = None, control_file: str = ""
) -> SettingsOut:
    """The settings that the files hold, by the names that a run's `config` overrides."""
    with services.database.read() as session:
        source = service.source_of(session, service.get(session, dataset_id))
    assessment = source.load(model, {"control_file": control_file} if control_file else {})
    return SettingsOut(model=assessment.model.name, config=assessment.config, notes=list(assessment.problem.notes))


@router.get("/{dataset_id}/files/{name:path}", response_class=Response)
def get_file(dataset_id: str, name: str, services: ServicesDep) -> Response:
    with services.database.read() as session:
        found = service.files_of(session, service.get(session, dataset_id).id, only=[printable(name, 300)])
    if name not in found:
        raise NotFoundError(f"This dataset has no file {printable(name)!r}.")
    return download(found[name], name.rpartition("/")[2])
