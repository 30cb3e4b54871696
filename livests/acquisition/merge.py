"""Join an accelerometer and a gyroscope that stream separately."""

import numpy as np

from firmware_protocols.types import Floats
from livests.samples import Samples

_KEPT_GYROSCOPE_S = 30.0  # while the accelerometer is held up or silent
_TIME, _VALUES, _GIVEN = 0, slice(1, 4), 4


class Merger:
    """Reads the gyroscope at the accelerometer's times; NaN where it has a gap or is overdue."""

    def __init__(self, patience_s: float, period_s: float) -> None:
        self._patience_s = patience_s
        self._max_step_s = max(2.5 * period_s, 0.05)
        self._acc: Floats = np.empty((0, 5))
        self._gyr: Floats = np.empty((0, 4))

    def add_acc(self, time_s: Floats, acc_ms2: Floats, now_s: float) -> Samples:
        rows = np.empty((len(time_s), 5))
        rows[:, _TIME], rows[:, _VALUES], rows[:, _GIVEN] = time_s, acc_ms2, now_s
        self._acc = np.concatenate([self._acc, rows])
        return self._ready(now_s)

    def add_gyr(self, time_s: Floats, gyr_dps: Floats, now_s: float) -> Samples:
        kept = self._gyr[self._gyr[:, _TIME].searchsorted(time_s[0] - _KEPT_GYROSCOPE_S) :]
        self._gyr = np.concatenate([kept, np.column_stack([time_s, gyr_dps])])
        return self._ready(now_s)

    def flush(self) -> Samples:
        return self._take(len(self._acc))

    def _ready(self, now_s: float) -> Samples:
        overdue = self._acc[:, _GIVEN].searchsorted(now_s - self._patience_s)
        covered = self._acc[:, _TIME].searchsorted(self._gyr[-1, _TIME], "right") if len(self._gyr) else 0
        return self._take(max(int(overdue), int(covered)))

    def _take(self, count: int) -> Samples:
        rows, self._acc = self._acc[:count], self._acc[count:]
        time_s = rows[:, _TIME]
        if not count or not len(self._gyr):
            return Samples(time_s, rows[:, _VALUES], np.full((count, 3), np.nan))
        samples = Samples(time_s, rows[:, _VALUES], self._gyroscope_at(time_s))
        self._gyr = self._gyr[max(int(self._gyr[:, _TIME].searchsorted(time_s[-1])) - 1, 0) :]
        return samples

    def _gyroscope_at(self, time_s: Floats) -> Floats:
        known_s = self._gyr[:, _TIME]
        gyr_dps = np.column_stack([np.interp(time_s, known_s, axis) for axis in self._gyr[:, _VALUES].T])
        after = known_s.searchsorted(time_s)
        before_s, after_s = known_s[np.maximum(after - 1, 0)], known_s[np.minimum(after, len(known_s) - 1)]
        # Beyond either end both neighbours are the same sample, which then stands in for half a step.
        gyr_dps[np.abs(time_s - before_s) + np.abs(after_s - time_s) > self._max_step_s] = np.nan
        return gyr_dps
