"""What a virtual sensor feels: a body model, or a file."""

import math
from collections.abc import Iterator
from typing import Protocol

import numpy as np

from firmware_protocols.types import G_MS2, Floats

# Rows further apart than this are a gap in the file. A 10 Hz file may still miss a row.
_MAX_STEP_S = 0.25
# Separate streams, and a stream that is restarted during a handshake, look this far back.
_HISTORY_S = 15.0


class Motion(Protocol):
    def sample(self, time_s: Floats) -> tuple[Floats, Floats]:
        """Acceleration in m/s² and angular velocity in deg/s, each (n, 3); NaN where nothing is known."""
        ...


class Dial:
    """Turns steadily, like a clock's hand, so that every sample tells when it was taken."""

    _TURN_S = 8.0  # a step of 1 mg is then 1.3 ms
    _GYR_DPS = 100.0

    def sample(self, time_s: Floats) -> tuple[Floats, Floats]:
        angle = time_s * (2 * np.pi / self._TURN_S)
        hand = np.zeros((len(time_s), 3))
        hand[:, 0], hand[:, 1] = np.sin(angle), np.cos(angle)
        return hand * G_MS2, hand * self._GYR_DPS

    @classmethod
    def error_s(cls, time_s: Floats, vectors: Floats) -> Floats:
        """How much later `time_s` is than the time that either kind of sample tells, up to half a turn."""
        told_s = np.arctan2(vectors[:, 0], vectors[:, 1]) * (cls._TURN_S / (2 * np.pi))
        return np.asarray((time_s - told_s + cls._TURN_S / 2) % cls._TURN_S - cls._TURN_S / 2)


class RecordedMotion:
    """Interpolates blocks of (time_s, acc_ms2, gyr_dps), reading them only as they are needed."""

    def __init__(self, blocks: Iterator[tuple[Floats, Floats, Floats]]) -> None:
        self._blocks = blocks
        self._time_s: Floats = np.empty(0)
        self._values: Floats = np.empty((0, 6))
        self._end_s = math.inf

    def ends_by(self, time_s: float) -> bool:
        self._read_to(time_s)
        return self._end_s <= time_s

    def sample(self, time_s: Floats) -> tuple[Floats, Floats]:
        """After the end the last sample is held, so that the sensor can fill its last frame."""
        self._read_to(float(time_s[-1]))
        known = self._time_s
        after = np.searchsorted(known, time_s, side="right")
        lower, upper = np.maximum(after - 1, 0), np.minimum(after, len(known) - 1)
        step_s = known[upper] - known[lower]
        share = np.clip((time_s - known[lower]) / np.maximum(step_s, 1e-12), 0, 1)[:, None]
        values = self._values[lower] * (1 - share) + self._values[upper] * share
        values[step_s > _MAX_STEP_S] = np.nan
        return values[:, :3], values[:, 3:]

    def _read_to(self, time_s: float) -> None:
        while self._end_s == math.inf and (not len(self._time_s) or self._time_s[-1] <= time_s):
            block = next(self._blocks, None)
            if block is None:
                self._end_s = float(self._time_s[-1])
                return
            keep = max(int(np.searchsorted(self._time_s, time_s - _HISTORY_S)) - 1, 0)
            self._time_s = np.concatenate([self._time_s[keep:], block[0]])
            self._values = np.concatenate([self._values[keep:], np.hstack(block[1:])])
