"""What the movement itself says about units: gravity's size, and the gyroscope's account of its turning."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from firmware_protocols.types import Floats

# The body's own acceleration averages out over a cycle of the fastest chair test; gravity does not.
_GRAVITY_WINDOW_S = 1.0
_SMOOTHING_S = 0.2
_SPAN_BINS = 4
_MAX_SENSORS = 4
_ABSURD = 1e12  # in any unit; sums of such values could overflow
# Less than the trunk's lean in the briskest rise, and more than walking shakes the smoothed direction.
_MIN_TURN_RAD = np.radians(15)


def _means(values: Floats, count: int) -> Floats:
    whole = len(values) // count * count
    return np.asarray(np.add.reduceat(values[:whole], np.arange(0, whole, count)) / count)


def gravity_levels(acc: Floats, step_s: float) -> Floats:
    """The size of the mean acceleration in each second. Loggers write zeros while they sleep."""
    size = np.abs(acc) @ np.ones(3)
    if not (usable := (size > 0) & (size < _ABSURD)).all():
        acc = acc[usable]
    if not len(acc):
        return np.empty(0)
    count = min(max(round(_GRAVITY_WINDOW_S / step_s), 1), len(acc))
    return np.asarray(np.linalg.norm(_means(acc, count), axis=1))


def turns(time_s: Floats, acc: Floats, gyr: Floats, step_s: float) -> Floats:
    """A row for each clear turn of gravity: its size, the gyroscope's figure for it, and their dot product.

    A direction fixed in the world changes in the sensor's frame as `direction × angular velocity`.
    """
    count = max(round(_SMOOTHING_S / step_s), 1)
    if len(time_s) < count * (_SPAN_BINS + 1):
        return np.empty((0, 3))
    with np.errstate(all="ignore"):
        up, bins_s = _means(acc, count), _means(time_s, count)
        up /= np.linalg.norm(up, axis=1, keepdims=True)
        rates = np.cross(up, _means(gyr, count))
        moves = (rates[1:] + rates[:-1]) / 2 * np.diff(bins_s)[:, None]
        told = sliding_window_view(moves, _SPAN_BINS, axis=0).sum(axis=-1)
        seen = up[_SPAN_BINS:] - up[:-_SPAN_BINS]
        found = np.column_stack([*np.linalg.norm([seen, told], axis=2), (seen * told).sum(axis=1)])
    unbroken = bins_s[_SPAN_BINS:] - bins_s[:-_SPAN_BINS] < 1.25 * _SPAN_BINS * count * step_s
    return np.asarray(
        found[(found[:, 0] > _MIN_TURN_RAD) & unbroken & (found[:, 1] > 0) & (found[:, 1] < _ABSURD)]
    )


def alternates(acc: Floats) -> bool:
    """Whether a row is much closer to a later one than to the next, as when sensors take turns."""
    acc = acc[:200][(np.abs(acc[:200]) < _ABSURD).all(axis=1)]
    if len(acc) < 20:
        return False
    near, *far = (np.abs(acc[lag:] - acc[:-lag]).sum() for lag in range(1, _MAX_SENSORS + 1))
    return bool(near > 5 * min(far) and near > 0.2 * np.abs(acc).sum())
