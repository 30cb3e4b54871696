"""Movesense, over its GATT SensorData Protocol (GSP)."""

import re

from firmware_protocols.family import Family, check_fixed_ranges, choose, cut_short
from firmware_protocols.steps import Expect, Script, Subscribe, Write
from firmware_protocols.types import (
    Advertisement,
    Battery,
    Decoded,
    Frame,
    MalformedPacket,
    ProtocolError,
    Request,
    Stamp,
    StreamInfo,
)
from firmware_protocols.values import triples

SERVICE = "34802252-7185-4d5d-b431-630e7050e8f0"
COMMAND = "34800001-7185-4d5d-b431-630e7050e8f0"
DATA = "34800002-7185-4d5d-b431-630e7050e8f0"

RATES_HZ = (13, 26, 52, 104, 208, 416)  # it also has 833 and 1666, beyond what the detectors take
ACC_RANGE_G, GYR_RANGE_DPS = 8, 2000  # GSP cannot set them

HELLO, SUBSCRIBE, UNSUBSCRIBE, GET = 0, 1, 2, 4
_REPLY, _DATA, _DATA_PART2 = 1, 2, 3
_STREAM_REF, _BATTERY_REF, _HELLO_REF = 99, 98, 97
_FIRST_PART_BYTES = 152
_DONE = (200, 202)
_REPLY_TIMEOUT_S, _DATA_TIMEOUT_S = 1.0, 3.0

_REFUSALS = {
    404: "it has no such stream. Update its firmware to 2.3 or later.",
    409: "its logger is running. Stop logging in the app that started it.",
    429: "it has run out of request slots. Take its battery out for ten seconds.",
    501: "it does not support this rate. Choose another with --rate.",
    503: "it is busy. Try again in a moment.",
    507: "all its subscriptions are taken. Close other apps that use it, or take its battery out briefly.",
}


def command(opcode: int, reference: int, path: str = "") -> bytes:
    return bytes([opcode, reference]) + path.encode("ascii") + (b"\0" if opcode == GET else b"")


def status(reply: bytes) -> int:
    """The status of a reply. The sample firmware sends its only one, 507, big-endian."""
    return 507 if reply[2:4] == b"\x01\xfb" else int.from_bytes(reply[2:4], "little")


def identity(reply: bytes) -> dict[str, str]:
    """The fields of a reply to HELLO, which some firmware begins with a status."""
    body = reply[2:].removeprefix(b"\xc8\x00")
    if b"\0" not in body:
        return {}
    names = ("serial", "model", "dfu_address", "application", "firmware")
    return dict(zip(names, body[1:].decode(errors="replace").split("\0"), strict=False))


def start(request: Request) -> Script[StreamInfo]:
    check_fixed_ranges(request, ACC_RANGE_G, GYR_RANGE_DPS)
    yield Subscribe(DATA)
    # Slow requests go first, because replies get lost beside a running stream.
    yield from _ask_battery()
    battery = yield _reply_to(_BATTERY_REF)
    stock = battery is not None and len(battery) >= 4
    about = {}
    if stock:  # on one custom firmware, HELLO erases the log and powers off
        yield Write(COMMAND, command(HELLO, _HELLO_REF))
        about = identity((yield _reply_to(_HELLO_REF)) or b"")
    # The sample firmware cannot split packets, so with a gyroscope it stops at 52 Hz.
    rates = RATES_HZ if stock or not request.gyroscope else RATES_HZ[:3]
    # At 104 Hz a frame takes two packets, and is lost with either.
    rate_hz = choose("rate", request.rate_hz, rates, 52)
    info = StreamInfo(
        family="movesense",
        rate_hz=rate_hz,
        acc_range_g=ACC_RANGE_G,
        gyr_range_dps=GYR_RANGE_DPS if request.gyroscope else None,
        frame_interval_s=1 / 13,
        identity=about,
        decoding={"reference": _STREAM_REF, "answers_get": stock},
    )
    path = f"/Meas/{'IMU6' if request.gyroscope else 'Acc'}/{rate_hz:g}"
    yield Write(COMMAND, command(SUBSCRIBE, _STREAM_REF, path))
    yield from _await_stream(info)
    return info


def _await_stream(info: StreamInfo) -> Script[None]:
    """Data is the only proof of success: some firmware never replies, and some accepts and sends nothing."""
    packets: list[bytes] = []
    for _ in range(8):
        packet = yield Expect(DATA, lambda data: data[1:2] == bytes([_STREAM_REF]), _DATA_TIMEOUT_S)
        if packet is None:
            raise ProtocolError(
                f"The Movesense sent no data at {info.rate_hz:g} Hz. Choose another rate with --rate, "
                "or take its battery out for ten seconds."
            )
        if packet[0] != _REPLY:
            packets.append(packet)
        elif status(packet) not in _DONE:
            reason = _REFUSALS.get(status(packet), "the cause is unknown. Take its battery out briefly.")
            raise ProtocolError(f"The Movesense refused to stream (status {status(packet)}): {reason}")
    if _cut_short(packets, info):
        raise cut_short("Movesense", 155)


def _cut_short(packets: list[bytes], info: StreamInfo) -> bool:
    if any(len(packet) == _FIRST_PART_BYTES for packet in packets):
        return False
    sample_bytes = 12 if info.gyr_range_dps is None else 24
    # A second part with no whole first part means a cut that happened to leave whole samples.
    return any(packet[0] == _DATA_PART2 or (len(packet) - 6) % sample_bytes for packet in packets)


def _reply_to(reference: int) -> Expect:
    return Expect(DATA, lambda data: data[:2] == bytes([_REPLY, reference]), _REPLY_TIMEOUT_S)


def _ask_battery(info: StreamInfo | None = None) -> Script[None]:
    if info is None or info.decoding.get("answers_get"):
        yield Write(COMMAND, command(GET, _BATTERY_REF, "/System/Energy/Level"))


def stop(info: StreamInfo | None) -> Script[None]:
    yield Write(COMMAND, command(UNSUBSCRIBE, _STREAM_REF))


class MovesenseDecoder:
    def __init__(self, info: StreamInfo) -> None:
        self._reference = info.decoding["reference"]
        self._blocks = 1 if info.gyr_range_dps is None else 2
        self._first_part: bytes | None = None

    def decode(self, characteristic: str, data: bytes) -> list[Decoded]:
        if characteristic != DATA:
            return []
        if len(data) < 2 or data[0] not in (_REPLY, _DATA, _DATA_PART2):
            raise MalformedPacket("not a GSP notification")
        if data[0] == _REPLY:
            is_level = data[1] == _BATTERY_REF and len(data) == 5 and status(data) in _DONE
            return [Battery(data[4])] if is_level and data[4] <= 100 else []
        if data[1] != self._reference:
            return []
        first_part, self._first_part = self._first_part, None
        if data[0] == _DATA_PART2:
            return [] if first_part is None else [self._frame(first_part + data[2:])]
        if len(data) == _FIRST_PART_BYTES:  # no whole payload has this length
            self._first_part = data[2:]
            return []
        return [self._frame(data[2:])]

    def _frame(self, payload: bytes) -> Frame:
        if (len(payload) - 4) % (12 * self._blocks):
            raise MalformedPacket(f"{len(payload)} bytes are no whole number of samples")
        blocks = triples(payload[4:], "<f4").reshape(self._blocks, -1, 3)
        stamp = Stamp(int.from_bytes(payload[:4], "little"), 1000, 2**32)
        return Frame(blocks[0], blocks[1] if self._blocks == 2 else None, stamp)


def _recognises(advertisement: Advertisement) -> bool:
    return re.match(r"Movesense \w+", advertisement.name) is not None


FAMILY = Family(
    name="movesense",
    title="Movesense",
    recognises=_recognises,
    service=SERVICE,
    without_service="This Movesense has no streaming service. Update its firmware to 2.3 or later.",
    start=start,
    stop=stop,
    ask_battery=_ask_battery,
    decoder=MovesenseDecoder,
)
