"""What every sensor family has in common: its settings, and what its packets decode to."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, Protocol

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

G_MS2 = 9.80665


class ProtocolError(Exception):
    """The sensor refused or did not answer. The message gives the cause and the remedy."""


class MalformedPacket(ValueError):
    """A notification that the protocol does not allow. It is the only error that a decoder raises."""


@dataclass(frozen=True, slots=True)
class Advertisement:
    """What a scan shows of a device."""

    name: str = ""
    service_uuids: tuple[str, ...] = ()
    company_ids: tuple[int, ...] = ()


@dataclass(frozen=True, slots=True)
class Request:
    """The stream that the user wants. None leaves the choice to the family."""

    rate_hz: float | None = None
    acc_range_g: float | None = None
    gyr_range_dps: float | None = None
    gyroscope: bool = True
    """Whether to use the gyroscope, if the sensor has one."""


@dataclass(frozen=True, slots=True)
class StreamInfo:
    """The outcome of a handshake: all that is needed to decode the stream again later."""

    family: str
    rate_hz: float
    """Nominal. The real rate is measured."""
    acc_range_g: float
    gyr_range_dps: float | None
    """None when the stream has no angular velocity."""
    frame_interval_s: float
    """The longest normal wait between two frames."""
    identity: Mapping[str, str] = field(default_factory=dict)
    decoding: Mapping[str, float] = field(default_factory=dict)
    """Numbers that only the family's decoder understands, such as scale factors."""


@dataclass(frozen=True, slots=True)
class Stamp:
    """A reading of the sensor's own clock. An integer, because a float cannot hold Polar's."""

    ticks: int
    ticks_per_s: int
    wrap_ticks: int | None = None


@dataclass(frozen=True, slots=True)
class Frame:
    """Evenly spaced samples, shape (n, 3), at least one. Separate streams fill one field each."""

    acc_ms2: Floats | None = None
    gyr_dps: Floats | None = None
    stamp: Stamp | None = None
    stamped: Literal["first", "last"] = "first"
    """The sample that the stamp belongs to."""

    @property
    def has_acceleration(self) -> bool:
        """False for a frame of a gyroscope's own stream."""
        return self.acc_ms2 is not None

    def __len__(self) -> int:
        values = self.acc_ms2 if self.acc_ms2 is not None else self.gyr_dps
        return 0 if values is None else len(values)


@dataclass(frozen=True, slots=True)
class Battery:
    percent: int


@dataclass(frozen=True, slots=True)
class Button:
    """A press of the sensor's button, with its time if the sensor tells it."""

    stamp: Stamp | None = None


Decoded = Frame | Battery | Button


class Decoder(Protocol):
    """Turns the packets of one connection into values."""

    def decode(self, characteristic: str, data: bytes) -> list[Decoded]:
        """Decode one notification or read value. What belongs to no stream of ours gives nothing."""
        ...
