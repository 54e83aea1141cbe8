"""The archive of a run: everything about it, and enough to run it again. docs/archive.md describes the format."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from importlib.metadata import version
from itertools import chain
from typing import Any, NamedTuple

from pydantic import BaseModel, ValidationError

from otolith.errors import InputError
from otolith.report.blocks import Report
from otolith.report.page import standalone_html
from otolith.report.streams import Content
from otolith.report.tables import to_csv
from otolith.report.workbook import to_workbook

ARCHIVE_VERSION = 1
MANIFEST, RESULT, ARRAYS, INPUTS = "manifest.json", "result.json", "replicates.npz", "inputs/"
REPORT, WORKBOOK, CREDIT_FILE = "report.html", "results.xlsx", "CREDIT.txt"


class Manifest(BaseModel):
    """`inputs` and `outputs` give each file's SHA-256."""

    archive_version: int = ARCHIVE_VERSION
    version: str
    model: str
    config: dict[str, Any]
    seed: int
    inputs: dict[str, str]
    outputs: dict[str, str]
    credit: str


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def credit_of(inputs: Mapping[str, bytes]) -> str:
    """A dataset says whom it is owed to in a file named CREDIT.txt."""
    texts = (
        content for name, content in inputs.items() if name.rpartition("/")[2].casefold() == CREDIT_FILE.casefold()
    )
    return " ".join(b" ".join(texts)[:2000].decode("utf-8-sig", errors="replace").split())


class Origin(NamedTuple):
    """What a run was made from. `version` is that of the Otolith that ran it."""

    model: str
    config: dict[str, Any]
    inputs: Mapping[str, bytes]
    version: str

    def facts(self) -> list[tuple[str, str]]:
        credit = credit_of(self.inputs)
        return [
            ("Made by", f"Otolith {self.version}"),
            ("Control file", self.config["control_file"]),
            ("Seed", str(self.config["seed"])),
            *[("Credit", credit)] * bool(credit),
            *((name, f"SHA-256 {sha256(content)}") for name, content in self.inputs.items()),
        ]


def report_files(report: Report) -> Iterator[tuple[str, bytes]]:
    yield from ((f"tables/{table.key}.csv", to_csv(table)) for table in report.tables)
    yield REPORT, standalone_html(report)
    yield WORKBOOK, to_workbook(report)


def archive_members(origin: Origin, outputs: Mapping[str, Content], report: Report) -> Iterator[tuple[str, Content]]:
    """`outputs` are the files that the run stored. Each member must be read before the next is asked for."""
    digests = {}

    def hashed(name: str, stream: Iterable[bytes]) -> Iterator[bytes]:
        digest = hashlib.sha256()
        for chunk in stream:
            digest.update(chunk)
            yield chunk
        digests[name] = digest.hexdigest()

    for name, content in chain(outputs.items(), report_files(report)):
        if isinstance(content, bytes):
            digests[name] = sha256(content)
        yield name, content if isinstance(content, bytes) else hashed(name, content)
    yield from ((INPUTS + name, content) for name, content in origin.inputs.items())
    manifest = Manifest(
        version=origin.version,
        model=origin.model,
        config=origin.config,
        seed=origin.config["seed"],
        inputs={name: sha256(content) for name, content in origin.inputs.items()},
        outputs=digests,
        credit=credit_of(origin.inputs),
    )
    yield MANIFEST, manifest.model_dump_json(indent=1).encode()


def read_manifest(content: bytes) -> Manifest | None:
    """None if this is some other program's manifest.json."""
    try:
        fields = json.loads(content)
    except (ValueError, RecursionError) as error:
        if b'"archive_version"' not in content:
            return None
        raise InputError("expected JSON, but the file is damaged", MANIFEST, getattr(error, "lineno", None)) from error
    if not isinstance(fields, dict) or "archive_version" not in fields:
        return None
    if fields["archive_version"] not in range(1, ARCHIVE_VERSION + 1):
        cause = (
            f"expected an archive format up to {ARCHIVE_VERSION}, found {fields['archive_version']!r}: upgrade Otolith"
        )
        raise InputError(cause, MANIFEST)
    try:
        return Manifest.model_validate(fields)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{'.'.join(map(str, first['loc']))}: {first['msg']}", MANIFEST) from error


def check_inputs(manifest: Manifest, inputs: Mapping[str, bytes]) -> None:
    """The stored settings override the files', so an edited file would be partly ignored without this."""
    for name, digest in manifest.inputs.items():
        if name not in inputs or sha256(inputs[name]) != digest:
            state = "has changed" if name in inputs else "has gone missing"
            raise InputError(
                f"it {state} since the archive was made. To run edited files, give the inputs folder alone",
                INPUTS + name,
            )


def own_version() -> str:
    return version("otolith")
