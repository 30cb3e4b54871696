"""Checks on the samples that a caller feeds, and marks for those that cannot be trusted."""

from typing import Final

import numpy as np
from numpy.typing import ArrayLike, NDArray

from livests.detection.frames import GRAVITY_MS2, Floats
from livests.errors import InputError

MIN_RATE_HZ: Final = 10.0
MAX_RATE_HZ: Final = 400.0
# Real rates lie some per cent off the nominal one, and a Movesense's nearest step to 400 Hz is 416.
_RATE_SLACK: Final = 1.2
_RATE_SAMPLES: Final = 33

# The narrowest ranges that motion sensors offer are 2 g and 245 deg/s.
_LOWEST_ACC_RAIL_MS2: Final = 1.9 * GRAVITY_MS2
_LOWEST_GYR_RAIL_DPS: Final = 240.0
# Calibration moves the rail a little from the nominal range.
_RAIL_SHARE: Final = 0.98


class BlockChecker:
    """Refuses blocks with a wrong shape, times that do not increase, or an unusable rate."""

    def __init__(self) -> None:
        self._last_s = -np.inf
        self._first_times_s: list[float] = []

    def check(
        self, time_s: ArrayLike, acc_ms2: ArrayLike, gyr_dps: ArrayLike | None
    ) -> tuple[Floats, Floats, Floats | None]:
        """The block as arrays of floats. A refused block leaves no trace."""
        times = _numbers("time_s", time_s)
        if times.ndim != 1:
            raise InputError(f"time_s has shape {times.shape}; give one time for each sample, shape (n,)")
        acc = _triples("acc_ms2", acc_ms2, len(times))
        gyr = None if gyr_dps is None else _triples("gyr_dps", gyr_dps, len(times))
        if len(times):
            self._check_order(times)
            self._check_rate(times)
            self._last_s = float(times[-1])
        return times, acc, gyr

    def _check_order(self, times: Floats) -> None:
        if times[0] > self._last_s and times[-1] < np.inf and (times[1:] > times[:-1]).all():
            return
        if not np.isfinite(times).all():
            raise InputError("a sample's time is not a finite number; remove the samples without a time")
        joined = np.concatenate([[self._last_s], times])
        at = int(np.argmax(joined[1:] <= joined[:-1]))
        raise InputError(
            f"time goes from {joined[at]:.4f} s to {joined[at + 1]:.4f} s; "
            "times must increase, so sort the samples and remove repeated ones"
        )

    def _check_rate(self, times: Floats) -> None:
        wanted = _RATE_SAMPLES - len(self._first_times_s)
        if wanted == 0:
            return
        first = self._first_times_s + times[:wanted].tolist()
        if len(first) == _RATE_SAMPLES:
            steps_s = np.diff(first)
            # Gaps would lower a mean rate, and samples stamped in bursts would raise a median one.
            if (rate_hz := 1 / np.median(steps_s)) < MIN_RATE_HZ / _RATE_SLACK:
                raise _bad_rate(float(rate_hz), "record at a higher rate")
            if (rate_hz := 1 / steps_s.mean()) > MAX_RATE_HZ * _RATE_SLACK:
                raise _bad_rate(float(rate_hz), "record or resample at a lower rate")
        self._first_times_s = first


def _bad_rate(rate_hz: float, remedy: str) -> InputError:
    return InputError(
        f"the samples come at {rate_hz:.4g} Hz, outside {MIN_RATE_HZ:g} to {MAX_RATE_HZ:g} Hz; "
        f"check that times are in seconds, or {remedy}"
    )


def _numbers(name: str, values: ArrayLike) -> Floats:
    try:
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} is not an array of numbers; give a numpy array of floats") from error


def _triples(name: str, values: ArrayLike, count: int) -> Floats:
    array = _numbers(name, values)
    if count == 0 and array.size == 0:
        return array.reshape(0, 3)
    if array.shape != (count, 3):
        raise InputError(f"{name} has shape {array.shape}; give x, y and z for each time, shape ({count}, 3)")
    return array


class Rails:
    """Finds samples at the end of the sensor's range."""

    def __init__(self, acc_range_ms2: float | None, gyr_range_dps: float | None) -> None:
        for name, value in (("acc_range_ms2", acc_range_ms2), ("gyr_range_dps", gyr_range_dps)):
            if value is not None and not value > 0:
                raise InputError(f"{name} is {value}; give the sensor's full scale, or None if unknown")
        acc = _LOWEST_ACC_RAIL_MS2 if acc_range_ms2 is None else _RAIL_SHARE * acc_range_ms2
        gyr = _LOWEST_GYR_RAIL_DPS if gyr_range_dps is None else _RAIL_SHARE * gyr_range_dps
        self._limits = np.repeat([acc, gyr], 3)[:, None]
        self._known = np.repeat([acc_range_ms2 is not None, gyr_range_dps is not None], 3)[:, None]

    def touched(self, channels: Floats) -> NDArray[np.intp]:
        """The steps that touch a rail, between samples given as (6, n) or, without gyroscope, (3, n).

        Where the range is unknown, a rail shows as a large value that repeats exactly.
        """
        high = np.abs(channels) >= self._limits[: len(channels)]
        either = high[:, 1:] | high[:, :-1]
        steps = np.flatnonzero(either.any(axis=0))
        if not len(steps):
            return steps
        flat = channels[:, steps] == channels[:, steps + 1]
        return np.compress((either[:, steps] & (flat | self._known[: len(channels)])).any(axis=0), steps)
