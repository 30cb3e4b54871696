"""The last few seconds of frames, kept for timing and measuring an event once it has been noticed."""

from dataclasses import dataclass
from typing import Final

import numpy as np

from livests.detection.frames import GAP, Faults, Floats, Frames
from livests.detection.lumbar.orientation import RATE_HZ, UpTracker

# Twice the slowest rise, which leaves room for the rest before it and the wait after.
_KEPT_FRAMES: Final = round(20 * RATE_HZ)


@dataclass(frozen=True, slots=True)
class Window:
    """Consecutive frames. Vectors are (3, n); `up` and `turn_dps` are zero where there is no gyroscope."""

    _rows: Floats

    def __len__(self) -> int:
        return int(self._rows.shape[1])

    @property
    def acc_ms2(self) -> Floats:
        return self._rows[0:3]

    @property
    def up(self) -> Floats:
        return self._rows[3:6]

    @property
    def turn_dps(self) -> Floats:
        return self._rows[6:9]

    @property
    def time_s(self) -> Floats:
        return self._rows[9, :]

    @property
    def known_s(self) -> Floats:
        return self._rows[10, :]

    @property
    def faults(self) -> Faults:
        return self._rows[11, :].astype(np.uint8)

    @property
    def has_gyro(self) -> bool:
        return bool(self.up.any(axis=0).all())

    def frame(self, time_s: float) -> int:
        """The frame nearest to a time."""
        return min(max(round((time_s - self.time_s[0]) * RATE_HZ), 0), len(self) - 1)

    def time_at(self, frame: float) -> float:
        return float(self.time_s[0] + frame / RATE_HZ)


class Trail:
    """One unbroken stretch of the stream, with frames numbered from its start."""

    def __init__(self) -> None:
        self._tracker = UpTracker()
        self._rows = np.empty((12, 0))
        self.count = 0
        """How many frames there have been."""

    def extend(self, frames: Frames) -> None:
        """Add frames, and forget those that lie too far before them to be asked for."""
        kept = self._rows[:, -_KEPT_FRAMES:]
        self._rows = np.empty((12, kept.shape[1] + len(frames)))
        self._rows[:, : kept.shape[1]] = kept
        fresh = self._rows[:, kept.shape[1] :]
        fresh[0:3] = frames.acc_ms2.T
        fresh[3:6], fresh[6:9] = self._tracker.push(frames.acc_ms2, frames.gyr_dps)
        fresh[9], fresh[10], fresh[11] = frames.time_s, frames.known_s, frames.faults
        if frames.after_gap_s:
            fresh[11, 0] = frames.faults[0] | GAP
        self.count += len(frames)

    def between(self, first: int, beyond: int) -> Window:
        """Frames by number, from among the latest ones added and those kept before them."""
        forgotten = self.count - self._rows.shape[1]
        return Window(self._rows[:, first - forgotten : beyond - forgotten])

    def recent(self, first: int, beyond: int) -> Window:
        """Like `between`, but reaching no further back than is always kept."""
        return Window(self.between(max(first, beyond - _KEPT_FRAMES, 0), beyond)._rows.copy())
