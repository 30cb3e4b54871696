"""What must be known before a recording can begin."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from livests.acquisition.radio import Found
from livests.details import with_details
from livests.detection import Placement
from livests.entries import Setup, WornSensor


@dataclass(frozen=True)
class Intake:
    assessment: str
    sensors: tuple[Found, ...] = ()
    placements: tuple[Placement, ...] = ()
    participant: str | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    """Fields of the person and the variant."""

    def setup(self) -> Setup:
        worn = (
            WornSensor(found.name, where) for found, where in zip(self.sensors, self.placements, strict=True)
        )
        return with_details(Setup(tuple(worn), self.participant or "", self.assessment), self.details)
