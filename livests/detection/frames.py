"""What passes between the front end and the detector of one placement."""

from dataclasses import dataclass
from typing import Any, Final, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from firmware_protocols.types import G_MS2
from livests.detection.events import Phase, Posture, Transition

Floats: TypeAlias = NDArray[np.float64]
Faults: TypeAlias = NDArray[np.uint8]

GRAVITY_MS2: Final = G_MS2

GAP: Final = 1
NAN: Final = 2
SATURATED: Final = 4
_FAULT_NAMES: Final = {GAP: "gap", NAN: "nan", SATURATED: "saturated"}


def fault_names(faults: Faults) -> tuple[str, ...]:
    """The `Transition.flags` for a run of frames."""
    seen = int(np.bitwise_or.reduce(faults))
    return tuple(name for bit, name in _FAULT_NAMES.items() if seen & bit)


@dataclass(frozen=True, slots=True)
class Frames:
    """One or more evenly spaced frames, each the mean of the signal over its own period.

    Their values are the same to the last bit however the samples were split into blocks.
    """

    time_s: Floats
    """(n,) The middle of each frame, so resampling shifts nothing in time."""
    known_s: Floats
    """(n,) Time of the newest sample that the frame depends on: an event's `detected_s`."""
    acc_ms2: Floats
    """(n, 3) Always finite."""
    gyr_dps: Floats
    """(n, 3) Whole rows are NaN where there is no gyroscope."""
    faults: Faults
    """(n,) `GAP`, `NAN` and `SATURATED` bits. Frames with the first two were bridged by a straight line."""
    after_gap_s: float = 0.0
    """Above zero when a gap of this length, too long to bridge, lies before the first frame."""

    def __len__(self) -> int:
        return len(self.time_s)


class PlacementDetector(Protocol):
    """The detector for one place on the body.

    It is built as `cls(mode=..., start=..., learnt=...)`, where `learnt` is an earlier `learnt` or None.
    Its events must not depend on how the frames were split between calls.
    """

    @property
    def rate_hz(self) -> float:
        """The frame rate that it wants. Read once."""

    @property
    def pending(self) -> tuple[Transition, ...]:
        """Events whose kind and times are settled but whose measures wait for more frames."""

    @property
    def phase(self) -> Phase:
        """The best present guess at what the person is doing."""

    @property
    def phase_since_s(self) -> float | None:
        """When that phase began, if known."""

    @property
    def learnt(self) -> dict[str, Any]:
        """What is worth keeping over a restart, in JSON's types."""

    def push(self, frames: Frames) -> list[Transition]:
        """Take the next frames and return the events that they complete, in order."""

    def finish(self) -> list[Transition]:
        """The stream has ended: return what is pending, with the measures that can be had."""

    def expect(self, posture: Posture) -> None:
        """Take the tester's word for the present posture."""
