"""Arrays of x, y, z out of bytes."""

import numpy as np

from firmware_protocols.types import Floats, MalformedPacket

# The widest range of any supported sensor is 2000 deg/s; in m/s² it is less.
_LARGEST = 10_000.0


def triples(data: bytes, dtype: str, scale: float = 1.0) -> Floats:
    """Shape (n, 3), with n at least 1. `dtype` is numpy's name for one value, such as '<i2'."""
    if not data or len(data) % (3 * np.dtype(dtype).itemsize):
        raise MalformedPacket(f"{len(data)} bytes are no whole number of samples")
    raw = np.frombuffer(data, dtype)
    if not np.isfinite(raw).all():
        raise MalformedPacket("a value is not a number")
    return plausible(raw.astype(np.float64).reshape(-1, 3) * scale)


def plausible(values: Floats) -> Floats:
    if np.abs(values).max() > _LARGEST:
        raise MalformedPacket("a value is beyond any sensor's range")
    return values
