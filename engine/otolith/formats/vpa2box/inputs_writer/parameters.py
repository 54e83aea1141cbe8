"""The parameter file."""

from collections.abc import Iterator

from otolith.errors import InputError
from otolith.formats.vpa2box.inputs_writer.fields import aligned, numbers
from otolith.formats.vpa2box.legacy_parameters import LegacyParameters, legacy_parameters
from otolith.vpa.layout import BLOCK_TITLES
from otolith.vpa.options import Block, Method
from otolith.vpa.setup import Setup
from otolith.words import listed


def parameter_file(setup: Setup, notes: list[str]) -> list[str]:
    """Adds to `notes` whatever is not written as it was set."""
    parameters = legacy_parameters(setup)
    for each in parameters.rows:
        if each.fault:
            cause = f"a parameter file cannot say that {each.row.label} {each.fault}"
            raise InputError(cause, setting=f"parameters.{each.row.name}")
    notes += [*parameters.notes, *_cautions(setup, parameters)]
    table = aligned(
        [each.spec.lower, each.spec.start, each.spec.upper, *columns]
        for each, columns in zip(parameters.rows, parameters.columns, strict=True)
    )
    lines = [
        "# Lower bound, value, upper bound, method, sigma (or the age that a fixed last-year row is a multiple of).",
        "# Methods: 0 fixed, 1 free, 2 prior, 3 walk, 4 deviation, -0.1 as the last estimated, -n as parameter n.",
    ]
    for position, (each, text) in enumerate(zip(parameters.rows, table, strict=True), 1):
        lines += [f"# {BLOCK_TITLES[each.row.block]}"] * each.row.first
        lines.append(f"   {text}  # {position}: {each.row.label}")
    lines.append("@ End of the parameters")
    if parameters.left_out:
        blocks: dict[Block, str] = {row.block: BLOCK_TITLES[row.block].lower() for row in parameters.left_out}
        notes.append(
            f"This run has no use for the rows of {listed(blocks.values())}. They are listed after the @ line."
        )
    for row in parameters.left_out:
        spec = setup.config.parameters[row.name]
        method = f"{spec.method} to {spec.follows}" if spec.method == Method.LINKED else spec.method
        lines.append(f"# {numbers([spec.lower, spec.start, spec.upper])} ({method}) {spec.sigma:g}  {row.label}")
    return lines


def _cautions(setup: Setup, parameters: LegacyParameters) -> Iterator[str]:
    """What 4.01 will make of rows that it accepts."""
    config, rows = setup.config, parameters.rows
    shape = [each.spec.method for each in rows if each.row.name.endswith(("asymptote", "half_saturation"))]
    if config.stock_recruit_penalty.distribution != "none" and Method.FIXED in shape:
        yield "4.01 will warn that the stock-recruit curve is not estimated, and wait for Enter."
    if peels := config.retrospective.peels:
        last_unmoved = next(number for number, each in enumerate(rows) if each.row.year == setup.last_year - peels + 1)
        links = zip(rows, parameters.columns, strict=True)
        if moved := [each.row.label for each, columns in links if -columns.method > last_unmoved]:
            yield (
                "Run the retrospective only in Otolith. 4.01 does not renumber links when it drops a year's rows, so "
                f"its peels will take the wrong value for {listed(moved)}."
            )
