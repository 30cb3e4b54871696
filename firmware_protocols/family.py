"""The description of a sensor family, which is all that the rest of the program knows of it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from firmware_protocols.steps import Script
from firmware_protocols.types import Advertisement, Decoder, ProtocolError, Request, StreamInfo


@dataclass(frozen=True)
class Family:
    name: str
    """As on the command line."""
    title: str
    recognises: Callable[[Advertisement], bool]
    service: str
    """The GATT service without which it cannot stream."""
    without_service: str
    """What to tell the user when that service is missing."""
    start: Callable[[Request], Script[StreamInfo]]
    """Frames that arrive after the script's last write are part of the stream."""
    stop: Callable[[StreamInfo | None], Script[None]]
    """Given None after a handshake that broke off."""
    ask_battery: Callable[[StreamInfo], Script[None]]
    """Only asks: the answer goes through the decoder like any other packet."""
    decoder: Callable[[StreamInfo], Decoder]


def choose(setting: str, wanted: float | None, offered: Sequence[float], default: float) -> float:
    """The wanted value if the sensor offers it; with no wish, the offered one nearest the default."""
    if wanted is None:
        return min(offered, key=lambda value: abs(value - default))
    if wanted not in offered:
        choices = ", ".join(f"{value:g}" for value in offered)
        raise ProtocolError(f"This sensor has no {setting} of {wanted:g}. Choose from {choices}.")
    return wanted


def check_fixed_ranges(request: Request, acc_range_g: float, gyr_range_dps: float) -> None:
    """For a sensor whose ranges cannot be set."""
    choose("acceleration range", request.acc_range_g, [acc_range_g], acc_range_g)
    choose("gyroscope range", request.gyr_range_dps, [gyr_range_dps], gyr_range_dps)


def cut_short(title: str, mtu: int) -> ProtocolError:
    """A small MTU cuts notifications without any error, and no system reports its MTU reliably."""
    return ProtocolError(
        f"The {title}'s packets arrive cut short: it needs a Bluetooth MTU of {mtu}. "
        "Use a Bluetooth 4.2 or later adapter."
    )
