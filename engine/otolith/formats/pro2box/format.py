"""The two ways into a projection, as the registry knows them."""

from otolith.contract import FollowUp, Format
from otolith.formats.pro2box import control, reader, vpa_start
from otolith.formats.pro2box.outputs import write_outputs
from otolith.projection.config import ProjectionConfig
from otolith.projection.data import ProjectionData
from otolith.projection.result import ProjectionResult

ProjectionFormat = Format[ProjectionData, ProjectionConfig, ProjectionResult]

PRO2BOX = ProjectionFormat("PRO-2BOX", control.is_control, reader.read, write_outputs)
VPA_START = ProjectionFormat(
    "VPA result",
    vpa_start.is_control,
    vpa_start.read,
    write_outputs,
    follow_up=FollowUp("vpa", "Project this stock", vpa_start.make_files),
)
FORMATS = [PRO2BOX, VPA_START]
