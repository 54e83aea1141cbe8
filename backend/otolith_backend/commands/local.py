"""The commands that need no server."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.progress import Progress

from otolith import inspection
from otolith.api import Run, write_files
from otolith.contract import TableSummary
from otolith.errors import InputError
from otolith.examples import EXAMPLES, example_named
from otolith.execution import execute
from otolith.extraction import extract_from_archive
from otolith.formats.text import decode
from otolith.loading import Assessment
from otolith.overrides import merge, nested
from otolith.sources import Source, from_path
from otolith_backend.commands import printing

NOT_CONVERGED = 3

SourcePath = Annotated[Path, typer.Argument(help="A control file, a folder, a zip or a run's archive.")]
ControlOption = Annotated[str | None, typer.Option(help="Which control file, if there are several.")]


def run(
    path: SourcePath,
    out: Annotated[Path, typer.Option(help="The folder to write to; or the archive, if the name ends in .zip.")],
    jobs: Annotated[int, typer.Option(min=1, help="Processes to work in.")] = 1,
    seed: Annotated[int | None, typer.Option(help="Replaces the seed in the files.")] = None,
    control: ControlOption = None,
    model: Annotated[
        str | None,
        typer.Option(help="Which model, if the files suit several; or one to start from an archive's result."),
    ] = None,
    config: Annotated[Path | None, typer.Option(help="A JSON file of settings that override the files'.")] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="One override, such as indices.2.used=false."),
    ] = None,
    legacy_inputs: Annotated[
        Path | None, typer.Option(help="Also write the run's data and settings here as legacy input files.")
    ] = None,
) -> None:
    """Run an assessment, and write what its archive holds. Exits with 1 on bad input and 3 if it does not converge."""
    overrides = _read_json(config) if config else {}
    overrides |= {name: value for name, value in (("seed", seed), ("control_file", control)) if value is not None}
    assessment = _load(from_path(path, model), model, overrides, settings or [])
    if legacy_inputs is not None:
        if assessment.format.write_inputs is None:
            raise InputError("this assessment cannot be written as legacy input files")
        _write_new(legacy_inputs, assessment.format.write_inputs(assessment.problem))
    (out.parent if out.suffix.casefold() == ".zip" else out).mkdir(parents=True, exist_ok=True)
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("", total=1.0)

        def show(label: str, share: float) -> None:
            bar.update(
                task, description=label if share else f"{label} (the first run compiles the model)", completed=share
            )

        finished = Run(assessment, execute(assessment, jobs, show))
    finished.save(out)
    report = assessment.model.report(finished.result)
    printing.print_answer(report)
    typer.echo(f"Run from {assessment.problem.config.control_file}, and written to {out}")
    if report.verdict.tone == "bad":
        raise typer.Exit(NOT_CONVERGED)


def _read_json(path: Path) -> dict[str, Any]:
    try:
        overrides = json.loads(decode(path.read_bytes()))
    except json.JSONDecodeError as error:
        raise InputError(f"expected JSON: {error.msg}", str(path), error.lineno) from None
    if not isinstance(overrides, dict):
        raise InputError("expected a JSON object of settings", str(path))
    return overrides


def _load(source: Source, model: str | None, overrides: dict[str, Any], settings: list[str]) -> Assessment:
    like = source.load(model, overrides).config if settings else {}
    for setting in settings:
        path, equals, text = setting.partition("=")
        if not equals:
            raise InputError(f"expected --set NAME=VALUE, found {setting!r}")
        try:
            value = text if path == "title" else json.loads(text)
        except ValueError:
            value = text
        overrides = merge(overrides, nested(path, value, like), by_prefix=False)
    return source.load(model, overrides)


def inspect(
    path: SourcePath,
    as_json: Annotated[bool, typer.Option("--json", help="Print the tables that were found as JSON.")] = False,
    control: ControlOption = None,
) -> None:
    """Say what was read, without running it."""
    source = from_path(path)
    summaries = [each for each in inspection.inspect(source) if control in (None, each.name)]
    if control is not None:
        source.load(overrides={"control_file": control})  # raises if there is none, or it cannot be read
    if as_json:
        tables: list[TableSummary] = []
        for summary in summaries:  # control files may share a data file, whose tables are listed once
            tables += [table for table in summary.tables if all(table.file != seen.file for seen in tables)]
        typer.echo(
            json.dumps(
                {
                    "tables": [table.model_dump() for table in tables],
                    "control_files": [each.model_dump(exclude={"tables"}) for each in summaries],
                },
                indent=1,
            )
        )
        return
    for summary in summaries:
        typer.echo(f"{summary.name} ({summary.format}): {summary.error or summary.title}")
        if summary.error is None:
            assessment = source.load(summary.model, {"control_file": summary.name})
            printing.print_sections(assessment.model.describe(assessment.problem))
            printing.print_notes(summary.notes)


def example(
    name: Annotated[str | None, typer.Argument(help="Which example.")] = None,
    folder: Annotated[Path | None, typer.Argument(metavar="[DIR]", help="Where to write its files.")] = None,
) -> None:
    """List the built-in examples, or write one out."""
    if name is None:
        for each in EXAMPLES:
            typer.echo(f"{each.name}  {each.title}. {each.summary}")
        return
    files, folder = example_named(name).files, folder or Path(name)
    _write_new(folder, files)
    typer.echo(f"Written to {folder}. Run it with: otolith run {folder} --out {folder}-result")


def extract(
    archive: Annotated[Path, typer.Argument(help="A run's archive: a zip or a folder.")],
    name: Annotated[str, typer.Argument(help="What to make. Of a simulation: tables, vpa or aspm.")],
    out: Annotated[Path, typer.Option(help="The folder to write to.")],
    item: Annotated[int | None, typer.Option(help="Which realisation. Without it, the tables of all.")] = None,
) -> None:
    """Write out a part of a finished run, such as one realisation of a simulation as a dataset."""
    _write_new(out, extract_from_archive(archive, name, item))
    typer.echo(f"Written to {out}")


def _write_new(folder: Path, files: dict[str, bytes]) -> None:
    for name, content in files.items():
        if (folder / name).exists() and (folder / name).read_bytes() != content:
            raise InputError("it exists already, with other contents: choose another folder", str(folder / name))
    write_files(folder, files)
