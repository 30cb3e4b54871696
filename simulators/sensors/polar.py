"""Virtual Polar sensors."""

import math
import struct
from collections.abc import Mapping
from typing import ClassVar

from firmware_protocols.types import G_MS2, Advertisement, Floats
from simulators.sensors import standard
from simulators.sensors.base import Emit, GattError, VirtualSensor, counts
from simulators.sensors.polar_frames import DeltaPacker

_SERVICE = "fb005c80-02e7-f387-1cad-8acd2d8df0c8"
_CONTROL = "fb005c81-02e7-f387-1cad-8acd2d8df0c8"
_DATA = "fb005c82-02e7-f387-1cad-8acd2d8df0c8"

_ACC, _GYRO, _SDK = 2, 5, 9
_RATE, _RESOLUTION, _RANGE, _CHANNELS = 0, 1, 2, 4
_BAD_VALUE = {_RATE: 8, _RESOLUTION: 7, _RANGE: 9, _CHANNELS: 11}
_REAL_RATE = {_ACC: 52.94 / 52, _GYRO: 51.41 / 52}  # the extremes measured on Verity Senses
_UNSET_CLOCK_NS = 599_616_000 * 10**9  # 2019-01-01
_TIMER_HZ = 32768
_LOOKS_PER_S = 54  # how often a Verity Sense checks whether its frame is full

Offer = Mapping[int, tuple[int, ...]]


class _Refusal(Exception):
    """Its argument is the status."""


class _Polar(VirtualSensor):
    """Streams run on after a connection ends, as they do on a real H10."""

    address_prefix = "A0:9E:1A"
    model: ClassVar[str]
    features: bytes
    offers: ClassVar[Mapping[int, Offer]]
    sdk_offers: ClassVar[Mapping[int, Offer]] = {}
    in_charger = False

    def power_on(self) -> None:
        serial = f"{0xC0FFEE00 + self.seed & 0xFFFFFFFF:08X}"
        self.advertisement = Advertisement(
            f"Polar {self.model} {serial}", ("0000feee-0000-1000-8000-00805f9b34fb",), (0x006B,)
        )
        self._about = standard.DeviceInformation(
            {"2a24": f"{self.model}\0", "2a25": f"{serial}\0", "2a26": "0.1.5\0", "2a28": "3.0.16\0"}
        )
        pmd = {_CONTROL: ("read", "write", "indicate"), _DATA: ("notify",)}
        self.services = {_SERVICE: pmd, **standard.BATTERY_SERVICE, **self._about.service}
        self.sdk_mode = False

    def read(self, characteristic: str) -> bytes:
        if characteristic == _CONTROL:
            return (b"\x0f" + self.features).ljust(17, b"\0")
        if characteristic == standard.BATTERY_LEVEL:
            return bytes([self.battery_percent])
        return self._about.values[characteristic]

    def write(self, characteristic: str, data: bytes) -> None:
        if _CONTROL not in self._subscribers or len(data) < 2:
            self.refused.append(data)
            raise GattError(0xFD if len(data) >= 2 else 0x0D)  # indications are off; wrong length
        if self.air.faults.mtu < 232:
            self.notify(_CONTROL, bytes([0xF0, 0, data[1], 10]))
            return
        try:
            status, parameters = 0, self._obey(data[0], data[1], data[2:])
        except _Refusal as refusal:
            status, parameters = refusal.args[0], b""
            if status != 6:  # asking for the state that it is in does no harm
                self.refused.append(data)
        self.notify(_CONTROL, bytes([0xF0, data[0], data[1], status, 0]) + parameters)

    def _obey(self, opcode: int, kind: int, arguments: bytes) -> bytes:
        if not 1 <= opcode <= 4:
            raise _Refusal(1)
        if kind == _SDK and opcode in (2, 3) and self._has(_SDK):
            return self._switch_sdk_mode(opcode == 2)
        if kind not in self.offers or (opcode == 4 and not self._has(_SDK)):
            raise _Refusal(3 if kind <= _SDK else 2)
        offer = (self.sdk_offers if self.sdk_mode or opcode == 4 else self.offers)[kind]
        if opcode == 2:
            return self._start(kind, _selection(arguments, offer))
        if arguments:
            raise _Refusal(4)
        if opcode != 3:
            return b"".join(_setting(key, values) for key, values in offer.items())
        if str(kind) not in self._streams:
            raise _Refusal(6)
        self.stop_streams(str(kind))
        return b""

    def _has(self, kind: int) -> bool:
        return bool(int.from_bytes(self.features, "little") & 1 << kind)

    def _switch_sdk_mode(self, on: bool) -> bytes:
        if self.is_streaming:
            raise _Refusal(12)
        if on == self.sdk_mode:
            raise _Refusal(6)
        self.sdk_mode = on
        return b""

    def _start(self, kind: int, chosen: Mapping[int, int]) -> bytes:
        if self.in_charger:
            raise _Refusal(13)
        if str(kind) in self._streams:
            raise _Refusal(6)
        return self._stream(kind, chosen[_RATE] * _REAL_RATE[kind], chosen[_RANGE])

    def _stream(self, kind: int, rate_hz: float, full_scale: int) -> bytes:
        """Send plain frames. Returns the parameters of the reply."""

        def emit(uptime_s: Floats, acc_ms2: Floats, gyr_dps: Floats) -> None:
            acc_mg = counts((acc_ms2 / G_MS2).clip(-full_scale, full_scale), 1000)
            self._send(kind, uptime_s[-1], 0x01, acc_mg.tobytes())

        self.start_stream(str(kind), rate_hz, 36, emit)
        return b"\x01"  # a stray byte, as captured

    def _send(self, kind: int, last_sample_s: float, encoding: int, body: bytes) -> None:
        stamp_ns = _UNSET_CLOCK_NS + int(last_sample_s * _TIMER_HZ) * 10**9 // _TIMER_HZ
        self.notify(_DATA, struct.pack("<BQB", kind, stamp_ns, encoding) + body, losable=True)


class VirtualH10(_Polar):
    model, features = "H10", b"\x05"
    offers: ClassVar = {_ACC: {_RATE: (25, 50, 100, 200), _RESOLUTION: (16,), _RANGE: (2, 4, 8)}}


class VirtualOH1(_Polar):
    model, features = "OH1", b"\x0e"
    offers: ClassVar = {_ACC: {_RATE: (50,), _RESOLUTION: (16,), _RANGE: (8,)}}


def _verity_offer(rates: tuple[int, ...], ranges: tuple[int, ...]) -> Offer:
    return {_RATE: rates, _RESOLUTION: (16,), _RANGE: ranges, _CHANNELS: (3,)}


class VirtualVerity(_Polar):
    address_prefix = "24:AC:AC"
    model, features = "Sense", b"\x6e\x62"
    offers: ClassVar = {_ACC: _verity_offer((52,), (8,)), _GYRO: _verity_offer((52,), (2000,))}
    sdk_offers: ClassVar = {
        _ACC: _verity_offer((26, 52, 104, 208, 416), (2, 4, 8, 16)),
        _GYRO: _verity_offer((26, 52, 104, 208, 416), (250, 500, 1000, 2000)),
    }
    _sends_mg = True

    def use_early_firmware(self) -> None:
        """No SDK mode, and acceleration in counts with a factor."""
        self.features, self._sends_mg = b"\x6e", False

    def _stream(self, kind: int, rate_hz: float, full_scale: int) -> bytes:
        in_mg = kind == _ACC and self._sends_mg
        step = 0.001 if in_mg else full_scale * (0.000244 / 8 if kind == _ACC else 0.07 / 2000)
        emit = self._compressor(kind, 0x81 if in_mg else 0x80, 1 / rate_hz, step, full_scale)
        self.start_stream(str(kind), rate_hz, math.ceil(rate_hz / _LOOKS_PER_S), emit)
        return b"" if in_mg else struct.pack("<BBf", 5, 1, step)

    def _compressor(self, kind: int, encoding: int, period_s: float, step: float, full_scale: int) -> Emit:
        packer, next_s = DeltaPacker(), 0.0

        def emit(uptime_s: Floats, acc_ms2: Floats, gyr_dps: Floats) -> None:
            nonlocal packer, next_s
            if uptime_s[0] > next_s + period_s / 2:  # a gap in the file: a frame cannot span it
                packer = DeltaPacker()
            next_s = uptime_s[-1] + period_s
            values = (acc_ms2 / G_MS2 if kind == _ACC else gyr_dps).clip(-full_scale, full_scale)
            packer.add([(x, y, z) for x, y, z in counts(values, 1 / step).tolist()])
            if body := packer.take_full_frame():
                self._send(kind, uptime_s[-1] - len(packer) * period_s, encoding, body)

        return emit


def _setting(key: int, values: tuple[int, ...]) -> bytes:
    size = 1 if key == _CHANNELS else 2
    return bytes([key, len(values)]) + b"".join(value.to_bytes(size, "little") for value in values)


def _selection(arguments: bytes, offer: Offer) -> dict[int, int]:
    """One offered value for each setting that was listed, and no others."""
    chosen = {}
    while arguments:
        key, end = arguments[0], 3 if arguments[0] == _CHANNELS else 4
        if len(arguments) < end:
            raise _Refusal(4)
        if key not in offer or arguments[1] != 1:
            raise _Refusal(5)
        chosen[key], arguments = int.from_bytes(arguments[2:end], "little"), arguments[end:]
        if chosen[key] not in offer[key]:
            raise _Refusal(_BAD_VALUE[key])
    if chosen.keys() != offer.keys():
        raise _Refusal(5)
    return chosen
