"""A table while it is being understood."""

from dataclasses import dataclass, field, replace

from otolith.errors import InputError
from otolith.formats.sheets.meaning import Meaning
from otolith.formats.sheets.series import Series
from otolith.formats.stock.tables import Doubt, Role, StockTable
from otolith.formats.text import printable

UNKNOWN = "a table whose role is not known"


@dataclass
class Remarks:
    """What was `left_out` of a sheet's tables, and `warnings` about them, in words."""

    left_out: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(eq=False)
class Found:
    """A table with what it was made of. Its `fault` counts only if it is used, which the user may yet change."""

    table: StockTable
    series: Series
    meaning: Meaning
    fault: InputError | None

    def set_aside(self, what: str) -> None:
        self.table = replace(self.table, role=Role.UNUSED, doubts=self.other_doubts, understood=what)

    def add_words(self, text: str, **changes: object) -> None:
        self.table = replace(self.table, understood=f"{self.table.understood}; {text}", **changes)  # type: ignore[arg-type]

    def doubt_its_role(self, cause: str) -> None:
        doubts = (*self.other_doubts, Doubt(self.table.key, "role", cause))
        self.table = replace(self.table, role=Role.UNUSED, doubts=doubts, understood=UNKNOWN)

    @property
    def label(self) -> str:
        """That of its own column or rows."""
        return printable(self.series.name or self.series.label or self.series.heading, 40)

    @property
    def other_doubts(self) -> tuple[Doubt, ...]:
        return tuple(doubt for doubt in self.table.doubts if doubt.setting != "role")
