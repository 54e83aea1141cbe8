"""What is said to the user while a model's data are made of a stock."""

from otolith.schema import Note


class Remarks(list[Note]):
    """Each is said once."""

    def warn(self, text: str) -> None:
        self._add(Note(kind="warning", text=text))

    def tell(self, text: str) -> None:
        self._add(Note(kind="information", text=text))

    def _add(self, note: Note) -> None:
        if note not in self:
            self.append(note)
