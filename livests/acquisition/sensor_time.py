"""When each sample was taken, on the sensor's own clock: by its stamps, or by counting where it has none."""

from dataclasses import dataclass

import numpy as np

from firmware_protocols.types import Floats, Frame, Stamp

_RATE_SETTLE_S = 6.0
_RATE_TOLERANCE = 0.12  # real rates were seen 4 % off; one lost frame adds 28 % or more
_PERIOD_SHARES = (0.85, 1.25)  # of the nominal period; the upper one also absorbs packets lost unseen


@dataclass(frozen=True, slots=True)
class Arrival:
    frame: Frame
    at_s: float
    """On the host's clock."""
    sensor_s: Floats
    period_s: float
    follows_on: bool
    """Whether its stamp shows that no frame was lost before it."""

    @property
    def offset_s(self) -> float:
        return self.at_s - float(self.sensor_s[-1])


class _Period:
    def __init__(self, nominal_hz: float) -> None:
        self._limits_s = [share / nominal_hz for share in _PERIOD_SHARES]
        self.period_s = 1 / nominal_hz

    def _adopt(self, period_s: float) -> None:
        self.period_s = min(max(period_s, self._limits_s[0]), self._limits_s[1])


class Counter(_Period):
    """One stream with no stamps."""

    _counted_s = 0.0

    def arrival(self, frame: Frame, at_s: float) -> Arrival:
        sensor_s = self._counted_s + np.arange(1, len(frame) + 1) * self.period_s
        self._counted_s = float(sensor_s[-1])
        return Arrival(frame, at_s, sensor_s, self.period_s, follows_on=False)

    def learn(self, glide_s: float) -> None:
        """An offset that keeps growing means that the period is longer than was thought."""
        self._adopt(self.period_s * (1 + glide_s / _RATE_SETTLE_S))


class Spacing(_Period):
    """One stamped stream. Its period is measured between frames that follow each other."""

    last_stamp_s: float | None = None
    _last_count = 0
    _measured_s = 0.0

    def arrival(self, frame: Frame, stamp_s: float, at_s: float) -> Arrival:
        count, follows_on, step_s = len(frame), False, self.period_s
        if self.last_stamp_s is not None:
            span_s = stamp_s - self.last_stamp_s
            spanned = count if frame.stamped == "last" else self._last_count
            expected_s = spanned * self.period_s
            # The millisecond is the coarsest stamp's rounding.
            follows_on = expected_s / 2 < span_s < expected_s * (1 + _RATE_TOLERANCE) + 0.001
            if follows_on:
                self._measured_s = min(self._measured_s + expected_s, _RATE_SETTLE_S)
                weight = min(expected_s / self._measured_s, 1.0)
                self._adopt(self.period_s + (span_s / spanned - self.period_s) * weight)
                step_s = span_s / count if frame.stamped == "last" else self.period_s
        self.last_stamp_s, self._last_count = stamp_s, count
        first = 1 - count if frame.stamped == "last" else 0
        sensor_s = stamp_s + np.arange(first, first + count) * step_s
        return Arrival(frame, at_s, sensor_s, self.period_s, follows_on)


class Unwrapper:
    """Stamps as seconds since the first. The host's clock tells how often the sensor's has wrapped."""

    def __init__(self, first: Stamp, at_s: float) -> None:
        self._latest, self._latest_at_s, self._ticks = first, at_s, 0

    def advance(self, stamp: Stamp, at_s: float) -> float:
        self._ticks = self._unwrapped(stamp, at_s)
        self._latest, self._latest_at_s = stamp, at_s
        return self._ticks / stamp.ticks_per_s

    def peek(self, stamp: Stamp, at_s: float) -> float:
        """For a stamp that is no frame's, such as a button's. It may be in other units."""
        return self._unwrapped(stamp, at_s) / self._latest.ticks_per_s

    def _unwrapped(self, stamp: Stamp, at_s: float) -> int:
        latest = self._latest
        step = stamp.ticks * latest.ticks_per_s // stamp.ticks_per_s - latest.ticks
        if latest.wrap_ticks:
            expected = round((at_s - self._latest_at_s) * latest.ticks_per_s)
            step += latest.wrap_ticks * ((expected - step + latest.wrap_ticks // 2) // latest.wrap_ticks)
        return self._ticks + step
