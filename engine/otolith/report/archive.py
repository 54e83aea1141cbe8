"""The archive of a run: everything about it, and enough to run it again. docs/archive.md describes the format."""

import hashlib
import io
import json
import zipfile
from collections.abc import Mapping
from datetime import datetime
from importlib.metadata import version
from typing import Any

from pydantic import BaseModel, ValidationError

from otolith.errors import InputError
from otolith.report.blocks import Report
from otolith.report.page import standalone_html
from otolith.report.tables import to_csv

ARCHIVE_VERSION = 1
MANIFEST, RESULT, ARRAYS, INPUTS = "manifest.json", "result.json", "replicates.npz", "inputs/"
CREDIT_FILE = "CREDIT.txt"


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


def archive_contents(
    *,
    model: str,
    config: dict[str, Any],
    inputs: Mapping[str, bytes],
    outputs: Mapping[str, bytes],
    report: Report,
    made_by: str,
) -> dict[str, bytes]:
    """`outputs` are the files that the run stored, `result.json` among them; `made_by` is the version that ran it."""
    hashes, credit = {name: sha256(content) for name, content in inputs.items()}, credit_of(inputs)
    provenance = [
        ("Made by", f"Otolith {made_by}"),
        ("Control file", config["control_file"]),
        ("Seed", str(config["seed"])),
    ]
    provenance += [("Credit", credit)] * bool(credit) + [(name, f"SHA-256 {digest}") for name, digest in hashes.items()]
    written = {**outputs, **{f"tables/{table.key}.csv": to_csv(table) for table in report.tables}}
    written["report.html"] = standalone_html(report, provenance)
    manifest = Manifest(
        version=made_by,
        model=model,
        config=config,
        seed=config["seed"],
        inputs=hashes,
        outputs={name: sha256(content) for name, content in written.items()},
        credit=credit,
    )
    return {MANIFEST: manifest.model_dump_json(indent=1).encode(), **written} | {
        INPUTS + name: inputs[name] for name in inputs
    }


def zipped(contents: Mapping[str, bytes], made_at: datetime | None = None) -> bytes:
    """The same contents and time give the same bytes."""
    buffer, time = io.BytesIO(), (made_at or datetime.now()).timetuple()[:6]
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in contents.items():
            member = zipfile.ZipInfo(name, time)
            member.external_attr = 0o100644 << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED, compresslevel=3)
    return buffer.getvalue()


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
