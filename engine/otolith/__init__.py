"""Fisheries stock assessment. The names below are the public API; everything else may change between releases."""

from otolith.api import Run, run
from otolith.errors import InputError, ModelError

__all__ = ["InputError", "ModelError", "Run", "run"]
