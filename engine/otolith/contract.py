"""What a model and a file format supply. The API, the forms, the queue, the commands and the archive need no more."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

from otolith.comparable import Comparable
from otolith.errors import InputError
from otolith.numerics.arrays import Arrays
from otolith.report.blocks import Figure, Report, Section
from otolith.report.streams import Content
from otolith.schema import ModelConfig, ModelResult, Note, Record

Data = TypeVar("Data")
Config = TypeVar("Config", bound=ModelConfig)
Result = TypeVar("Result", bound=ModelResult)

# A dataset: each file's bytes under its relative name, with "/" between folders.
Files: TypeAlias = Mapping[str, bytes]
IMPORTED = "imported"  # the group of settings that says how a stock's tables become a model's data


@dataclass(frozen=True, eq=False)
class Problem(Generic[Data, Config]):
    """Data and settings that have been checked against each other, with what the user should know about them."""

    data: Data
    config: Config
    notes: Sequence[Note] = ()


class Batch(NamedTuple):
    """An independent piece of work: `count` items of one `kind`, numbered from `first`. `label` shows in progress."""

    kind: str
    label: str
    first: int = 0
    count: int = 1  # type: ignore[assignment]


@dataclass(frozen=True)
class Outcome(Generic[Result]):
    """`arrays` holds what is too bulky for the result, such as every replicate."""

    result: Result
    arrays: Arrays = field(default_factory=dict)


class RowLabel(NamedTuple):
    """How the form shows a row of a table of settings. `shown_if` is as for `option`, and applies to its group."""

    group: str
    label: str
    shown_if: dict[str, Any] | None = None


@dataclass(frozen=True)
class FollowUp:
    """A way to start from another model's finished run, as a projection starts from a VPA.

    `make_files` is given that run's stored files (`result.json`, `replicates.npz` if it has one) and its settings. It
    returns a dataset that one of this model's formats reads, so the new run's archive stands alone like any other.
    """

    source_model: str
    label: str
    make_files: Callable[[Files, Mapping[str, Any]], dict[str, bytes]]


@dataclass(frozen=True)
class Extract(Generic[Data, Config]):
    """Files that are made on request from one numbered `item` of a finished run, such as a realisation.

    `make_files` is given the run's problem, its bulky arrays and the item's number, from 1 to `count`. It runs no
    kernel. Files that are a `dataset` can be saved as one; others may be asked for all items at once, with None.
    """

    name: str
    label: str
    item: str
    count: Callable[[Mapping[str, Any]], int]  # is given the run's settings
    make_files: Callable[[Problem[Data, Config], Arrays, int | None], dict[str, bytes]]
    dataset: bool = False


@dataclass(frozen=True)
class Model(Generic[Data, Config, Result]):
    """A model, as the functions through which everything else uses it."""

    name: str
    title: str
    config_type: type[Config]
    result_type: type[Result]
    # Raises InputError unless the settings suit the data. Like `describe`, `plan` and `report`, it runs no kernel.
    check: Callable[[Data, Config], list[Note]]
    # What was understood, in words.
    describe: Callable[[Problem[Data, Config]], list[Section]]
    # Stages run in order; the batches within one may run at the same time on any workers.
    plan: Callable[[Problem[Data, Config]], list[list[Batch]]]
    # Is given the outputs of all earlier stages, in the order planned.
    run_batch: Callable[[Problem[Data, Config], Batch, Sequence[Arrays]], Arrays]
    # Is given the outputs of all batches, in the order planned.
    combine: Callable[[Problem[Data, Config], Sequence[Arrays]], Outcome[Result]]
    report: Callable[[Result], Report]
    # Words for the keys of settings that are tables, by their path, such as "parameters.f_ratio.1999".
    row_labels: Callable[[Problem[Data, Config]], dict[str, RowLabel]] = lambda problem: {}
    # Figures that the form redraws as settings are changed. It runs no kernel.
    preview: Callable[[Problem[Data, Config]], list[Figure]] | None = None
    # What is set beside other runs. Without it, only the settings, the data and the headlines are.
    comparable: Callable[[Result, Config], Comparable] | None = None
    # A setting's dotted name, cut to what a title or a legend needs.
    short_name: Callable[[str], str] = lambda name: name
    # A paragraph on the method, for a saved report.
    method: str = ""


class Place(NamedTuple):
    file: str
    line: int | None = None


class TableSummary(Record):
    """A table found in a file. `total` is the sum of its positive cells as they are written there."""

    file: str
    kind: str
    years: tuple[int, int] | None
    ages: tuple[int, int] | None
    total: float


@dataclass(frozen=True)
class Reading(Generic[Data]):
    """What a control file and the files that it names say.

    `settings` is laid out like the model's config, and `origins` says where each was read, by its dotted path.
    `output_names` are the names that the control file asks for, by role. `is_by_name` says that the user gave the
    settings by name, and so meant each one; a fixed layout holds values whether they apply or not.
    """

    data: Data
    settings: dict[str, Any]
    origins: dict[str, Place]
    files: list[str]
    tables: list[TableSummary]
    notes: list[Note]
    output_names: dict[str, str] = field(default_factory=dict)
    is_by_name: bool = False


@dataclass(frozen=True)
class Importer(Generic[Data]):
    """What a format adds if its files are a stock's tables, which feed several models. Each is given a control file."""

    # Like `Format.read`, but is also given what the user has set of the group `imported`.
    read: Callable[[Files, str, Any], Reading[Data]]
    # The model that suits the tables best.
    preferred_model: Callable[[Files, str], str]
    # The files of the stock, even if no model can yet be made of them.
    files: Callable[[Files, str], list[str]]


@dataclass(frozen=True)
class Format(Generic[Data, Config, Result]):
    """A family of files that feeds one model."""

    title: str
    # Whether the named file is a control file, judged by its content.
    is_control: Callable[[Files, str], bool]
    read: Callable[[Files, str], Reading[Data]]
    # The original program's output files, by name. A large one is a stream, which is made as it is stored.
    write_outputs: Callable[[Problem[Data, Config], Outcome[Result], Reading[Data]], Mapping[str, Content]] | None = (
        None
    )
    # Input files that hold this problem, changed settings included.
    write_inputs: Callable[[Problem[Data, Config]], dict[str, bytes]] | None = None
    follow_up: FollowUp | None = None
    extracts: Sequence[Extract[Data, Config]] = ()
    importer: Importer[Data] | None = None
    # Whether it is asked only about a dataset in which no other format finds a control file.
    is_last_resort: bool = False

    def read_with(self, files: Files, control: str, imported: Any) -> Reading[Data]:
        if self.importer:
            return self.importer.read(files, control, imported)
        if imported is not None:
            cause = f"it applies to a stock's imported tables, not to the files of {self.title}"
            raise InputError(cause, setting=IMPORTED)
        return self.read(files, control)

    def files_of(self, files: Files, control: str) -> list[str]:
        """The control file, and those that go with it."""
        return self.importer.files(files, control) if self.importer else self.read(files, control).files
