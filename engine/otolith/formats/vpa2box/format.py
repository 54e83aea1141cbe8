"""VPA-2BOX's files, as the registry knows them."""

from otolith.contract import Format
from otolith.formats.vpa2box.control import is_control
from otolith.formats.vpa2box.inputs_writer.files import write_inputs
from otolith.formats.vpa2box.outputs.files import write_outputs
from otolith.formats.vpa2box.reader import read
from otolith.vpa.config import VpaConfig
from otolith.vpa.data import VpaData
from otolith.vpa.result import VpaResult

VPA2BOX = Format[VpaData, VpaConfig, VpaResult](
    title="VPA-2BOX", is_control=is_control, read=read, write_outputs=write_outputs, write_inputs=write_inputs
)
