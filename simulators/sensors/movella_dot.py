"""A virtual Movella DOT."""

import struct

from firmware_protocols.types import G_MS2, Advertisement, Floats
from simulators.sensors.base import GattError, VirtualSensor

_UUID = "1517{}-4947-11e9-8646-d663bd873d93"
_INFO, _CONTROL, _REPORTS, _MEASURE, _LONG, _MEDIUM, _SHORT, _BATTERY = map(
    _UUID.format, (1001, 1002, 1004, 2001, 2002, 2003, 2004, 3001)
)

_RATES_HZ = (1, 4, 10, 12, 15, 20, 30, 60)
_MODES = {20: (_MEDIUM, 40), 21: (_MEDIUM, 40), 26: (_LONG, 63)}  # those that need no orientation filter
_REAL_RATE = 16666.667 / 16667  # the captured step; its crystal's error comes on top
_HELD_S, _REPORT_DELAY_S = 0.15, 0.8


class VirtualDot(VirtualSensor):
    """It never replies, and goes on measuring after a connection ends."""

    address_prefix = "D4:22:CD"
    synchronised = False
    """Left so by another app, which locks the rate."""

    def power_on(self) -> None:
        self.advertisement = Advertisement("Movella DOT", (), (0x0886,))
        self.services = {
            _UUID.format(1000): {_INFO: ("read",), _CONTROL: ("read", "write"), _REPORTS: ("notify",)},
            _UUID.format(2000): {
                _MEASURE: ("read", "write"),
                **dict.fromkeys((_LONG, _MEDIUM, _SHORT), ("notify",)),
            },
            _UUID.format(3000): {_BATTERY: ("read", "notify")},
        }
        self._rate_hz, self._mode = 60, 4

    def read(self, characteristic: str) -> bytes:
        if characteristic == _INFO:
            address, built = bytes.fromhex(self.address.replace(":", ""))[::-1], (2023, 7, 3, 12, 0, 0)
            return struct.pack("<6s3BH5BIQ6s", address, 3, 0, 0, *built, 7, 0xD07000 + self.seed, b"XS-T02")
        if characteristic == _CONTROL:
            return struct.pack("<8B16sHB5x", 0, 0, 0, 10, 0, 30, 0, 11, b"Movella DOT", self._rate_hz, 0)
        if characteristic == _MEASURE:
            return bytes([1, self.is_streaming, self._mode])
        return bytes([self.battery_percent, 0])

    def write(self, characteristic: str, data: bytes) -> None:
        if len(data) != (32 if characteristic == _CONTROL else 3):
            self.refused.append(data)
            raise GattError(0x0D)  # invalid attribute value length
        if not (self._control(data) if characteristic == _CONTROL else self._measure(*data)):
            self.refused.append(data)

    def press_button(self) -> None:
        report = struct.pack("<BBI30x", 5, 4, int(self.uptime_s() * 1000) % 2**32)
        self.clock.call_later(_HELD_S + _REPORT_DELAY_S, lambda: self.notify(_REPORTS, report))

    def _control(self, data: bytes) -> bool:
        if data[0] & 0x02 and data[2] & 0x01:  # power off
            self.reboot(outage_s=float("inf"))
        if data[0] & 0x10:
            (rate_hz,) = struct.unpack_from("<H", data, 24)
            if self.is_streaming or self.synchronised or rate_hz not in _RATES_HZ:
                return False
            self._rate_hz = rate_hz
        return True

    def _measure(self, kind: int, action: int, mode: int) -> bool:
        if (kind, action) == (1, 0):
            self.stop_streams()
            return True
        if (kind, action) != (1, 1) or mode not in _MODES or self.is_streaming:
            return False
        self._mode = mode
        self.start_stream("payload", self._rate_hz * _REAL_RATE, 1, self._emit)
        return True

    def _emit(self, uptime_s: Floats, acc_ms2: Floats, gyr_dps: Floats) -> None:
        payload = struct.pack("<I", round(uptime_s[0] * 1e6) % 2**32)
        if self._mode == 26:
            payload += struct.pack("<4f", 1, 0, 0, 0)
        payload += struct.pack(
            "<6f", *acc_ms2[0].clip(-16 * G_MS2, 16 * G_MS2), *gyr_dps[0].clip(-2000, 2000)
        )
        characteristic, size = _MODES[self._mode]
        self.notify(characteristic, payload.ljust(size, b"\0"), losable=True)
