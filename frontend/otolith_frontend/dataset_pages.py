"""The pages of datasets."""

from fastapi import APIRouter
from fastapi.responses import HTMLResponse
from sqlalchemy.orm import Session

from otolith.examples import EXAMPLES
from otolith.loading import Assessment
from otolith_backend.authentication import CallerDep
from otolith_backend.datasets import service as datasets
from otolith_backend.dependencies import Paging, PagingDep, ServicesDep
from otolith_backend.runs.service import RunFilter, newest_first
from otolith_backend.store.tables import Dataset, Role
from otolith_frontend.forms import form_for
from otolith_frontend.rendering import render

router = APIRouter()


@router.get("/")
def datasets_page(
    services: ServicesDep, caller: CallerDep, paging: PagingDep, search: str = "", group_id: str = ""
) -> HTMLResponse:
    with services.database.read() as session:
        rows, total = paging.fetch(session, datasets.newest_first(caller, group_id=group_id, search=search))
        query = {"search": search, "group_id": group_id}
        return render(
            "datasets.html", caller, datasets=rows, total=total, paging=paging, query=query, examples=EXAMPLES
        )


def _chosen(session: Session, dataset: Dataset, control_file: str, model: str) -> Assessment:
    """The control file asked for; else the one that an archive ran; else the first that could be read."""
    readable = [each for each in dataset.control_files if each["error"] is None and model in ("", each["model"])]
    name = control_file or dataset.archived_config.get("control_file") or (readable[0]["name"] if readable else "")
    model = model or next((each["model"] for each in readable if each["name"] == name), "")
    return datasets.source_of(session, dataset).load(model or None, {"control_file": name})


@router.get("/datasets/{dataset_id}")
def dataset_page(
    dataset_id: str, services: ServicesDep, caller: CallerDep, control_file: str = "", model: str = ""
) -> HTMLResponse:
    with services.database.read() as session:
        dataset = caller.fetch(session, Dataset, dataset_id)
        assessment = _chosen(session, dataset, control_file, model)
        runs, n_runs = Paging(limit=10).fetch(session, newest_first(caller, RunFilter(dataset_id=dataset.id)))
        sections = assessment.model.describe(assessment.problem)
        return render(
            "dataset.html", caller, dataset=dataset, assessment=assessment, sections=sections, runs=runs, n_runs=n_runs
        )


@router.get("/datasets/{dataset_id}/settings")
def dataset_settings_page(
    dataset_id: str, services: ServicesDep, caller: CallerDep, control_file: str = "", model: str = ""
) -> HTMLResponse:
    with services.database.read() as session:
        dataset = caller.fetch(session, Dataset, dataset_id, Role.MEMBER)
        assessment = _chosen(session, dataset, control_file, model)
        return render(
            "settings.html", caller, dataset=dataset, parent=None, assessment=assessment, groups=form_for(assessment)
        )
