"""WitMotion WT901BLECL and WT9011DCL. Their frames have no timestamp, counter or checksum."""

import struct
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from firmware_protocols.family import Family, check_fixed_ranges, choose
from firmware_protocols.steps import Expect, Pause, Script, Subscribe, Unsubscribe, Write
from firmware_protocols.types import (
    G_MS2,
    Battery,
    Decoded,
    Frame,
    MalformedPacket,
    ProtocolError,
    Request,
    StreamInfo,
)
from firmware_protocols.values import triples

# These end in 9a34fb, not in the Bluetooth base 9b34fb.
SERVICE = "0000ffe5-0000-1000-8000-00805f9a34fb"
DATA = "0000ffe4-0000-1000-8000-00805f9a34fb"
COMMAND = "0000ffe9-0000-1000-8000-00805f9a34fb"

# The maker's SDK and datasheet disagree about 200 Hz, so both codes are tried.
RATE_CODES = {10: (0x06,), 20: (0x07,), 50: (0x08,), 100: (0x09,), 200: (0x0B, 0x0A)}
ACC_RANGE_G, GYR_RANGE_DPS = 16, 2000

RATE, BANDWIDTH, READ, VERSION, VOLTAGE, UNLOCK, OUTPUT = 0x03, 0x1F, 0x27, 0x2E, 0x64, 0x69, 0x96
KEY = 0xB588
_BANDWIDTH_CODES = {42: 3, 20: 4, 10: 5, 5: 6}  # by Hz
_MOTION, _REGISTERS = b"\x55\x61", b"\x55\x71"
_FRAME_BYTES = 20
_PACKET_INTERVAL_S = 0.04
_COMMAND_GAP_S, _REPLY_TIMEOUT_S, _MEASURE_S = 0.1, 1.0, 1.0
# The next rate is at most half or at least double; a radio stall of 0.25 s stays within these shares.
_RATE_SHARES = (0.65, 1.5)
_SHORT_RATE_SHARE = 0.9  # a cut takes at least one frame in eight
_CHARGE = ((3.40, 3.50, 3.70, 3.79, 3.87, 3.96), (5, 10, 20, 50, 75, 100))  # volts, per cent


def command(register: int, value: int) -> bytes:
    return struct.pack("<BBBH", 0xFF, 0xAA, register, value)


def frames(data: bytes) -> Iterator[bytes]:
    """Headers can occur within data, so one is searched for only where a frame should have begun."""
    at, found = 0, False
    while at < len(data):
        if data[at : at + 2] not in (_MOTION, _REGISTERS):
            at += 1  # such as the date that one model appends
            continue
        if at + _FRAME_BYTES > len(data):
            raise MalformedPacket("a frame is cut short")
        yield data[at : at + _FRAME_BYTES]
        at, found = at + _FRAME_BYTES, True
    if not found:
        raise MalformedPacket("no frame header")


def registers(data: bytes) -> dict[int, int]:
    """The registers that the replies in a notification report."""
    found: dict[int, int] = {}
    with suppress(MalformedPacket):
        for frame in frames(data):
            if frame.startswith(_REGISTERS):
                first, *values = struct.unpack("<H8h", frame[2:])
                found.update(enumerate(values, start=first))
    return found


def version(values: dict[int, int]) -> str:
    number = (values[VERSION + 1] & 0xFFFF) << 16 | values[VERSION] & 0xFFFF
    return f"{number >> 14 & 0x1FFFF}.{number >> 8 & 0x3F}.{number & 0xFF}" if number >> 31 else str(number)


def start(request: Request) -> Script[StreamInfo]:
    check_fixed_ranges(request, ACC_RANGE_G, GYR_RANGE_DPS)
    rate_hz = choose("rate", request.rate_hz, list(RATE_CODES), 100)
    yield Subscribe(DATA)
    about = yield from _read(VERSION)
    yield from _read(VOLTAGE)
    # Another app's settings persist, and one of them puts displacement where acceleration should be.
    yield from _set(OUTPUT, 0)
    yield from _set(BANDWIDTH, next(code for hz, code in _BANDWIDTH_CODES.items() if hz <= rate_hz / 2))
    yield from _set_rate(rate_hz)
    return StreamInfo(
        family="witmotion",
        rate_hz=rate_hz,
        acc_range_g=ACC_RANGE_G,
        gyr_range_dps=GYR_RANGE_DPS if request.gyroscope else None,
        frame_interval_s=max(1 / rate_hz, _PACKET_INTERVAL_S),
        identity={"firmware": version(about)} if VERSION + 1 in about else {},
    )


def _read(register: int) -> Script[dict[int, int]]:
    yield Write(COMMAND, command(READ, register))
    reply = yield Expect(DATA, lambda data: register in registers(data), _REPLY_TIMEOUT_S)
    yield Pause(_COMMAND_GAP_S)
    return registers(reply or b"")


def _set(register: int, value: int) -> Script[None]:
    for data in (command(UNLOCK, KEY), command(register, value)):
        yield Write(COMMAND, data)
        yield Pause(_COMMAND_GAP_S)


def _set_rate(rate_hz: float) -> Script[None]:
    """Count what arrives: with no timestamps, a wrong rate would give wrong times and no other sign."""
    packet_bytes = _FRAME_BYTES * max(round(rate_hz * _PACKET_INTERVAL_S), 1)
    measured_hz, is_short = 0.0, False
    for code in RATE_CODES[int(rate_hz)]:
        yield Unsubscribe(DATA)  # so that no frame at the old rate is taken for one at the new
        yield from _set(RATE, code)
        yield Subscribe(DATA)
        packets = yield from _listen()
        measured_hz = sum(map(_sample_count, packets)) / _MEASURE_S
        # A small MTU can cut packets between frames, so that each looks whole.
        is_short = bool(packets) and max(map(len, packets)) < packet_bytes
        if (_SHORT_RATE_SHARE if is_short else _RATE_SHARES[0]) <= measured_hz / rate_hz <= _RATE_SHARES[1]:
            return
    remedy = f"Use an adapter with a Bluetooth MTU of {packet_bytes + 3}" if is_short else "Bring it closer"
    raise ProtocolError(
        f"The WitMotion sends {measured_hz:.0f} samples a second, not {rate_hz:g}. "
        f"{remedy}, or choose another rate with --rate."
    )


def _listen() -> Script[list[bytes]]:
    yield Pause(_MEASURE_S)
    packets = []
    while (packet := (yield Expect(DATA, lambda data: True, 0.0))) is not None:
        packets.append(packet)
    return packets


def _sample_count(packet: bytes) -> int:
    try:
        return sum(frame.startswith(_MOTION) for frame in frames(packet))
    except MalformedPacket:
        return 0


def _ask_battery(info: StreamInfo) -> Script[None]:
    yield Write(COMMAND, command(READ, VOLTAGE))


def stop(info: StreamInfo | None) -> Script[None]:
    yield Unsubscribe(DATA)


class WitMotionDecoder:
    def __init__(self, info: StreamInfo) -> None:
        """Its ranges are fixed."""

    def decode(self, characteristic: str, data: bytes) -> list[Decoded]:
        if characteristic != DATA:
            return []
        decoded: list[Decoded] = []
        if motion := b"".join(frame[2:14] for frame in frames(data) if frame.startswith(_MOTION)):
            shares = triples(motion, "<i2", 1 / 32768)
            decoded.append(Frame(shares[0::2] * (ACC_RANGE_G * G_MS2), shares[1::2] * GYR_RANGE_DPS))
        if _REGISTERS in data and (centivolts := registers(data).get(VOLTAGE, 0)) > 0:
            decoded.append(Battery(round(float(np.interp(centivolts / 100, *_CHARGE, left=0)))))
        return decoded


FAMILY = Family(
    name="witmotion",
    title="WitMotion WT901",
    # Not every "WT": the WTVB01 sends frames of the same layout with other contents.
    recognises=lambda advertisement: "WT901" in advertisement.name,
    service=SERVICE,
    without_service="This WitMotion model speaks another protocol. Use a WT901BLECL or WT9011DCL.",
    start=start,
    stop=stop,
    ask_battery=_ask_battery,
    decoder=WitMotionDecoder,
)
