"""Everything that enters the pipeline. A recording is these, in order; all else follows from them.

`at_s` is the host's steady clock, counted from the recording's `started`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from firmware_protocols.types import StreamInfo
from livests.detection.events import Mode, Placement, Posture

LinkState = Literal["searching", "connecting", "streaming", "lost", "stopped"]
MarkerKind = Literal[
    "go", "mark", "stop", "cancel", "undo", "next", "note", "override", "unable", "skip", "withdraw"
]


@dataclass(frozen=True, slots=True)
class Packet:
    """Bytes that crossed the radio: sent by the sensor, read from it, or written to it."""

    at_s: float
    sensor: int
    characteristic: str
    data: bytes
    via: Literal["notify", "read", "write"] = "notify"


@dataclass(frozen=True, slots=True)
class LinkChange:
    at_s: float
    sensor: int
    state: LinkState
    detail: str = ""
    stream: StreamInfo | None = None
    """Given with `streaming`."""


@dataclass(frozen=True, slots=True)
class Marker:
    """Something that the tester did."""

    at_s: float
    kind: MarkerKind
    offset_s: float = 0.0
    """From the key press to the moment meant: ahead for a countdown, behind for a note that took typing."""
    text: str = ""
    values: Mapping[str, float] = field(default_factory=dict)
    added: str | None = None
    """When it was added to the finished recording, in ISO 8601. None for a marker set during the test."""


Entry = Packet | LinkChange | Marker


@dataclass(frozen=True)
class WornSensor:
    name: str
    placement: Placement
    learnt: Mapping[str, Any] | None = None
    """What its detector knew at the start."""


@dataclass(frozen=True)
class Person:
    """What norms and the power equation need. Each is optional."""

    age_years: int | None = None
    sex: Literal["female", "male"] | None = None
    height_m: float | None = None
    mass_kg: float | None = None


@dataclass(frozen=True)
class Variant:
    """How the assessment is run. Each assessment reads only what concerns it."""

    repetitions: int = 5
    ending: Literal["standing", "seated"] = "standing"
    course_m: int = 4
    seat_height_m: float | None = None
    height_order: tuple[int, ...] = (100, 90, 80)
    """Seat heights in per cent, in the order drawn for this visit."""
    score_model: Mapping[str, Any] | None = None
    """A clinic's own seven-factor score, in place of the published tables."""


@dataclass(frozen=True)
class Setup:
    """What is fixed for a whole recording. The first sensor drives the test."""

    sensors: tuple[WornSensor, ...]
    participant: str = ""
    assessment: str | None = None
    mode: Mode = "test"
    start: Posture | None = None
    countdown_s: float = 3.0
    hands_free: bool = False
    """Whether a trial with no go marker starts at the first movement."""
    simulated: bool = False
    person: Person = Person()
    variant: Variant = Variant()
