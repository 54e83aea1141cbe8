"""What was read from a dataset, for `otolith inspect` and for the answer to an upload."""

from otolith.contract import TableSummary
from otolith.errors import InputError
from otolith.loading import Assessment, ControlFile, control_files, load_control
from otolith.report.blocks import Facts
from otolith.schema import Note, Record
from otolith.sources import Source


class ControlSummary(Record):
    """A control file: what was understood of it and of the `files` that it names, or the `error` that stopped that."""

    name: str
    model: str
    format: str
    error: str | None = None
    title: str = ""
    files: list[str] = []
    understood: dict[str, str] = {}
    tables: list[TableSummary] = []
    notes: list[Note] = []


def inspect(source: Source) -> list[ControlSummary]:
    """Every control file. If none can be read, the first one's error is raised."""
    summaries, errors = [], []
    for control in control_files(source.files, source.model):
        try:
            archived = source.config if source.config.get("control_file") == control.name else None
            summaries.append(_summary(control, load_control(source.files, control, archived)))
        except InputError as error:
            errors.append(error)
            summaries.append(
                ControlSummary(name=control.name, model=control.model, format=control.format.title, error=str(error))
            )
    if len(errors) == len(summaries):
        raise errors[0]
    return summaries


def _summary(control: ControlFile, assessment: Assessment) -> ControlSummary:
    blocks = [block for section in assessment.model.describe(assessment.problem) for block in section.blocks]
    return ControlSummary(
        name=control.name,
        model=control.model,
        format=control.format.title,
        title=assessment.problem.config.title,
        files=assessment.reading.files,
        understood={label: text for block in blocks if isinstance(block, Facts) for label, text in block.items},
        tables=assessment.reading.tables,
        notes=list(assessment.problem.notes),
    )
