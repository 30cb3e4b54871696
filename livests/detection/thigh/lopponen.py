"""Mean angular velocity of a rise as Löppönen et al. (2021, 2022) define it, so that their norms apply."""

from functools import cache
from typing import Final

import numpy as np
from scipy.signal import butter, filtfilt

from livests.detection.frames import Floats
from livests.detection.thigh.geometry import Direction, angles_deg, unit

# The values of the authors' program.
_CUTOFF_HZ: Final = 1.0
CROSSING_DEG: Final = 45.0
_BASELINE_S: Final = (2.5, 1.0)
_FIT_AFTER_S: Final = 1.0
_MAX_MISS_DEG: Final = 4.05
_MAX_DPS: Final = float(np.degrees(4.0))

# The signal needed around the crossing: the method's own, and time for the two-way filter to settle.
BEFORE_S: Final = _BASELINE_S[0] + 1.5
AFTER_S: Final = _FIT_AFTER_S + 1.0


@cache
def _low_pass(rate_hz: float) -> tuple[Floats, Floats]:
    b, a = butter(2, _CUTOFF_HZ, fs=rate_hz)
    return b, a


def mean_angular_velocity_dps(acc_ms2: Floats, rate_hz: float, upright: Direction, near: int) -> float | None:
    """The slope of the thigh angle where it falls through 45° closest to row `near`, if there is one."""
    if len(acc_ms2) < _BASELINE_S[0] * rate_hz:
        return None
    angle = angles_deg(unit(filtfilt(*_low_pass(rate_hz), acc_ms2, axis=0, padtype="constant")), upright)
    crossings = np.flatnonzero((angle[:-1] >= CROSSING_DEG) & (angle[1:] < CROSSING_DEG)) + 1
    if not len(crossings):
        return None
    crossing = int(crossings[np.abs(crossings - near).argmin()])
    early, late = (max(crossing - round(before_s * rate_hz), 0) for before_s in _BASELINE_S)
    stop = crossing + round(_FIT_AFTER_S * rate_hz) + 1
    if late == early or stop > len(angle) or abs(crossing - near) > rate_hz:
        return None
    above = np.flatnonzero(angle[:crossing] > np.median(angle[early:late]))
    if not len(above):
        return None
    slope = _longest_fit(angle[above[-1] : stop], crossing - int(above[-1]))
    return -slope * rate_hz if slope is not None and 0 < -slope * rate_hz <= _MAX_DPS else None


def _longest_fit(angle: Floats, shortest: int) -> float | None:
    """The slope of the longest least-squares line from the first sample that ends close to the signal."""
    x = np.arange(len(angle), dtype=np.float64)
    count = x + 1
    mean = angle.cumsum() / count
    slope = ((x * angle).cumsum() / count - mean * x / 2) / np.maximum((count**2 - 1) / 12, 1e-9)
    close = np.flatnonzero(np.abs(mean + slope * x / 2 - angle)[shortest:] < _MAX_MISS_DEG)
    return float(slope[shortest + close[-1]]) if len(close) else None
