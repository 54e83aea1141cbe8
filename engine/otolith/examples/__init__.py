"""The built-in examples: each is a folder of input files beside this one."""

from pathlib import Path
from typing import Any, NamedTuple

from otolith.errors import InputError
from otolith.formats.datasets import Folder
from otolith.formats.text import printable
from otolith.words import listed


class Example(NamedTuple):
    """`quick` overrides the settings so that a run takes no time yet reaches every kernel of its model."""

    name: str
    model: str
    title: str
    summary: str
    quick: dict[str, Any]

    @property
    def files(self) -> dict[str, bytes]:
        return dict(Folder(Path(__file__).with_name(self.name)))


EXAMPLES = (
    Example(
        "albacore_lognormal",
        "vpa",
        "North Atlantic albacore",
        "A VPA of 1975–1999 tuned to two indices, with four retrospective peels. ICCAT data.",
        {"retrospective": {"peels": 0}, "search": {"starts": 1}},
    ),
)


def example_named(name: str) -> Example:
    for example in EXAMPLES:
        if example.name == name:
            return example
    raise InputError(
        f"there is no example {printable(name, 60)!r}; expected {listed((each.name for each in EXAMPLES), last='or')}"
    )
