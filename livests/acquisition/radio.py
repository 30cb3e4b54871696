"""Finding sensors."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

from bleak import BleakScanner
from bleak.backends.client import BaseBleakClient
from bleak.backends.device import BLEDevice
from bleak.backends.scanner import AdvertisementData, AdvertisementDataCallback, BaseBleakScanner

from firmware_protocols.clock import Clock
from firmware_protocols.family import Family
from firmware_protocols.registry import recognise
from firmware_protocols.types import Advertisement
from livests.acquisition.errors import LinkError, bluetooth_call
from livests.acquisition.timing import SystemClock, wait

SEARCH_S = 10.0
# A name may fit a second sensor, on another person. Listen this long for one after the first match.
_SECOND_MATCH_S = 1.5
_START_TIMEOUT_S = 30.0  # macOS waits here while it asks the user for permission

NO_SENSOR_ADVICE = (
    "Wake the sensor, bring it within two metres, and disconnect it from phones and other apps."
)


@dataclass(frozen=True)
class Found:
    device: BLEDevice
    name: str
    family: Family
    rssi_dbm: int

    @property
    def address(self) -> str:
        return self.device.address


@dataclass
class Radio:
    """The computer's Bluetooth adapter, or with backends given, a simulated one."""

    clock: Clock = field(default_factory=SystemClock)
    scanner_backend: type[BaseBleakScanner] | None = None
    client_backend: type[BaseBleakClient] | None = None
    lock: asyncio.Lock = field(default_factory=asyncio.Lock)
    """Adapters fail when asked to scan and connect at once."""

    async def scan(self, duration_s: float) -> list[Found]:
        """The supported sensors in range, nearest first."""
        return await self._listen(duration_s, lambda found: None)

    async def find(self, name: str, timeout_s: float = SEARCH_S) -> Found:
        """The one sensor with this address, this name, or a name that contains it."""
        wanted = name.strip().casefold()

        def linger_s(found: Found) -> float | None:
            if found.address.casefold() == wanted:
                return 0.0
            return _SECOND_MATCH_S if wanted in found.name.casefold() else None

        heard = await self._listen(timeout_s, linger_s)
        exact = [found for found in heard if wanted in (found.address.casefold(), found.name.casefold())]
        matches = exact or [found for found in heard if wanted in found.name.casefold()]
        if len(matches) > 1:
            raise LinkError(f"Several sensors match '{name}': {_listed(matches)}. Name one by its address.")
        if not matches:
            others = f" In range: {_listed(heard)}." if heard else ""
            raise LinkError(f"No sensor '{name}' was found.{others} {NO_SENSOR_ADVICE}")
        return matches[0]

    async def _listen(self, timeout_s: float, linger_s: Callable[[Found], float | None]) -> list[Found]:
        """Scan until the timeout, or for as long as `linger_s` asks after hearing a sensor."""
        heard: dict[str, Found] = {}
        enough = asyncio.Event()
        delays_s: set[float] = set()

        def hear(device: BLEDevice, data: AdvertisementData) -> None:
            name = data.local_name or device.name or ""
            family = recognise(Advertisement(name, tuple(data.service_uuids), tuple(data.manufacturer_data)))
            if family is None:
                return
            heard[device.address] = found = Found(device, name or family.title, family, data.rssi)
            if (delay_s := linger_s(found)) is not None and delay_s not in delays_s:
                delays_s.add(delay_s)
                self.clock.call_later(delay_s, enough.set)

        await self._scan_until(hear, enough, timeout_s)
        return sorted(heard.values(), key=lambda found: -found.rssi_dbm)

    async def _scan_until(
        self, hear: AdvertisementDataCallback, enough: asyncio.Event, timeout_s: float
    ) -> None:
        async with self.lock:
            async with bluetooth_call(_START_TIMEOUT_S):
                scanner = BleakScanner(hear, backend=self.scanner_backend)
                await scanner.start()
            try:
                await wait(self.clock, enough, timeout_s)
            finally:
                with suppress(LinkError):  # what was heard still holds
                    async with bluetooth_call():
                        await scanner.stop()


def _listed(sensors: list[Found]) -> str:
    return ", ".join(f"{found.name} ({found.address})" for found in sensors)
