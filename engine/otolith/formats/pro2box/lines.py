"""PRO-2BOX's kind of record file, in which `*` and a rule of dashes also open a comment."""

import re

from otolith.formats.records import RecordFile

COMMENT = re.compile(r"\s*(\*|-(?![0-9.]))")


class ProFile(RecordFile):
    def __init__(self, name: str, content: bytes) -> None:
        super().__init__(name, content)
        self.has_rules = any(text.startswith(("--", "@")) for text in self.lines)
        self.lines = ["#" + text if COMMENT.match(text) else text for text in self.lines]

    def begin(self, what: str) -> "ProFile":
        super().begin(what)
        return self

    def take_repeats(self, most: int) -> int:
        """Use up to `most` further repeats of the value just read. Returns how many there were."""
        taken = min(self._repeats, most)
        self._repeats -= taken
        return taken

    def drop_repeats(self) -> None:
        """Such as the rest of `100*0.1`, which is meant to be more than enough."""
        self._repeats = 0

    def drop_rest(self) -> None:
        """Pass over whatever is left of the line."""
        self._repeats, self._rest = 0, ""

    def has_surplus(self) -> bool:
        """Whether the record goes on with more numbers, other than the rest of a repeat."""
        self.drop_repeats()
        return self.has_number()

    def option(self, what: str) -> int:
        return self.begin(what).whole(what)

    def value(self, what: str) -> float:
        return self.begin(what).lone_number(what)

    def amounts(self, count: int, what: str, highest: float = 1e30) -> list[float]:
        """The rest of a record: values from 0 to `highest`."""
        values = self.numbers(count, what)
        self.drop_repeats()
        if min(values) < 0.0 or max(values) > highest:
            wrong = next(value for value in values if not 0.0 <= value <= highest)
            allowed = f"from 0 to {highest:g}" if highest < 1e30 or wrong > 0.0 else "of 0 or more"
            raise self.error(f"expected {what} {allowed}, found {wrong:g}", self.record_line)
        return values

    def begin_row(self, what: str, keys: dict[str, int]) -> None:
        """Move to the next record, which must open with these numbers."""
        whose = ", ".join(f"{name} {value}" for name, value in keys.items())
        self.begin(f"the {what} of {whose}")
        found = [self.whole(f"the {name} that opens the {what} of {whose}") for name in keys]
        if found != list(keys.values()):
            other = ", ".join(f"{name} {value}" for name, value in zip(keys, found, strict=True))
            raise self.error(f"expected the {what} of {whose}, found the row of {other}", self.record_line)
