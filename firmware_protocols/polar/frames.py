"""PMD's data frames, plain and delta-compressed."""

import numpy as np
from numpy.typing import NDArray

from firmware_protocols import standard
from firmware_protocols.polar.control import ACC, DATA, GYRO
from firmware_protocols.types import G_MS2, Decoded, Floats, Frame, MalformedPacket, Stamp, StreamInfo
from firmware_protocols.values import plausible, triples

Integers = NDArray[np.int64]

_HEADER_BYTES = 10
_MG_MS2 = G_MS2 / 1000


class PolarDecoder:
    def __init__(self, info: StreamInfo) -> None:
        self._acc_factor = info.decoding["acc_factor"]
        self._gyr_factor = info.decoding.get("gyr_factor")

    def decode(self, characteristic: str, data: bytes) -> list[Decoded]:
        if characteristic == standard.BATTERY_LEVEL:
            return standard.battery(data)
        if characteristic != DATA:
            return []
        if len(data) <= _HEADER_BYTES:
            raise MalformedPacket("a frame without samples")
        kind, encoding, body = data[0] & 0x3F, data[9], data[_HEADER_BYTES:]
        stamp = Stamp(int.from_bytes(data[1:9], "little"), 10**9)
        if kind == ACC:
            return [Frame(_acc_ms2(encoding, body, self._acc_factor), None, stamp, "last")]
        if kind == GYRO and self._gyr_factor is not None:
            return [Frame(None, _gyr_dps(encoding, body, self._gyr_factor), stamp, "last")]
        return []


def _acc_ms2(encoding: int, body: bytes, factor: float) -> Floats:
    if encoding in (0x00, 0x01, 0x02):  # Polar's SDK applies no factor to these
        if len(body) % (3 * (encoding + 1)):
            raise MalformedPacket("the frame ends within a sample")
        return _scaled(_fields(body, 8 * (encoding + 1), len(body) // (3 * (encoding + 1))), _MG_MS2)
    if encoding in (0x80, 0x81):
        return _scaled(_summed(body, 16), factor * (G_MS2 if encoding == 0x80 else _MG_MS2))
    raise MalformedPacket(f"unknown acceleration frame type {encoding:#04x}")


def _gyr_dps(encoding: int, body: bytes, factor: float) -> Floats:
    if encoding == 0x80:
        return _scaled(_summed(body, 16), factor)
    if encoding == 0x81:  # the deltas apply to the bits of floats
        return triples((_summed(body, 32) & 0xFFFFFFFF).astype("<u4").tobytes(), "<f4", factor)
    raise MalformedPacket(f"unknown gyroscope frame type {encoding:#04x}")


def _scaled(raw: Integers, step: float) -> Floats:
    return plausible(raw.astype(np.float64) * step)


def _summed(body: bytes, reference_bits: int) -> Integers:
    """The reference sample, then blocks of deltas until the frame ends."""
    at = 3 * reference_bits // 8
    rows = [_fields(body[:at], reference_bits, 1)]
    while at < len(body):
        if at + 2 > len(body) or not 1 <= body[at] <= 32:
            raise MalformedPacket("a delta block has no valid header")
        width, count = body[at], body[at + 1]
        end = at + 2 + (3 * count * width + 7) // 8
        rows.append(_fields(body[at + 2 : end], width, count))
        at = end
    return np.concatenate(rows).cumsum(axis=0)


def _fields(data: bytes, width: int, count: int) -> Integers:
    """`count` rows of three two's-complement numbers, lowest bit first."""
    bits = np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little")
    if len(bits) < 3 * count * width:
        raise MalformedPacket("the frame is cut short")
    weights = 1 << np.arange(width, dtype=np.int64)
    weights[-1] *= -1
    return bits[: 3 * count * width].reshape(count, 3, width) @ weights
