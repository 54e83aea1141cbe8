"""What the import page shows of a stock's tables."""

from dataclasses import replace
from typing import Any

from otolith.contract import Files
from otolith.formats.importing.figures import figures_of
from otolith.formats.importing.questions import as_warnings, role_label
from otolith.formats.importing.summary import summary_of
from otolith.formats.stock.sources import stock_as_understood
from otolith.formats.stock.tables import Role, Stock
from otolith.loading import Assessment
from otolith.report.blocks import Section
from otolith.words import counted, span


def import_context(files: Files, control: str, assessment: Assessment | None) -> dict[str, Any]:
    """`assessment` is that of the model shown, if one can be made."""
    stock = stock_as_understood(files, control)
    summary, figures = summary_of(stock, files, control), figures_of(stock)
    asked = as_warnings(summary.questions)  # these are shown with their choices
    notes = [
        note
        for note in dict.fromkeys([*summary.notes, *(assessment.problem.notes if assessment else ())])
        if note not in asked
    ]
    return {
        "stock": summary,
        "extent": _extent(stock),
        "warnings": [note for note in notes if note.kind == "warning"],
        "remarks": [note for note in notes if note.kind != "warning"],
        "plots": [Section("plots", "Plots", figures)] if figures else [],
        "sections": _defaults(assessment) if assessment else [],
        "role_labels": {role: role_label(role) for role in Role},
        "units": {role.value: list(role.units) for role in Role},
        "index_roles": [role for role in Role if role.is_index],
    }


def _defaults(assessment: Assessment) -> list[Section]:
    """Without the model's own plots of the data, which the page has already."""
    sections = assessment.model.describe(assessment.problem)
    worded = (replace(each, blocks=[block for block in each.blocks if block.kind != "figure"]) for each in sections)
    return [section for section in worded if section.blocks]


def _extent(stock: Stock) -> str:
    used = [table for table in stock.tables if table.role != Role.UNUSED]
    years = [year for table in used for year in table.years]
    n_indices = sum(table.role.is_index for table in used)
    parts = [f"{counted(len(used), 'table')} in use", counted(n_indices, "index", "indices")]
    return ", ".join(parts + ([span(min(years), max(years))] if years else []))
