"""The messages of PMD's control point."""

import struct
from collections.abc import Mapping
from dataclasses import dataclass

from firmware_protocols.steps import Expect, Script, Write
from firmware_protocols.types import ProtocolError

SERVICE = "fb005c80-02e7-f387-1cad-8acd2d8df0c8"
CONTROL = "fb005c81-02e7-f387-1cad-8acd2d8df0c8"
DATA = "fb005c82-02e7-f387-1cad-8acd2d8df0c8"

GET_SETTINGS, START, STOP, GET_SDK_SETTINGS = 1, 2, 3, 4
ACC, GYRO, SDK_MODE = 2, 5, 9
RATE, RESOLUTION, RANGE, RANGE_MILLI, CHANNELS, FACTOR = range(6)
SUCCESS, ALREADY_SO = 0, 6

Settings = Mapping[int, tuple[float, ...]]

_FORMATS = {RATE: "H", RESOLUTION: "H", RANGE: "H", RANGE_MILLI: "I", CHANNELS: "B", FACTOR: "f"}
_REPLY, _FEATURES = 0xF0, 0x0F
_MAX_PARTS = 16

_UPDATE = "Update its firmware with Polar's app."
_RESTART = "Close other apps that use it, and switch it off and on."
_REFUSALS = {
    1: f"it does not know the command. {_UPDATE}",
    2: f"it does not know the stream. {_UPDATE}",
    3: f"it does not offer the stream. {_UPDATE}",
    4: f"it expects a command of another length. {_UPDATE}",
    5: f"it rejects a setting. {_UPDATE}",
    6: f"it is streaming already. {_RESTART}",
    7: f"it rejects the resolution. {_UPDATE}",
    8: "it rejects the rate. Choose another with --rate.",
    9: "it rejects the range. Choose another with --acc-range or --gyr-range.",
    10: "the Bluetooth MTU is below the 232 that it needs. Use a Bluetooth 4.2 or later adapter.",
    11: f"it rejects the number of channels. {_UPDATE}",
    12: f"it is busy with something else. {_RESTART}",
    13: "it is in its charger. Take it out.",
    14: "its memory is full. Empty it with Polar's app.",
}


@dataclass(frozen=True, slots=True)
class Reply:
    opcode: int
    kind: int
    status: int
    more: bool
    parameters: bytes


def features(value: bytes) -> set[int]:
    """The stream types in what a read of the control point gives."""
    mask = int.from_bytes(value[1:], "little") if value[:1] == bytes([_FEATURES]) else 0
    return {bit for bit in range(mask.bit_length()) if mask >> bit & 1}


def reply(data: bytes) -> Reply | None:
    """None for anything else that the control point sends. An error may end after its status."""
    if len(data) < 4 or data[0] != _REPLY:
        return None
    return Reply(data[1], data[2], data[3], any(data[4:5]), data[5:])


def settings(parameters: bytes) -> Settings:
    """Reads as far as the bytes make sense, since an H10 appends a stray one."""
    found, at = {}, 0
    while at + 2 <= len(parameters) and parameters[at] in _FORMATS:
        layout = struct.Struct(f"<{parameters[at + 1]}{_FORMATS[parameters[at]]}")
        if at + 2 + layout.size > len(parameters):
            break
        if values := layout.unpack_from(parameters, at + 2):
            found[parameters[at]] = values
        at += 2 + layout.size
    return found


def start_command(kind: int, chosen: Mapping[int, float]) -> bytes:
    fields = (struct.pack(f"<BB{_FORMATS[key]}", key, 1, int(value)) for key, value in chosen.items())
    return bytes([START, kind]) + b"".join(fields)


def ask(command: bytes, timeout_s: float) -> Script[Reply | None]:
    """Send a command and join the parts of its reply. None if it does not come."""

    def answers(data: bytes) -> bool:
        part = reply(data)
        # One error was seen with opcode 0 in place of the echo.
        return part is not None and (data[1:3] == command[:2] or (part.opcode == 0 and part.status != 0))

    yield Write(CONTROL, command)
    parameters = b""
    for _ in range(_MAX_PARTS):
        part = reply((yield Expect(CONTROL, answers, timeout_s)) or b"")
        if part is None:
            break
        parameters += part.parameters
        if not part.more:
            return Reply(part.opcode, part.kind, part.status, False, parameters)
    return None


def accepted(answer: Reply | None) -> Settings:
    """The settings in a reply that must be a success."""
    if answer is None:
        raise ProtocolError(f"The Polar sensor did not answer. {_RESTART}")
    if answer.status != SUCCESS:
        reason = _REFUSALS.get(answer.status, f"the cause is unknown. {_RESTART}")
        raise ProtocolError(f"The Polar sensor refused to stream (error {answer.status}): {reason}")
    return settings(answer.parameters)
