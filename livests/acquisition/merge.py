"""Join an accelerometer and a gyroscope that stream separately."""

import numpy as np

from firmware_protocols.types import Floats
from livests.samples import Samples


class Merger:
    """Reads the gyroscope at the accelerometer's times; NaN where it has a gap or is overdue."""

    def __init__(self, patience_s: float, period_s: float) -> None:
        self._patience_s = patience_s
        self._max_step_s = max(2.5 * period_s, 0.05)
        self._acc: Floats = np.empty((0, 4))  # time, x, y, z
        self._gyr: Floats = np.empty((0, 4))

    def add_acc(self, time_s: Floats, acc_ms2: Floats) -> Samples:
        self._acc = np.concatenate([self._acc, np.column_stack([time_s, acc_ms2])])
        return self._ready()

    def add_gyr(self, time_s: Floats, gyr_dps: Floats) -> Samples:
        self._gyr = np.concatenate([self._gyr, np.column_stack([time_s, gyr_dps])])
        return self._ready()

    def flush(self) -> Samples:
        return self._take(len(self._acc))

    def _ready(self) -> Samples:
        if not len(self._acc):
            return self._take(0)
        until_s = self._acc[-1, 0] - self._patience_s
        if len(self._gyr):
            until_s = max(until_s, self._gyr[-1, 0])
        return self._take(int(np.searchsorted(self._acc[:, 0], until_s, side="right")))

    def _take(self, count: int) -> Samples:
        rows, self._acc = self._acc[:count], self._acc[count:]
        time_s, gyr = rows[:, 0], self._gyr
        gyr_dps = np.full((count, 3), np.nan)
        if count and len(gyr) > 1:
            after = np.searchsorted(gyr[:, 0], time_s).clip(1, len(gyr) - 1)
            step_s = gyr[after, 0] - gyr[after - 1, 0]
            share = (time_s - gyr[after - 1, 0]) / step_s
            known = (share >= 0) & (share <= 1) & (step_s <= self._max_step_s)
            gyr_dps[known] = (gyr[after - 1, 1:] + (gyr[after, 1:] - gyr[after - 1, 1:]) * share[:, None])[
                known
            ]
        if len(gyr):
            self._gyr = gyr[np.searchsorted(gyr[:, 0], gyr[-1, 0] - 2 * self._patience_s) :]
        return Samples(time_s, rows[:, 1:], gyr_dps)
