"""Which table to use, where several files hold the same thing."""

import posixpath
import re
from collections.abc import Iterator
from typing import NamedTuple

from otolith.formats.lowestoft.contents import Finding, Part
from otolith.formats.names import looks_like_backup
from otolith.formats.stock.tables import Role
from otolith.schema import Note
from otolith.words import listed

OF_THE_CATCH = (Role.CATCH_AT_AGE, Role.CATCH_WEIGHTS, Role.CATCH)
_OF_ALL = ("", "t", "all", "tot", "total")


class Candidate(NamedTuple):
    """`is_listed` says whether the index file names it."""

    file: str
    title: str
    finding: Finding
    is_listed: bool

    @property
    def fleet(self) -> str:
        """Empty if it is of the whole catch."""
        is_fleets = self.finding.suffix not in _OF_ALL and re.search(r"\bfleets?\b", self.title, re.IGNORECASE)
        return self.finding.content.part or (f"fleet {self.finding.suffix.upper()}" if is_fleets else "")

    @property
    def rank(self) -> tuple[bool, ...]:
        """The lowest is preferred."""
        suffix = self.finding.suffix
        is_backup = looks_like_backup(posixpath.basename(self.file))
        return not self.is_listed, is_backup, self.finding.is_doubtful, suffix not in _OF_ALL, bool(suffix)


def _best(candidates: list[Candidate], notes: list[Note]) -> Candidate:
    best, *others = sorted(candidates, key=lambda each: (each.rank, each.file))
    if rivals := [each.file for each in others if each.rank == best.rank]:
        what = best.finding.content.role.label
        text = f"{listed([best.file, *rivals])} could each be the {what}. {best.file} is used: correct that if need be."
        notes.append(Note(kind="warning", text=text))
    return best


def _by_fleet(candidates: list[Candidate], role: Role) -> dict[str, list[Candidate]]:
    groups: dict[str, list[Candidate]] = {}
    for each in candidates:
        if each.finding.content.role == role:
            groups.setdefault(each.fleet if role in OF_THE_CATCH else "", []).append(each)
    return groups


def _fleets_in_use(candidates: list[Candidate]) -> list[str]:
    """The whole catch if a file has it; otherwise its parts. If the index file names any, only those count."""
    found = _by_fleet([each for each in candidates if each.is_listed], Role.CATCH_AT_AGE)
    found = found or _by_fleet(candidates, Role.CATCH_AT_AGE)
    return [""] if "" in found or not found else sorted(found)


def chosen(candidates: list[Candidate], notes: list[Note]) -> Iterator[tuple[Candidate, str]]:
    """Each table to use, with the name of its fleet. That is empty unless the catch comes in several parts."""
    fleets = _fleets_in_use(candidates)
    for role in Role:
        groups = _by_fleet(candidates, role) if role != Role.UNUSED else {}
        wanted = [fleet for fleet in fleets if fleet in groups] if role in OF_THE_CATCH else []
        if len(wanted) < len(fleets) and "" in groups:
            wanted = [""]
        if not wanted and fleets == [""] and Part.LANDINGS in groups:
            wanted = [Part.LANDINGS]
        for fleet in wanted:
            yield _best(groups[fleet], notes), str(fleet) if len(fleets) > 1 else ""
