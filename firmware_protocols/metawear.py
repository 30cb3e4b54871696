"""MbientLab MetaMotion R, RL and S. Accelerometer and gyroscope stream apart, with no timestamps."""

import struct
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from firmware_protocols import standard
from firmware_protocols.family import Family, choose
from firmware_protocols.steps import Expect, Script, Subscribe, Write
from firmware_protocols.types import (
    G_MS2,
    Advertisement,
    Button,
    Decoded,
    Floats,
    Frame,
    MalformedPacket,
    ProtocolError,
    Request,
    StreamInfo,
)
from firmware_protocols.values import triples

SERVICE = "326a9000-85cb-9195-d9dd-464cfbbae75a"
COMMAND = "326a9001-85cb-9195-d9dd-464cfbbae75a"
DATA = "326a9006-85cb-9195-d9dd-464cfbbae75a"

BUTTON, ACC, SETTINGS, GYRO = 0x01, 0x03, 0x11, 0x13
RATES_HZ = (25, 50, 100, 200, 400)  # it also has 800 and 1600, beyond what the detectors take

_POWER, _SAMPLING, _CONFIG, _INFO = 0x01, 0x02, 0x03, 0x80
_SWITCH, _BATTERY = bytes([BUTTON, 0x01]), bytes([SETTINGS, 0x8C])
_MODELS = {"5": "MetaMotion R or RL", "6": "MetaMotion C", "8": "MetaMotion S"}
_REPLY_TIMEOUT_S, _DATA_TIMEOUT_S = 1.0, 3.0
_RESET = "Close other apps that use it, and reset it with MbientLab's app."


@dataclass(frozen=True)
class Chip:
    """How one module of the board is spoken to."""

    module: int
    slowest_code: int
    range_codes: Mapping[float, int]
    single_register: int
    packed_register: int
    packed_from_revision: int

    def configure(self, rate_hz: float, full_scale: float) -> bytes:
        rate_code = self.slowest_code + RATES_HZ.index(rate_hz)
        return bytes([self.module, _CONFIG, rate_code, self.range_codes[full_scale]])


_GYR_CODES: Mapping[float, int] = {2000: 0, 1000: 1, 500: 2, 250: 3, 125: 4}
CHIPS = {  # by module and implementation: first the BMI160, then the BMI270
    (ACC, 1): Chip(ACC, 0x26, {2: 0x03, 4: 0x05, 8: 0x08, 16: 0x0C}, 0x04, 0x1C, 1),
    (GYRO, 0): Chip(GYRO, 0x26, _GYR_CODES, 0x05, 0x07, 1),
    (ACC, 4): Chip(ACC, 0xA6, {2: 0, 4: 1, 8: 2, 16: 3}, 0x04, 0x05, 0),
    (GYRO, 1): Chip(GYRO, 0x26, _GYR_CODES, 0x04, 0x05, 0),
}


@dataclass(frozen=True)
class Module:
    implementation: int
    revision: int


def module(reply: bytes) -> Module | None:
    """None if the board lacks it."""
    return Module(reply[2], reply[3]) if len(reply) >= 4 else None


def connection_command(shortest_ms: float, longest_ms: float, latency: int, timeout_ms: int) -> bytes:
    intervals = (round(shortest_ms / 1.25), round(longest_ms / 1.25))
    return struct.pack("<BB4H", SETTINGS, 0x09, *intervals, latency, timeout_ms // 10)


def start(request: Request) -> Script[StreamInfo]:
    identity = yield from standard.read_identity()
    yield Subscribe(DATA)
    # The maker's example then waits 1.5 s. After a dropout that would be data lost for certain.
    yield from _send([connection_command(7.5, 7.5, 0, 6000)])
    chips, packed = yield from _discover_chips()
    settings = yield from _discover(SETTINGS)
    for chip in chips.values():  # streams and subscriptions outlive a connection
        yield from _send(_halt(chip.module, (chip.single_register, chip.packed_register)))
    if not request.gyroscope:
        chips.pop(GYRO, None)
    info = _describe(request, chips, packed, identity, has_battery=bool(settings and settings.revision >= 3))
    yield from _ask_battery(info)
    yield from _send([_SWITCH + b"\x01"])
    if info.gyr_range_dps:  # first, so that it covers the first acceleration sample
        yield from _send(_begin(chips[GYRO], info.rate_hz, info.gyr_range_dps, _headers(info)[GYRO]))
    yield from _send(_begin(chips[ACC], info.rate_hz, info.acc_range_g, _headers(info)[ACC]))
    for header in _headers(info).values():  # there are no error codes: data is the only proof
        if (yield _starting_with(header, _DATA_TIMEOUT_S)) is None:
            raise ProtocolError(f"The MetaMotion sent no data. {_RESET}")
    return info


def _discover(number: int) -> Script[Module | None]:
    question = bytes([number, _INFO])
    yield from _send([question])
    reply = yield _starting_with(question, _REPLY_TIMEOUT_S)
    if reply is None:
        raise ProtocolError(f"The MetaMotion did not answer. {_RESET}")
    return module(reply)


def _discover_chips() -> Script[tuple[dict[int, Chip], bool]]:
    """The chips by module, and whether all can pack three samples into a packet."""
    chips, packed = {}, True
    for number in (ACC, GYRO):
        found = yield from _discover(number)
        if found and (chip := CHIPS.get((number, found.implementation))):
            chips[number], packed = chip, packed and found.revision >= chip.packed_from_revision
    if ACC not in chips:
        raise ProtocolError("This MetaWear board has an unknown accelerometer. Use a MetaMotion R, RL or S.")
    return chips, packed


def _describe(
    request: Request, chips: Mapping[int, Chip], packed: bool, identity: dict[str, str], *, has_battery: bool
) -> StreamInfo:
    rate_hz = choose("rate", request.rate_hz, RATES_HZ if packed else RATES_HZ[:3], 100 if packed else 50)
    decoding: dict[str, float] = {"samples": 3 if packed else 1, "has_battery": has_battery}
    for number, chip in chips.items():
        register = chip.packed_register if packed else chip.single_register
        decoding["acc_register" if number == ACC else "gyr_register"] = register
    if identity.get("model") in _MODELS:
        identity["model"] = _MODELS[identity["model"]]
    return StreamInfo(
        family="metawear",
        rate_hz=rate_hz,
        acc_range_g=choose("acceleration range", request.acc_range_g, list(chips[ACC].range_codes), 8),
        gyr_range_dps=(
            choose("gyroscope range", request.gyr_range_dps, sorted(_GYR_CODES), 1000)
            if GYRO in chips
            else None
        ),
        frame_interval_s=decoding["samples"] / rate_hz,
        identity=identity,
        decoding=decoding,
    )


def _headers(info: StreamInfo) -> dict[int, bytes]:
    """What the packets of each running module begin with."""
    keys = {ACC: "acc_register", GYRO: "gyr_register"}
    return {n: bytes([n, int(info.decoding[key])]) for n, key in keys.items() if key in info.decoding}


def _begin(chip: Chip, rate_hz: float, full_scale: float, header: bytes) -> list[bytes]:
    switch_on = [bytes([chip.module, _SAMPLING, 1, 0]), bytes([chip.module, _POWER, 1])]
    return [chip.configure(rate_hz, full_scale), header + b"\x01", *switch_on]


def _halt(number: int, registers: Iterable[int]) -> list[bytes]:
    switch_off = [bytes([number, _POWER, 0]), bytes([number, _SAMPLING, 0, 1])]
    return switch_off + [bytes([number, register, 0]) for register in registers]


def _send(commands: Iterable[bytes]) -> Script[None]:
    for data in commands:
        yield Write(COMMAND, data, response=False)


def _starting_with(header: bytes, timeout_s: float) -> Expect:
    return Expect(DATA, lambda data: data.startswith(header), timeout_s)


def _ask_battery(info: StreamInfo) -> Script[None]:
    yield from _send([_BATTERY] if info.decoding.get("has_battery") else [])


def stop(info: StreamInfo | None) -> Script[None]:
    running = {ACC: b"", GYRO: b""} if info is None else _headers(info)
    for number, header in running.items():
        yield from _send(_halt(number, header[1:]))
    yield from _send([_SWITCH + b"\x00"])
    # These writes are not confirmed, and disconnecting discards those still queued. A reply shows them done.
    yield from _discover(BUTTON)


class MetaWearDecoder:
    def __init__(self, info: StreamInfo) -> None:
        self._headers = _headers(info)
        self._packet_bytes = 2 + 6 * info.decoding["samples"]
        self._acc_step_ms2 = info.acc_range_g * G_MS2 / 32768
        self._gyr_step_dps = (info.gyr_range_dps or 0) / 32800  # 16.4 counts at 2000 deg/s

    def decode(self, characteristic: str, data: bytes) -> list[Decoded]:
        if characteristic != DATA:
            return []
        if len(data) < 2:
            raise MalformedPacket("a message without a register")
        if data[:2] == self._headers[ACC]:
            return [Frame(acc_ms2=self._samples(data, self._acc_step_ms2))]
        if data[:2] == self._headers.get(GYRO):
            return [Frame(gyr_dps=self._samples(data, self._gyr_step_dps))]
        if data[:2] == _BATTERY:
            return standard.battery(data[2:3])
        return [Button()] if data == _SWITCH + b"\x01" else []

    def _samples(self, data: bytes, step: float) -> Floats:
        if len(data) != self._packet_bytes:
            raise MalformedPacket(f"{len(data)} bytes are not one packet of samples")
        return triples(data[2:], "<i2", step)


def _recognises(advertisement: Advertisement) -> bool:
    """Owners can change the name."""
    return SERVICE in advertisement.service_uuids or advertisement.name == "MetaWear"


FAMILY = Family(
    name="metawear",
    title="MetaMotion",
    recognises=_recognises,
    service=SERVICE,
    without_service="This MetaMotion is in its bootloader. Finish its update with MbientLab's app.",
    start=start,
    stop=stop,
    ask_battery=_ask_battery,
    decoder=MetaWearDecoder,
)
