"""From frames to the direction of "up" in the sensor's axes.

Poses come from the accelerometer alone. A fusion filter needs both sensors in the same axes, and
fails silently when they are not, as in the BENCH recordings, whose gyroscope has one axis reversed.
The gyroscope only times a movement, about its own axis, which works in any axes.
"""

from typing import Final

import numpy as np
from numpy.typing import NDArray
from scipy.signal import butter, lfilter, lfilter_zi

from livests.detection.frames import GRAVITY_MS2, SATURATED, Floats, Frames
from livests.detection.thigh import history as h
from livests.detection.thigh.geometry import norm, unit

# Fast enough for a rise of half a second, slow enough to damp the jolts of leaving and meeting the seat.
_TILT_HZ: Final = 1.8
DELAY_S: Final = 0.12
"""How far the tilt lags behind the thigh: the filter's group delay, in whole frames."""

# Within the band of the slowest sensors, so that movement looks alike at every sample rate.
_MOVEMENT_HZ: Final = 5.0
# A thigh passes this only in impacts, which say nothing about its tilt.
_MAX_ACC_MS2: Final = 3 * GRAVITY_MS2


class _LowPass:
    """A second-order Butterworth filter on three columns that starts settled on its first value."""

    def __init__(self, cutoff_hz: float, rate_hz: float) -> None:
        self._b, self._a = butter(2, cutoff_hz, fs=rate_hz)
        self._state: Floats | None = None

    def __call__(self, values: Floats) -> Floats:
        if self._state is None:
            self._state = lfilter_zi(self._b, self._a)[:, None] * values[0]
        smooth, self._state = lfilter(self._b, self._a, values, axis=0, zi=self._state)
        return np.asarray(smooth, dtype=np.float64)


class Tilt:
    """Turns each frame of one unbroken stretch into a row of the history."""

    def __init__(self, rate_hz: float) -> None:
        self._tilt = _LowPass(_TILT_HZ, rate_hz)
        self._movement = _LowPass(_MOVEMENT_HZ, rate_hz)
        self._last_acc: Floats | None = None

    def rows(self, frames: Frames) -> Floats:
        """One row for each frame, in the columns that `history` names."""
        acc = self._held(frames.acc_ms2, frames.faults & SATURATED == 0)
        acc = acc * (_MAX_ACC_MS2 / np.maximum(norm(acc), _MAX_ACC_MS2))[:, None]
        rows = np.empty((len(frames), h.COLUMNS), order="F")
        rows[:, h.TIME], rows[:, h.KNOWN], rows[:, h.FAULTS] = frames.time_s, frames.known_s, frames.faults
        rows[:, h.UP], rows[:, h.MOVEMENT] = unit(self._tilt(acc)), self._movement(acc)
        rows[:, h.ACC], rows[:, h.GYR] = acc, frames.gyr_dps
        return rows

    def _held(self, acc: Floats, good: NDArray[np.bool_]) -> Floats:
        """Each saturated frame replaced by the good one before it, so that a knock cannot tip the tilt."""
        if not good.all():
            latest = np.maximum.accumulate(np.where(good, np.arange(len(good)), -1))
            acc = np.vstack([acc, acc[0] if self._last_acc is None else self._last_acc])[latest]
        self._last_acc = acc[-1].copy()
        return acc
