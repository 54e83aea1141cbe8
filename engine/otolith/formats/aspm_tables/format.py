"""The ASPM's tables, as the registry knows them."""

from otolith.aspm.config import AspmConfig
from otolith.aspm.data import AspmData
from otolith.aspm.result import AspmResult
from otolith.contract import Format
from otolith.formats.aspm_tables.reader import is_control, read

FORMATS = [Format[AspmData, AspmConfig, AspmResult](title="ASPM", is_control=is_control, read=read)]
