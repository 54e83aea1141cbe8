"""GROWTH.DAT: a growth curve for each index of mean size."""

from dataclasses import replace
from typing import Any

from otolith.formats.records import RecordFile
from otolith.formats.vpa2box import codes
from otolith.vpa.data import Growth, VpaData


def with_growth(file: RecordFile, data: VpaData) -> VpaData:
    indices = [list(zone.indices) for zone in data.zones]
    while file.next_record() and (zone := file.whole("the zone")) > 0:
        number = file.whole("the index number")
        curve: Any = file.choice(file.whole("the kind of curve"), codes.GROWTH_CURVES, "the kind of curve")
        growth = Growth(curve, *file.numbers(7, "the asymptote, K, t0, m, a, b and the offset in months"))
        if growth.asymptote <= 0.0 or growth.k <= 0.0 or (curve == "richards" and growth.shape == 0.0):
            raise file.error("expected an asymptote and a K above 0, and an m other than 0")
        if zone <= len(indices) and 1 <= number <= len(indices[zone - 1]):
            indices[zone - 1][number - 1] = replace(indices[zone - 1][number - 1], growth=growth)
        else:
            file.warn(f"there is no index {number} in zone {zone}, so this curve is not used")
    return replace(
        data, zones=tuple(replace(zone, indices=tuple(own)) for zone, own in zip(data.zones, indices, strict=True))
    )
