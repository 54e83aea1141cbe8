"""The commands that run a grid and compare runs, with no server."""

from pathlib import Path
from typing import Annotated, Any

import typer

from otolith import grids
from otolith.comparison import views
from otolith.comparison.assembly import Entry, compare, read_weights
from otolith.errors import InputError
from otolith.reopening import reopened
from otolith.report.archive import report_files
from otolith.report.streams import write_folder
from otolith.setting_list import point_text
from otolith.sources import from_path
from otolith_backend.commands import local, printing

COMPARISON = "comparison.json"


def _write(entries: list[Entry], weights: list[float] | None, out: Path) -> None:
    comparison = compare(entries, weights)
    report = views.full_report(comparison, [entry.run for entry in entries])
    write_folder(out, [(COMPARISON, comparison.model_dump_json().encode()), *report_files(report)])
    printing.print_answer(report)
    printing.print_sections([section for section in report.sections if section.key in ("differences", "benchmarks")])
    typer.echo(f"Written to {out}")


def _refuse_a_run(out: Path) -> None:
    if (out / "manifest.json").exists():
        raise InputError("it holds a run, whose report would be overwritten: choose another folder", str(out))


def compare_runs(
    archives: Annotated[list[Path], typer.Argument(help="The runs' archives: zips or folders.")],
    out: Annotated[Path, typer.Option(help="The folder to write to.")],
    weights: Annotated[str | None, typer.Option(help="Of each run in the ensemble, such as 2,1,1.")] = None,
) -> None:
    """Set finished runs side by side, with their weighted ensemble."""
    _refuse_a_run(out)
    runs = [(path, reopened(path)) for path in archives]
    entries = [Entry(path.name, run.result.title or path.stem, run) for path, run in runs]
    _write(entries, None if weights is None else read_weights(weights), out)


def _axes(vary: list[str]) -> dict[str, list[Any]]:
    axes = {}
    for axis in vary:
        name, equals, text = axis.partition("=")
        if not equals or name in axes:
            raise InputError(f"expected --vary NAME=VALUE,VALUE once for each setting, found {axis!r}")
        values = local.typed(f"[{text}]")
        axes[name] = values if isinstance(values, list) else [local.typed(each.strip()) for each in text.split(",")]
    return axes


def grid(
    path: local.SourcePath,
    vary: Annotated[list[str], typer.Option(metavar="NAME=VALUES", help="An axis, such as steepness=0.7,0.8,0.9.")],
    out: Annotated[Path, typer.Option(help="The folder for each run's archive, and for their comparison.")],
    jobs: local.JobsOption = 1,
    seed: local.SeedOption = None,
    control: local.ControlOption = None,
    model: local.ModelOption = None,
    config: local.ConfigOption = None,
    settings: local.SetOption = None,
) -> None:
    """Run every combination of a few settings' values, and compare the runs. Exits with 3 if any does not converge."""
    _refuse_a_run(out)
    source = from_path(path, model)
    overrides = local.overrides_of(source, model, config, settings, seed=seed, control_file=control)
    planned, entries = grids.grid(source, model, overrides, _axes(vary)), []
    for number, (point, assessment) in enumerate(planned, 1):
        archive, words = out / f"run-{number:0{len(str(len(planned)))}}.zip", point_text(point)
        typer.echo(f"{archive.name}: {words}")
        local.execute_with_progress(assessment, jobs).save(archive)
        entries.append(Entry(archive.name, assessment.problem.config.title, reopened(archive)))
    _write(entries, None, out)
    model_run = planned[0].assessment.model
    if any(model_run.report(entry.run.result).verdict.tone == "bad" for entry in entries):
        raise typer.Exit(local.NOT_CONVERGED)
