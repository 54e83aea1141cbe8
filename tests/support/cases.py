"""The reference cases in `../shared`, which is not part of the repository."""

import json
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
REFERENCE = Path(os.environ.get("OTOLITH_TEST_SHARED") or ROOT.parent / "shared") / "reference"
ABSENT = f"the reference cases are not at {REFERENCE}; set OTOLITH_TEST_SHARED"


def case_names(kind):
    """For `parametrize`: every case of a kind, or one skipped entry if the folder is absent."""
    names = sorted(path.parent.name for path in (REFERENCE / kind).glob("*/expected.json"))
    return names or [pytest.param(None, marks=pytest.mark.skip(reason=ABSENT))]


def case_folder(kind, name):
    if not (REFERENCE / kind).is_dir():
        pytest.skip(ABSENT)
    return REFERENCE / kind / name


def expected(kind, name):
    """The known answers, with the original's faults repaired."""
    folder = case_folder(kind, name)
    corrected = folder / "expected_corrected.json"
    return json.loads((corrected if corrected.exists() else folder / "expected.json").read_text())


def case_files(kind, name):
    """The case's inputs as a dataset."""
    paths = case_folder(kind, name).iterdir()
    return {path.name: path.read_bytes() for path in paths if path.is_file() and not path.name.startswith("expected")}
