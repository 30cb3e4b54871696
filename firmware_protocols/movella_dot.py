"""Movella (Xsens) DOT."""

from firmware_protocols import standard
from firmware_protocols.family import Family, check_fixed_ranges, choose, cut_short
from firmware_protocols.steps import Expect, Read, Script, Subscribe, Write
from firmware_protocols.types import (
    Advertisement,
    Button,
    Decoded,
    Frame,
    MalformedPacket,
    ProtocolError,
    Request,
    Stamp,
    StreamInfo,
)
from firmware_protocols.values import triples


def _uuid(short: str) -> str:
    return f"1517{short}-4947-11e9-8646-d663bd873d93"


SERVICE = _uuid("2000")
DEVICE_INFO, DEVICE_CONTROL, REPORTS = _uuid("1001"), _uuid("1002"), _uuid("1004")
MEASUREMENT, MEDIUM_PAYLOAD, BATTERY = _uuid("2001"), _uuid("2003"), _uuid("3001")

RATES_HZ = (10, 12, 15, 20, 30, 60)  # it also has 1 and 4, below what the detectors take
ACC_RANGE_G, GYR_RANGE_DPS = 16, 2000

_MODE = 21  # acceleration with gravity, and angular velocity
_PAYLOAD_BYTES = 28
_CONTROL_BYTES, _APPLY_RATE, _RATE_FIELD = 32, 0x10, slice(24, 26)
_CLICKS = (5, 6, 7)  # single, double, triple
_DATA_TIMEOUT_S = 3.0
_RESTART = "Stop its recording or synchronisation in Movella's app, or switch it off and on."


def measurement_command(running: bool, mode: int) -> bytes:
    return bytes([1, running, mode])


def running_mode(measurement: bytes) -> int | None:
    """The payload mode in a read of the measurement control; None if it is stopped."""
    return measurement[2] if len(measurement) >= 3 and measurement[1] else None


def rate_command(device_control: bytes, rate_hz: float) -> bytes:
    """What was read, with only the rate marked to be applied."""
    command = bytearray(device_control[:_CONTROL_BYTES])
    command[0], command[_RATE_FIELD] = _APPLY_RATE, int(rate_hz).to_bytes(2, "little")
    return bytes(command)


def identity(device_info: bytes) -> dict[str, str]:
    if len(device_info) < 34:
        return {}
    return {
        "model": device_info[28:34].decode(errors="replace"),
        "serial": f"{int.from_bytes(device_info[20:28], 'little'):X}",
        "firmware": ".".join(map(str, device_info[6:9])),
    }


def start(request: Request) -> Script[StreamInfo]:
    check_fixed_ranges(request, ACC_RANGE_G, GYR_RANGE_DPS)
    rate_hz = choose("rate", request.rate_hz, RATES_HZ, 60)
    about = identity((yield Read(DEVICE_INFO)) or b"")
    yield from _ask_battery()
    if (mode := running_mode((yield Read(MEASUREMENT)) or b"")) is not None:  # running locks the rate
        yield Write(MEASUREMENT, measurement_command(False, mode))
    yield from _set_rate(rate_hz)
    yield Subscribe(REPORTS)
    yield Subscribe(MEDIUM_PAYLOAD)
    yield Write(MEASUREMENT, measurement_command(True, _MODE))
    packet = yield Expect(MEDIUM_PAYLOAD, lambda data: True, _DATA_TIMEOUT_S)
    # Payloads do not name their mode, and one with gravity removed would decode just as well.
    if packet is None or running_mode((yield Read(MEASUREMENT)) or b"") != _MODE:
        raise ProtocolError(f"The DOT did not start measuring. {_RESTART}")
    if len(packet) < _PAYLOAD_BYTES:
        raise cut_short("DOT", 43)
    return StreamInfo(
        family="movella-dot",
        rate_hz=rate_hz,
        acc_range_g=ACC_RANGE_G,
        gyr_range_dps=GYR_RANGE_DPS if request.gyroscope else None,
        frame_interval_s=1 / rate_hz,
        identity=about,
    )


def _set_rate(rate_hz: float) -> Script[None]:
    """The DOT never replies, so only reading back shows a refusal."""
    before = (yield Read(DEVICE_CONTROL)) or b""
    if len(before) < _CONTROL_BYTES:
        raise ProtocolError("This DOT's rate cannot be set. Update its firmware with Movella's app.")
    command = rate_command(before, rate_hz)
    yield Write(DEVICE_CONTROL, command)
    after = (yield Read(DEVICE_CONTROL)) or b""
    if after[_RATE_FIELD] != command[_RATE_FIELD]:
        raise ProtocolError(f"The DOT did not take the rate of {rate_hz:g} Hz. {_RESTART}")


def _ask_battery(info: StreamInfo | None = None) -> Script[None]:
    yield Read(BATTERY)


def stop(info: StreamInfo | None) -> Script[None]:
    yield Write(MEASUREMENT, measurement_command(False, _MODE))


class DotDecoder:
    def __init__(self, info: StreamInfo) -> None:
        """Nothing in a DOT's packets depends on its settings."""

    def decode(self, characteristic: str, data: bytes) -> list[Decoded]:
        if characteristic == BATTERY:
            return standard.battery(data[:1])
        if characteristic == REPORTS:
            return _report(data)
        if characteristic != MEDIUM_PAYLOAD:
            return []
        if len(data) < _PAYLOAD_BYTES:
            raise MalformedPacket("the payload is cut short")
        values = triples(data[4:_PAYLOAD_BYTES], "<f4")
        return [Frame(values[:1], values[1:], Stamp(int.from_bytes(data[:4], "little"), 10**6, 2**32))]


def _report(data: bytes) -> list[Decoded]:
    """A click is reported up to 2.4 s after the press, so its own stamp matters."""
    if not data or data[0] not in _CLICKS:
        return []
    if len(data) < 2 or data[1] not in (4, 8) or len(data) < 2 + data[1]:
        raise MalformedPacket("a click without its time")
    return [Button(Stamp(int.from_bytes(data[2 : 2 + data[1]], "little"), 1000))]


def _recognises(advertisement: Advertisement) -> bool:
    return advertisement.name.casefold().startswith(("xsens dot", "movella dot"))


FAMILY = Family(
    name="movella-dot",
    title="Movella DOT",
    recognises=_recognises,
    service=SERVICE,
    without_service="This DOT has no measurement service. Update its firmware with Movella's app.",
    start=start,
    stop=stop,
    ask_battery=_ask_battery,
    decoder=DotDecoder,
)
