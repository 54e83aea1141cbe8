"""A finished run, read back from its archive without running it."""

from pathlib import Path

from pydantic import ValidationError

from otolith.documenting import StoredRun
from otolith.errors import InputError
from otolith.formats.datasets import is_zip
from otolith.registry import model_named
from otolith.report.archive import MANIFEST, RESULT, read_manifest, sha256
from otolith.sources import from_path, members_of


def reopened(path: Path) -> StoredRun:
    wanted = (MANIFEST, RESULT)
    found = members_of(path, wanted) if path.is_dir() or (path.is_file() and is_zip(path.name)) else {}
    for name in wanted:
        if name not in found:
            raise InputError(f"expected the archive of a run, with its {name}", str(path))
    manifest, content = read_manifest(found[MANIFEST]), found[RESULT]
    if manifest is None:
        raise InputError(f"expected the archive of a run, but its {MANIFEST} is another program's", str(path))
    if sha256(content) != manifest.outputs.get(RESULT):
        raise InputError(f"its {RESULT} has changed since the archive was made", str(path))
    model = model_named(manifest.model)
    try:
        model.config_type.model_validate(manifest.config)
        result = model.result_type.model_validate_json(content)
    except ValidationError as error:
        cause = (
            f"it was made by Otolith {manifest.version}, and this version cannot read it: {error.errors()[0]['msg']}"
        )
        raise InputError(cause, str(path)) from None
    return StoredRun(manifest.model, manifest.config, from_path(path).files, result, manifest.version)
