"""What the API says about a dataset."""

from datetime import datetime
from typing import Any

from pydantic import BaseModel, ConfigDict

from otolith.inspection import ControlSummary
from otolith.schema import Note
from otolith_backend.requests import Name, Request


class FileOut(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    name: str
    size: int
    sha256: str


class DatasetBrief(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    id: str
    name: str
    group_id: str
    author_id: str | None
    author_name: str | None
    created_at: datetime
    source_run_id: str | None


class DatasetOut(DatasetBrief):
    files: list[FileOut]
    control_files: list[ControlSummary]


class DatasetChange(Request):
    name: Name


class SettingsOut(BaseModel):
    """Every setting that a run of this control file would have without overrides."""

    model: str
    config: dict[str, Any]
    notes: list[Note]
