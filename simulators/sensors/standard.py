"""The standard Battery and Device Information services, for the virtual sensors that have them."""

from collections.abc import Mapping

_BASE = "0000{}-0000-1000-8000-00805f9b34fb"

BATTERY_LEVEL = _BASE.format("2a19")
BATTERY_SERVICE = {_BASE.format("180f"): {BATTERY_LEVEL: ("read", "notify")}}


class DeviceInformation:
    def __init__(self, texts: Mapping[str, str]) -> None:
        """`texts` is by short UUID."""
        self.values = {_BASE.format(short): text.encode() for short, text in texts.items()}
        self.service = {_BASE.format("180a"): dict.fromkeys(self.values, ("read",))}
