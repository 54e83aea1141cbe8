"""The page routes. They only read: every change goes through the REST API."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import FileResponse, HTMLResponse
from sqlalchemy.orm import Session, selectinload

from otolith.examples import EXAMPLES
from otolith.loading import Assessment
from otolith.registry import follow_ups
from otolith_backend.datasets import service as datasets
from otolith_backend.dependencies import Paging, PagingDep, ServicesDep
from otolith_backend.problems import Problem
from otolith_backend.runs import service as runs
from otolith_backend.store.database import NotFoundError
from otolith_backend.store.tables import Dataset, Run, RunStatus
from otolith_frontend.forms import form_for
from otolith_frontend.rendering import STATIC_FILES, render

router = APIRouter(default_response_class=HTMLResponse)


def error_page(request: Request, problem: Problem) -> Response:
    return render("error.html", problem.status, problem=problem)


@router.get("/static/{name}")
def static_file(name: str) -> FileResponse:
    if name not in STATIC_FILES:
        raise NotFoundError("There is no such file.")
    media_type = "text/javascript" if name.endswith(".js") else None  # Windows may register another type for scripts
    return FileResponse(STATIC_FILES[name], media_type=media_type, headers={"Cache-Control": "max-age=86400"})


@router.get("/")
def datasets_page(services: ServicesDep, paging: PagingDep) -> HTMLResponse:
    with services.database.read() as session:
        rows, total = paging.fetch(session, datasets.newest_first())
        return render("datasets.html", datasets=rows, total=total, paging=paging, examples=EXAMPLES)


def _chosen(session: Session, dataset: Dataset, control_file: str, model: str) -> Assessment:
    """The control file asked for; else the one that an archive ran; else the first that could be read."""
    readable = [each for each in dataset.control_files if each["error"] is None and model in ("", each["model"])]
    name = control_file or dataset.archived_config.get("control_file") or (readable[0]["name"] if readable else "")
    model = model or next((each["model"] for each in readable if each["name"] == name), "")
    return datasets.source_of(session, dataset).load(model or None, {"control_file": name})


@router.get("/datasets/{dataset_id}")
def dataset_page(dataset_id: str, services: ServicesDep, control_file: str = "", model: str = "") -> HTMLResponse:
    with services.database.read() as session:
        dataset = datasets.get(session, dataset_id)
        assessment = _chosen(session, dataset, control_file, model)
        own_runs, n_runs = Paging(limit=10).fetch(session, runs.newest_first(dataset_id=dataset.id))
        sections = assessment.model.describe(assessment.problem)
        return render(
            "dataset.html", dataset=dataset, assessment=assessment, sections=sections, runs=own_runs, n_runs=n_runs
        )


@router.get("/datasets/{dataset_id}/settings")
def dataset_settings_page(
    dataset_id: str, services: ServicesDep, control_file: str = "", model: str = ""
) -> HTMLResponse:
    with services.database.read() as session:
        dataset = datasets.get(session, dataset_id)
        assessment = _chosen(session, dataset, control_file, model)
        return render("settings.html", dataset=dataset, parent=None, assessment=assessment, groups=form_for(assessment))


@router.get("/runs")
def runs_page(services: ServicesDep, paging: PagingDep, dataset_id: str | None = None) -> HTMLResponse:
    with services.database.read() as session:
        rows, total = paging.fetch(session, runs.newest_first(dataset_id=dataset_id).options(selectinload(Run.dataset)))
        return render("runs.html", runs=rows, total=total, paging=paging, dataset_id=dataset_id)


@router.get("/runs/{run_id}")
def run_page(run_id: str, services: ServicesDep) -> HTMLResponse:
    with services.database.read() as session:
        run = runs.get(session, run_id)
        report = runs.report_of(session, run) if run.status == RunStatus.SUCCEEDED else None
        return render(
            "run.html",
            run=run,
            report=report,
            has_legacy_inputs=runs.has_legacy_inputs(run),
            follow_ups=follow_ups(run.model),
        )


@router.get("/runs/{run_id}/settings")
def run_settings_page(run_id: str, services: ServicesDep) -> HTMLResponse:
    with services.database.read() as session:
        run = runs.get(session, run_id)
        assessment = runs.assessment_of(session, run)
        return render(
            "settings.html", dataset=run.dataset, parent=run, assessment=assessment, groups=form_for(assessment)
        )
