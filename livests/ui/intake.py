"""What must be known before a recording can begin."""

from dataclasses import dataclass

from livests.acquisition.radio import Found
from livests.detection import Placement
from livests.entries import Setup, WornSensor


@dataclass(frozen=True)
class Intake:
    assessment: str
    sensors: tuple[Found, ...] = ()
    placements: tuple[Placement, ...] = ()
    participant: str | None = None

    def setup(self) -> Setup:
        worn = (
            WornSensor(found.name, where) for found, where in zip(self.sensors, self.placements, strict=True)
        )
        return Setup(tuple(worn), self.participant or "", self.assessment)
