"""Polar H10, Verity Sense and OH1, over Polar Measurement Data (PMD)."""

from functools import partial

from firmware_protocols.family import Family
from firmware_protocols.polar import control, handshake
from firmware_protocols.polar.frames import PolarDecoder


def _family(name: str, title: str, *advertised: str) -> Family:
    return Family(
        name=name,
        title=title,
        recognises=lambda advertisement: advertisement.name.startswith(advertised),
        service=control.SERVICE,
        without_service=f"This {title} offers no motion data. Update its firmware with Polar's app.",
        start=partial(handshake.start, name),
        stop=handshake.stop,
        ask_battery=handshake.ask_battery,
        decoder=PolarDecoder,
    )


H10 = _family("polar-h10", "Polar H10", "Polar H10")
# The handshake asks the device what it can do, so the Verity Sense's forerunner needs no code of its own.
VERITY = _family("polar-verity", "Polar Verity Sense or OH1", "Polar Sense", "Polar OH1")
