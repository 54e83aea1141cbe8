"""What was read from a dataset, for `otolith inspect` and for the answer to an upload."""

from collections.abc import Sequence

from otolith.contract import Files, TableSummary
from otolith.errors import InputError
from otolith.formats.importing.questions import Question, questions
from otolith.formats.importing.summary import ImportSummary, is_open, summary_of
from otolith.formats.stock.format import StockFormat
from otolith.formats.stock.sources import stock_as_understood
from otolith.formats.stock.tables import Stock
from otolith.loading import Assessment, control_files, load_control
from otolith.report.blocks import Facts
from otolith.schema import Note, Record
from otolith.sources import Source


class ControlSummary(Record):
    """A control file: what was understood of it and of the `files` that it names, or the `error` that stopped that.

    One that `is_imported` stands for a stock's tables, which may be corrected. They are given even with an error, which
    then says why this model cannot yet be fitted to them; `questions` are the choices that they leave open.
    """

    name: str
    model: str
    format: str
    error: str | None = None
    title: str = ""
    files: list[str] = []
    understood: dict[str, str] = {}
    tables: list[TableSummary] = []
    notes: list[Note] = []
    is_imported: bool = False
    questions: list[Question] = []


def inspect(source: Source) -> list[ControlSummary]:
    """Every control file. If none can be read, even as tables to correct, the first one's error is raised."""
    summaries, errors, stocks = [], [], dict[str, Stock]()
    for control in control_files(source.files, source.model):
        summary = ControlSummary(name=control.name, model=control.model, format=control.format.title)
        try:
            if isinstance(control.format, StockFormat):
                if control.name not in stocks:
                    stocks[control.name] = stock_as_understood(source.files, control.name)
                summary = _with_stock(summary, stocks[control.name])
            archived = source.config if source.config.get("control_file") == control.name else None
            summaries.append(_with_model(summary, load_control(source.files, control, archived)))
        except InputError as error:
            errors += [error] * (not summary.is_imported)
            summaries.append(summary.model_copy(update={"error": str(error)}))
    if len(errors) == len(summaries):
        raise errors[0]
    return summaries


def imports(files: Files, controls: Sequence[ControlSummary], *, with_numbers: bool = False) -> list[ImportSummary]:
    """Each stock once, though it has a control file for each of its models."""
    names = dict.fromkeys(control.name for control in controls if control.is_imported)
    return [summary_of(stock_as_understood(files, name), files, name, with_numbers=with_numbers) for name in names]


def tables_once(controls: Sequence[ControlSummary]) -> list[TableSummary]:
    """Control files may share a data file."""
    tables: list[TableSummary] = []
    for control in controls:
        seen = {table.file for table in tables}
        tables += [table for table in control.tables if table.file not in seen]
    return tables


def _with_stock(summary: ControlSummary, stock: Stock) -> ControlSummary:
    found = {
        "title": stock.title,
        "files": list(stock.files),
        "tables": [table.summary for table in stock.tables if not is_open(table)],
        "notes": list(stock.notes),
    }
    return summary.model_copy(update=found | {"is_imported": True, "questions": questions(stock)})


def _with_model(summary: ControlSummary, assessment: Assessment) -> ControlSummary:
    blocks = [block for section in assessment.model.describe(assessment.problem) for block in section.blocks]
    found = {
        "title": assessment.problem.config.title,
        "files": assessment.reading.files,
        "understood": {label: text for block in blocks if isinstance(block, Facts) for label, text in block.items},
        "tables": assessment.reading.tables,
        "notes": list(assessment.problem.notes),
    }
    return summary.model_copy(update=found)
