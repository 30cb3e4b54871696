"""Which way is up in the sensor's axes."""

from itertools import pairwise
from typing import Final

import numpy as np

from livests.detection.frames import Floats
from livests.detection.lumbar import fusion

RATE_HZ: Final = 25.0
"""The lumbar detector's frame rate. Trunk movement lies below 5 Hz, where Adamowicz cuts it off."""

# A gyroscope that drops out for no more frames than this is taken to have held its last value.
_MAX_HELD_FRAMES: Final = 5


class UpTracker:
    """Follows the vertical while there is a gyroscope, and starts afresh when one comes back."""

    def __init__(self) -> None:
        self._filter: fusion.Vqf | fusion.Fusion | None = None
        self._held_dps = np.zeros((1, 3))
        self._held_frames = _MAX_HELD_FRAMES

    def push(self, acc_ms2: Floats, gyr_dps: Floats) -> tuple[Floats, Floats]:
        """For (n, 3) frames, the unit vertical and the angular velocity less its bias, both (3, n).

        Both are zero where there is no gyroscope.
        """
        up, turn_dps = np.zeros((2, 3, len(acc_ms2)))
        gyr_dps = self._hold(gyr_dps)
        blind = np.isnan(gyr_dps[:, 0])
        changes = np.flatnonzero(blind[1:] != blind[:-1]) + 1
        for first, last in pairwise([0, *changes.tolist(), len(blind)]):
            if blind[first]:
                self._filter = None
            else:
                run = slice(first, last)
                up[:, run], turn_dps[:, run] = self._fuse(acc_ms2[run], gyr_dps[run])
        return up, turn_dps

    def _hold(self, gyr_dps: Floats) -> Floats:
        blind = np.isnan(gyr_dps[:, 0])
        if not blind.any():
            self._held_dps, self._held_frames = gyr_dps[-1:].copy(), 0
            return gyr_dps
        index = np.arange(len(blind))
        seen = np.maximum.accumulate(np.where(blind, -1 - self._held_frames, index))
        filled: Floats = np.concatenate([self._held_dps, gyr_dps])[np.maximum(seen, -1) + 1]
        self._held_dps, self._held_frames = filled[-1:].copy(), int(index[-1] - seen[-1])
        filled[index - seen > _MAX_HELD_FRAMES] = np.nan
        return filled

    def _fuse(self, acc_ms2: Floats, gyr_dps: Floats) -> tuple[Floats, Floats]:
        if self._filter is None:
            self._filter = fusion.FILTER(RATE_HZ)
        return self._filter.fuse(acc_ms2, gyr_dps)
