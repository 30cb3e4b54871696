"""Turns samples at any rate, with losses, into evenly spaced frames.

A frame is the exact mean, over its period, of the straight lines that join the samples. That filter
has its zeros at just the frequencies that would alias to zero, and it keeps the integral of the
signal, from which angles and heights are later worked out.
"""

from itertools import pairwise
from typing import Final

import numpy as np
from numpy.typing import NDArray

from livests.detection.checks import Rails
from livests.detection.frames import GAP, NAN, SATURATED, Faults, Floats, Frames

MAX_BRIDGE_S: Final = 0.5
"""Longer gaps break the stream: half a second could hide most of a fast rise."""

# A step is a loss when it is this much longer than the steps before it, and long enough to matter.
_LOSS_RATIO: Final = 1.75
_MIN_LOSS_S: Final = 0.035
_USUAL_STEPS: Final = 16
_LONGEST_USUAL_STEP_S: Final = 0.12
# No sensor reads this much, in either unit; such a value is as useless as a NaN.
_ABSURD: Final = 1e5

# Rows of the working array, which has a column for each sample.
_ACC, _GYR, _MOTION = slice(0, 3), slice(3, 6), slice(0, 6)
_TIME, _NO_GYRO, _AFTER_NAN = 6, 7, 8
_ROWS: Final = 9
# Marks a step without gyroscope among the fault bits; never leaves this module.
_BLIND: Final = 128


class Resampler:
    """Resamples a stream block by block. The frames do not depend on where the blocks were cut."""

    def __init__(self, rate_hz: float, rails: Rails) -> None:
        self._period_s = 1 / rate_hz
        self._rails = rails
        self._after_nan = False
        self._restart(0.0)

    def _restart(self, gap_s: float) -> None:
        self._tail = np.empty((_ROWS, 0))
        self._tail_area = np.zeros(6)
        self._origin_s = 0.0
        self._frames_made = 0
        self._gap_s = gap_s

    def push(self, time_s: Floats, acc_ms2: Floats, gyr_dps: Floats | None) -> list[Frames]:
        """The frames that these samples complete: one `Frames` for each unbroken stretch."""
        samples = self._usable(time_s, acc_ms2, gyr_dps)
        times = samples[_TIME]
        if not len(times):
            return []
        breaks = np.flatnonzero(times[1:] - times[:-1] > MAX_BRIDGE_S) + 1
        stretches = (self._extend(samples[:, a:b]) for a, b in pairwise([0, *breaks.tolist(), len(times)]))
        return [frames for frames in stretches if frames is not None]

    def _usable(self, time_s: Floats, acc_ms2: Floats, gyr_dps: Floats | None) -> Floats:
        """The working array, less the samples without acceleration."""
        samples = np.zeros((_ROWS, len(time_s)))
        samples[_TIME] = time_s
        samples[_ACC] = acc_ms2.T
        if gyr_dps is None:
            samples[_NO_GYRO] = 1
        else:
            samples[_GYR] = gyr_dps.T
        samples[_AFTER_NAN, 0] = self._after_nan
        given = samples[_ACC if gyr_dps is None else _MOTION]
        if given.min() > -_ABSURD and given.max() < _ABSURD:
            self._after_nan = False
            return samples
        sane = np.abs(samples[_MOTION]) < _ABSURD
        no_gyro, no_acc = ~(sane[3] & sane[4] & sane[5]), ~(sane[0] & sane[1] & sane[2])
        samples[_GYR, no_gyro] = 0
        samples[_NO_GYRO, no_gyro] = 1
        samples[_AFTER_NAN, 1:] = no_acc[:-1]
        self._after_nan = bool(no_acc[-1])
        return samples[:, ~no_acc]

    def _extend(self, fresh: Floats) -> Frames | None:
        if self._tail.size and (step_s := fresh[_TIME, 0] - self._tail[_TIME, -1]) > MAX_BRIDGE_S:
            self._restart(self._gap_s + float(step_s))
        if not self._tail.size:
            self._origin_s = float(fresh[_TIME, 0])
        samples = self._tail = np.concatenate([self._tail, fresh], axis=1)
        times = samples[_TIME]
        edges_s = self._edges_until(float(times[-1]))
        if len(edges_s) < 2:
            return None

        steps_s = times[1:] - times[:-1]
        # The step in which each edge lies; an edge that falls on a sample belongs to the step before.
        step = np.maximum(times.searchsorted(edges_s) - 1, 0)
        motion = samples[_ACC if samples[_NO_GYRO].all() else _MOTION]
        area = self._running_area(motion, steps_s)
        means = np.full((6, len(step) - 1), np.nan)
        sums = _frame_sums(motion, area, step, edges_s - times[step], steps_s[step])
        np.divide(sums, 2 * self._period_s, out=means[: len(motion)])
        faults = _frame_faults(self._step_faults(samples, motion, steps_s), step)
        if faults.any():
            means[_GYR, faults >= _BLIND] = np.nan
            faults &= _BLIND - 1

        keep = max(int(step[-1]) - _USUAL_STEPS, 0)
        self._tail, self._tail_area[: len(area)] = samples[:, keep:].copy(), area[:, keep]
        self._frames_made += len(faults)
        gap_s, self._gap_s = self._gap_s, 0.0
        middles_s = edges_s[:-1] + self._period_s / 2
        return Frames(middles_s, times[step[1:] + 1], means[_ACC].T, means[_GYR].T, faults, gap_s)

    def _edges_until(self, last_s: float) -> Floats:
        beyond = int((last_s - self._origin_s) / self._period_s) + 2
        edges_s = self._origin_s + np.arange(self._frames_made, beyond) * self._period_s
        return edges_s[: edges_s.searchsorted(last_s, side="right")]

    def _running_area(self, motion: Floats, steps_s: Floats) -> Floats:
        """Twice the integral up to each sample, summed in one order from the start of the stretch."""
        area = np.empty(motion.shape)
        area[:, 0] = self._tail_area[: len(area)]
        np.add(motion[:, 1:], motion[:, :-1], out=area[:, 1:])
        area[:, 1:] *= steps_s
        return area.cumsum(axis=1, out=area)

    def _step_faults(self, samples: Floats, motion: Floats, steps_s: Floats) -> Faults:
        faults = np.zeros(len(steps_s), np.uint8)
        if (long := np.flatnonzero(steps_s > _MIN_LOSS_S)).size:
            times, before = samples[_TIME], np.minimum(long, _USUAL_STEPS)
            usual_s = (times[long] - times[long - before]) / np.maximum(before, 1)
            usual_s[before == 0] = _LONGEST_USUAL_STEP_S
            faults[long[steps_s[long] > _LOSS_RATIO * usual_s]] = GAP
        if samples[_AFTER_NAN].any():
            faults[samples[_AFTER_NAN, 1:] > 0] = NAN
        if len(motion) > 3 and samples[_NO_GYRO].any():
            blind_ends = samples[_NO_GYRO, 1:] + samples[_NO_GYRO, :-1]
            faults[blind_ends > 0] |= _BLIND
            faults[blind_ends == 1] |= NAN
        faults[self._rails.touched(motion)] |= SATURATED
        return faults


def _frame_sums(
    motion: Floats, area: Floats, step: NDArray[np.intp], into_s: Floats, length_s: Floats
) -> Floats:
    """Twice the integral between each pair of edges, which lie `into_s` into their steps."""
    late = into_s * into_s / length_s
    at_edges = area.take(step, axis=1)
    at_edges += motion.take(step, axis=1) * (2 * into_s - late)
    at_edges += motion.take(step + 1, axis=1) * late
    return at_edges[:, 1:] - at_edges[:, :-1]


def _frame_faults(step_faults: Faults, step: NDArray[np.intp]) -> Faults:
    """The faults of every step that a frame touches."""
    if not step_faults.any():
        return np.zeros(len(step) - 1, np.uint8)
    faults: Faults = np.bitwise_or.reduceat(step_faults, step)[:-1] | step_faults[step[1:]]
    return faults
