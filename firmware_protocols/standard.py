"""The Bluetooth SIG's Battery and Device Information services."""

from firmware_protocols.steps import Read, Script
from firmware_protocols.types import Battery, Decoded, MalformedPacket


def uuid(short: str) -> str:
    return f"0000{short}-0000-1000-8000-00805f9b34fb"


BATTERY_LEVEL = uuid("2a19")
_IDENTITY = {"model": "2a24", "serial": "2a25", "hardware": "2a27", "firmware": "2a26", "software": "2a28"}


def read_identity() -> Script[dict[str, str]]:
    """Each field is optional."""
    identity = {}
    for name, short in _IDENTITY.items():
        if value := (yield Read(uuid(short))):
            identity[name] = value.rstrip(b"\0").decode(errors="replace")
    return identity


def battery(percent: bytes) -> list[Decoded]:
    """A level that is sent as one byte."""
    if len(percent) != 1 or percent[0] > 100:
        raise MalformedPacket("not a battery level")
    return [Battery(percent[0])]
