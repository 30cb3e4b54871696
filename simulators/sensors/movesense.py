"""A virtual Movesense."""

import re
import struct

import numpy as np

from firmware_protocols.types import G_MS2, Advertisement, Floats
from simulators.sensors.base import GattError, VirtualSensor

_SERVICE = "34802252-7185-4d5d-b431-630e7050e8f0"
_COMMAND = "34800001-7185-4d5d-b431-630e7050e8f0"
_DATA = "34800002-7185-4d5d-b431-630e7050e8f0"

_SAMPLES_PER_PACKET = {13: 1, 26: 2, 52: 4, 104: 8, 208: 8, 416: 8, 833: 8, 1666: 8}
_REAL_RATE = 54.05 / 52  # measured on one unit
_ACC_STEP_MS2, _GYR_STEP_DPS = 0.000244 * G_MS2, 0.07
_SLOTS = 4
_PART_BYTES = 150


class VirtualMovesense(VirtualSensor):
    """Stock firmware 2.3; with `sample_app` set, the older sample firmware, which hardly replies."""

    address_prefix = "0C:8C:DC"
    sample_app = False

    def power_on(self) -> None:
        self.serial = f"{self.seed + 1:012d}"
        self.advertisement = Advertisement(
            f"Movesense {self.serial}", ("0000fdf3-0000-1000-8000-00805f9b34fb",)
        )
        self.services = {_SERVICE: {_COMMAND: ("write",), _DATA: ("notify",)}}
        self.out_of_requests = False
        self._command = b""

    def disconnect(self) -> None:
        super().disconnect()
        self.stop_streams()

    def write(self, characteristic: str, data: bytes) -> None:
        if len(data) < 2 or data[1] == 0:
            self.refused.append(data)
            raise GattError(0x0D)  # invalid attribute value length
        self._command = data
        opcode, reference, path = data[0], data[1], data[2:].decode("ascii", "replace")
        if opcode == 0:
            about = "\0".join([f"\x01{self.serial}", "Movesense", self.address, "Virtual", "2.3.0", ""])
            self.notify(_DATA, bytes([1, reference]) + ("Hello" if self.sample_app else about).encode())
        elif self.out_of_requests:
            self._reply(reference, 429)
        elif opcode == 1:
            self._subscribe(reference, path.removesuffix("\0"))
        elif opcode == 2:
            self.stop_streams(str(reference))
            self._reply(reference, 200)
        elif opcode == 4:
            self._get(reference, path)
        else:
            self._reply(reference, 400)

    def _get(self, reference: int, path: str) -> None:
        if path == "/System/Energy/Level\0":
            self._reply(reference, 200, bytes([self.battery_percent]))
        elif path == "/Info\0":
            self.out_of_requests = True  # never answered, and the request leaks
        else:
            self._reply(reference, 401 if path.startswith("/Meas/") else 404)

    def _subscribe(self, reference: int, path: str) -> None:
        match = re.fullmatch(r"/Meas/(Acc|Gyro|IMU6)/(\d+)", path)
        if match is None:
            self._reply(reference, 404)
        elif int(match[2]) not in _SAMPLES_PER_PACKET:
            self._reply(reference, 501)
        elif len(self._streams) >= _SLOTS:
            self.notify(_DATA, struct.pack(">BBH" if self.sample_app else "<BBH", 1, reference, 507))
        else:
            self._reply(reference, 200)
            self._stream(reference, match[1], int(match[2]))

    def _stream(self, reference: int, kind: str, rate_hz: int) -> None:
        def emit(uptime_s: Floats, acc_ms2: Floats, gyr_dps: Floats) -> None:
            payload = struct.pack("<I", int(uptime_s[0] * 1000) % 2**32)
            if kind != "Gyro":
                payload += _floats(acc_ms2, _ACC_STEP_MS2, 8 * G_MS2)
            if kind != "Acc":
                payload += _floats(gyr_dps, _GYR_STEP_DPS, 2000)
            if len(payload) > _PART_BYTES and self.sample_app:
                return
            self.notify(_DATA, bytes([2, reference]) + payload[:_PART_BYTES], losable=True)
            if len(payload) > _PART_BYTES:
                self.notify(_DATA, bytes([3, reference]) + payload[_PART_BYTES:], losable=True)

        self.start_stream(str(reference), rate_hz * _REAL_RATE, _SAMPLES_PER_PACKET[rate_hz], emit)

    def _reply(self, reference: int, status: int, body: bytes = b"") -> None:
        if status >= 400:
            self.refused.append(self._command)
        if not self.sample_app:
            self.notify(_DATA, struct.pack("<BBH", 1, reference, status) + body)


def _floats(values: Floats, step: float, limit: float) -> bytes:
    return bytes((np.round(values.clip(-limit, limit) / step) * step).astype("<f4"))
