"""What a detector reports."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

Placement = Literal["lumbar", "thigh"]
Mode = Literal["test", "home"]
Posture = Literal["sitting", "standing"]
Phase = Literal["unknown", "sitting", "rising", "standing", "lowering"]
Kind = Literal["sit_to_stand", "stand_to_sit", "failed_rise"]


@dataclass(frozen=True, slots=True)
class Transition:
    """One rise, sit-down or failed rise. Times are on the clock of the samples that were fed."""

    kind: Kind
    start_s: float
    end_s: float
    detected_s: float
    """Time of the newest sample on which the kind, the start and the end depend."""
    seat_off_s: float | None = None
    seat_on_s: float | None = None
    flags: tuple[str, ...] = ()
    """Faults in the signal between start and end: `gap`, `nan`, `saturated`."""
    measures: Mapping[str, float] = field(default_factory=dict)
    """Kinematics, named with their unit. A figure that the sensor cannot support is absent."""

    def as_dict(self) -> dict[str, object]:
        """The event as its JSON line has it."""
        times = {
            "start_s": self.start_s,
            "end_s": self.end_s,
            "detected_s": self.detected_s,
            "seat_off_s": self.seat_off_s,
            "seat_on_s": self.seat_on_s,
        }
        return {
            "kind": self.kind,
            **{name: round(float(value), 4) for name, value in times.items() if value is not None},
            **{name: round(float(value), 3) for name, value in self.measures.items()},
            "flags": list(self.flags),
        }
