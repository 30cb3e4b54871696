"""A virtual WitMotion WT9011DCL."""

import math
import struct
from collections.abc import Callable

import numpy as np

from firmware_protocols.types import G_MS2, Advertisement, Floats
from simulators.sensors.base import VirtualSensor, counts

_SERVICE = "0000ffe5-0000-1000-8000-00805f9a34fb"
_DATA = "0000ffe4-0000-1000-8000-00805f9a34fb"
_COMMAND = "0000ffe9-0000-1000-8000-00805f9a34fb"

# By code: the measured rate, and the frames in a notification.
_RATES = {
    **{code: (rate_hz, 1) for code, rate_hz in enumerate((0.2, 0.5, 1, 2, 5, 10.05, 19.86), start=1)},
    0x08: (49.45, 2),
    0x09: (99.26, 4),
    0x0A: (99.29, 4),
    0x0B: (198.43, 8),
}
_RATE, _BANDWIDTH, _OUTPUT = 0x03, 0x1F, 0x96
_BUSY_S = 0.09  # it wants about 100 ms between commands


class VirtualWitMotion(VirtualSensor):
    """It streams while notifications are on, and acknowledges nothing."""

    address_prefix = "F7:53:01"

    def power_on(self) -> None:
        self.advertisement = Advertisement(f"WT901BLE{67 + self.seed}", (_SERVICE,))
        self.services = {_SERVICE: {_DATA: ("notify",), _COMMAND: ("write", "write-without-response")}}
        self.registers = {_RATE: 0x06, _BANDWIDTH: 4, _OUTPUT: 0, 0x2E: 0x0116, 0x2F: 0x89D8}
        self.rates = dict(_RATES)
        self._unlocked = False
        self._commanded_s = -math.inf

    def subscribe(self, characteristic: str, deliver: Callable[[bytes], None]) -> None:
        super().subscribe(characteristic, deliver)
        self._stream()

    def unsubscribe(self, characteristic: str) -> None:
        super().unsubscribe(characteristic)
        self.stop_streams()

    def disconnect(self) -> None:
        super().disconnect()
        self.stop_streams()

    def write(self, characteristic: str, data: bytes) -> None:
        is_busy = self.clock.now_s() - self._commanded_s < _BUSY_S
        self._commanded_s = self.clock.now_s()
        is_command = len(data) == 5 and data[:2] == b"\xff\xaa"
        if is_busy or not is_command or not self._obey(*struct.unpack("<BH", data[2:])):
            self.refused.append(data)

    def _obey(self, register: int, value: int) -> bool:
        if register == 0x27:
            self._report(value)
            return True
        was_unlocked, self._unlocked = self._unlocked, (register, value) == (0x69, 0xB588)
        allowed = {_RATE: list(self.rates), _BANDWIDTH: list(range(7)), _OUTPUT: [0, 1]}
        if not was_unlocked or value not in allowed.get(register, []):
            return self._unlocked
        self.registers[register] = value
        if register == _RATE and self.is_streaming:
            self._stream()
        return True

    def _report(self, first: int) -> None:
        volts = np.interp(self.battery_percent, (5, 10, 20, 50, 75, 100), (3.4, 3.5, 3.7, 3.79, 3.87, 3.96))
        known = {**self.registers, 0x64: round(100 * volts)}
        values = [known.get(register, 0) for register in range(first, first + 8)]
        self.notify(_DATA, struct.pack("<2s9H", b"\x55\x71", first, *values))

    def _stream(self) -> None:
        self.start_stream("frames", *self.rates[self.registers[_RATE]], self._emit)

    def _emit(self, uptime_s: Floats, acc_ms2: Floats, gyr_dps: Floats) -> None:
        fields = np.hstack([counts(acc_ms2, 2048 / G_MS2), counts(gyr_dps, 16.384)])
        if self.registers[_OUTPUT]:  # displacement and velocity, in the same layout
            fields[:] = 0
        angles = b"\x55\x61\x55\x71\x00\x00"  # look like headers, as real values sometimes do
        self.notify(_DATA, b"".join(b"\x55\x61" + row.tobytes() + angles for row in fields), losable=True)
