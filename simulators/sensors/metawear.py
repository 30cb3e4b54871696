"""Virtual MbientLab MetaMotion boards."""

import struct
from collections.abc import Mapping
from dataclasses import dataclass, field

from firmware_protocols.types import G_MS2, Advertisement, Floats
from simulators.sensors import standard
from simulators.sensors.base import VirtualSensor, counts

_SERVICE = "326a9000-85cb-9195-d9dd-464cfbbae75a"
_COMMAND = "326a9001-85cb-9195-d9dd-464cfbbae75a"
_DATA = "326a9006-85cb-9195-d9dd-464cfbbae75a"

_ACC, _GYRO = 0x03, 0x13
_GYR_COUNTS = {0: 16.4, 1: 32.8, 2: 65.6, 3: 131.2, 4: 262.4}
_REAL_RATE = {_ACC: 1.008, _GYRO: 0.994}  # none is published; these keep the streams apart
_HELD_S = 0.15


@dataclass
class _Module:
    """The accelerometer or the gyroscope."""

    info: bytes
    code_of_25_hz: int
    counts_per_unit: Mapping[int, float]
    """By range code."""
    samples_by_register: Mapping[int, int]
    config: tuple[int, int] | None = None
    sampling: bool = False
    powered: bool = False
    subscribed: set[int] = field(default_factory=set)

    def obey(self, register: int, arguments: bytes) -> bool:
        match register, *arguments:
            case 1, 0 | 1:
                self.powered = bool(arguments[0])
            case (2, 1, 0) | (2, 0, 1):
                self.sampling = bool(arguments[0])
            case 3, rate, scale if 0 <= rate - self.code_of_25_hz <= 6 and scale in self.counts_per_unit:
                self.config = (rate, scale)
            case _, 1 if register in self.samples_by_register:
                self.subscribed.add(register)
            case _, 0 if register in self.samples_by_register:
                self.subscribed.discard(register)
            case _:
                return False
        return True


class VirtualMetaMotionS(VirtualSensor):
    """With a BMI270. Streams and subscriptions stay on after a connection ends."""

    address_prefix = "E8:C9:8F"
    _model, _settings_info = "8", b"\x00\x0a\x07\x00"

    def power_on(self) -> None:
        self.advertisement = Advertisement("MetaWear", (_SERVICE,))
        self._about = standard.DeviceInformation(
            {"2a24": self._model, "2a25": f"{0x04A100 + self.seed:06X}", "2a26": "1.7.3", "2a27": "0.1"}
        )
        own = {_COMMAND: ("write-without-response",), _DATA: ("notify",)}
        self.services = {_SERVICE: own, **self._about.service}
        self._modules = self._fit_modules()
        self._reports_button = False

    def _fit_modules(self) -> dict[int, _Module]:
        return {
            _ACC: _Module(b"\x04\x00", 0xA6, {0: 16384, 1: 8192, 2: 4096, 3: 2048}, {0x04: 1, 0x05: 3}),
            _GYRO: _Module(b"\x01\x00", 0x26, _GYR_COUNTS, {0x04: 1, 0x05: 3}),
        }

    @property
    def is_streaming(self) -> bool:
        """A chip that is powered drains the battery, whether or not anyone listens."""
        return any(module.powered for module in self._modules.values())

    def read(self, characteristic: str) -> bytes:
        return self._about.values[characteristic]

    def write(self, characteristic: str, data: bytes) -> None:
        if not self._obey(data):
            self.refused.append(data)

    def press_button(self) -> None:
        if self._reports_button:
            self.notify(_DATA, b"\x01\x01\x01")
            self.clock.call_later(_HELD_S, lambda: self.notify(_DATA, b"\x01\x01\x00"))

    def _obey(self, data: bytes) -> bool:
        match list(data):
            case [number, 0x80]:
                infos = {1: b"\0\0", 0x11: self._settings_info} | {
                    n: m.info for n, m in self._modules.items()
                }
                self.notify(_DATA, data + infos.get(number, b""))
            case [0x01, 0x01, 0 | 1]:
                self._reports_button = bool(data[2])
            case [0x11, 0x8C]:
                self.notify(_DATA, data + struct.pack("<BH", self.battery_percent, 4020))
            case [0x11, 0x09, *parameters]:
                return len(parameters) == 8
            case [0xFE, 0x01]:
                self.reboot()
            case [0xFE, 0x06]:
                self.drop()
            case [number, register, *_] if number in self._modules:
                if not self._modules[number].obey(register, data[2:]):
                    return False
                self._restart(number)
            case _:
                return False
        return True

    def _restart(self, number: int) -> None:
        module = self._modules[number]
        for register in module.samples_by_register:
            self.stop_streams(f"{number}/{register}")
            if module.powered and module.sampling and module.config and register in module.subscribed:
                self._stream(number, register, *module.config)

    def _stream(self, number: int, register: int, rate_code: int, range_code: int) -> None:
        module = self._modules[number]

        def emit(uptime_s: Floats, acc_ms2: Floats, gyr_dps: Floats) -> None:
            raw = counts(acc_ms2 / G_MS2 if number == _ACC else gyr_dps, module.counts_per_unit[range_code])
            self.notify(_DATA, bytes([number, register]) + raw.tobytes(), losable=True)

        rate_hz = 25 * 2 ** (rate_code - module.code_of_25_hz) * _REAL_RATE[number]
        self.start_stream(f"{number}/{register}", rate_hz, module.samples_by_register[register], emit)


class VirtualMetaMotionR(VirtualMetaMotionS):
    """With a BMI160, where the same headers mean other things."""

    _model, _settings_info = "5", b"\x00\x03"
    _revision = 1

    def use_early_firmware(self) -> None:
        """Before 1.2.3 it cannot pack samples."""
        self._revision = 0
        self.power_on()

    def _fit_modules(self) -> dict[int, _Module]:
        acc_counts = {0x03: 16384.0, 0x05: 8192.0, 0x08: 4096.0, 0x0C: 2048.0}
        acc, gyr = ({0x04: 1, 0x1C: 3}, {0x05: 1, 0x07: 3}) if self._revision else ({0x04: 1}, {0x05: 1})
        return {
            _ACC: _Module(bytes([1, self._revision]), 0x26, acc_counts, acc),
            _GYRO: _Module(bytes([0, self._revision]), 0x26, _GYR_COUNTS, gyr),
        }
