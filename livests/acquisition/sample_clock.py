"""Give every sample a time on the host's clock, where the markers are.

Spacing comes from the sensor's stamps, or from counting where it has none; never from arrival times, which
come in bursts. Arrival times only say where the sensor's time lies on the host's (see `offset`).
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from firmware_protocols.types import Floats, Frame, Stamp
from livests.acquisition.offset import Offset, Tracking

# Crystals differ by 200 ppm at most. The stretch limit keeps a growing backlog from slowing time.
_STAMPED = Tracking(window_s=20.0, settle_s=10.0, max_stretch=0.001, max_squeeze=0.1)
# Counting must also absorb a rate some per cent off and packets lost unseen.
_COUNTED = Tracking(window_s=1.0, settle_s=0.4, max_stretch=0.2, max_squeeze=0.2)
_RATE_SETTLE_S = 6.0
_RATE_TOLERANCE = 0.12  # real rates were seen 4 % off; one lost frame adds 28 % or more
_HOLD_S = 0.5  # longer than a radio stall, so that one held frame came without delay
_SUSPECT_SILENCE_S = 0.3


@dataclass(frozen=True, slots=True)
class Timed:
    frame: Frame
    time_s: Floats
    period_s: float
    lost: int
    """Samples missing just before this frame."""


@dataclass(frozen=True, slots=True)
class _Arrival:
    frame: Frame
    at_s: float
    sensor_s: Floats
    period_s: float
    follows_on: bool

    @property
    def offset_s(self) -> float:
        return self.at_s - float(self.sensor_s[-1])


class _Placer(ABC):
    """Holds frames for a moment whenever the offset is in doubt, then places each as it comes."""

    def __init__(self, tracking: Tracking, keep_within_s: float) -> None:
        self._tracking, self._keep_within_s = tracking, keep_within_s
        self._offset: Offset | None = None
        self._held: list[_Arrival] | None = []
        self._newest_s: float | None = None
        self._last: dict[bool, tuple[float, float]] = {}  # by stream: its last time, and the offset used

    @abstractmethod
    def add(self, frame: Frame, at_s: float) -> list[Timed]: ...

    def interrupt(self) -> list[Timed]:
        """Give up what is held, and doubt the offset."""
        placed = self._release()
        self._held = []
        return placed

    def _take(self, arrival: _Arrival) -> list[Timed]:
        if self._held is None:
            return self._place(arrival, follow=True)
        self._held.append(arrival)
        return self._release() if arrival.at_s - self._held[0].at_s >= _HOLD_S else []

    def _release(self) -> list[Timed]:
        held, self._held = self._held or [], None
        if held:
            lowest_s = min(arrival.offset_s for arrival in held)
            if self._offset is None or abs(lowest_s - self._offset.value_s) > self._keep_within_s:
                self._offset = Offset(self._tracking, lowest_s)
                self._last = {stream: (last_s, lowest_s) for stream, (last_s, _) in self._last.items()}
        return [timed for arrival in held for timed in self._place(arrival, follow=False)]

    def _place(self, arrival: _Arrival, *, follow: bool) -> list[Timed]:
        assert self._offset is not None
        count, newest_s = len(arrival.frame), float(arrival.sensor_s[-1])
        elapsed_s = 0.0 if self._newest_s is None or not follow else max(newest_s - self._newest_s, 0.0)
        self._newest_s = newest_s if self._newest_s is None or not follow else self._newest_s + elapsed_s
        self._glided(self._offset.follow(arrival.at_s, arrival.offset_s, elapsed_s))
        stream, offset_s = _stream(arrival.frame), self._offset.value_s
        last_s, earlier_offset_s = self._last.get(stream, (None, offset_s))
        ramp = np.arange(1, count + 1) / count
        time_s = arrival.sensor_s + earlier_offset_s + (offset_s - earlier_offset_s) * ramp
        frame, lost = arrival.frame, 0
        if last_s is not None:
            stale = int(np.searchsorted(time_s, last_s + arrival.period_s / 10))
            if stale == count:
                return []
            frame, time_s = _without_first(frame, stale), time_s[stale:]
            missing = round((time_s[0] - last_s) / arrival.period_s) - 1
            lost = 0 if arrival.follows_on and follow else max(missing, 0)
        self._last[stream] = (float(time_s[-1]), offset_s)
        return [Timed(frame, time_s, arrival.period_s, lost)]

    def _glided(self, change_s: float) -> None:  # noqa: B027
        """Told of each change of the offset."""


class _Spacing:
    """The sample period of one stamped stream, measured between frames that follow each other."""

    def __init__(self, nominal_hz: float) -> None:
        self.period_s = 1 / nominal_hz
        self.last_stamp_s: float | None = None
        self._last_count = 0
        self._measured_s = 0.0

    def spread(self, frame: Frame, stamp_s: float) -> tuple[Floats, bool]:
        """The frame's times on the sensor's clock, and whether no frame was lost before it."""
        count, follows_on, step_s = len(frame), False, self.period_s
        if self.last_stamp_s is not None:
            span_s = stamp_s - self.last_stamp_s
            spanned = count if frame.stamped == "last" else self._last_count
            expected_s = spanned * self.period_s
            follows_on = expected_s / 2 < span_s < expected_s * (1 + _RATE_TOLERANCE) + 0.001
            if follows_on:
                self._measured_s = min(self._measured_s + expected_s, _RATE_SETTLE_S)
                self.period_s += (span_s / spanned - self.period_s) * min(expected_s / self._measured_s, 1.0)
                step_s = span_s / count if frame.stamped == "last" else self.period_s
        self.last_stamp_s, self._last_count = stamp_s, count
        first = 1 - count if frame.stamped == "last" else 0
        return stamp_s + np.arange(first, first + count) * step_s, follows_on


class _StampedClock(_Placer):
    """All streams of a sensor share its clock, and so one offset."""

    def __init__(self, nominal_hz: float) -> None:
        super().__init__(_STAMPED, keep_within_s=0.1)
        self._spacings = {stream: _Spacing(nominal_hz) for stream in (True, False)}
        self._latest: tuple[Stamp, int, float] | None = None  # the stamp, its unwrapped ticks, its arrival

    def add(self, frame: Frame, at_s: float) -> list[Timed]:
        assert frame.stamp is not None
        ticks = self._unwrapped(frame.stamp, at_s)
        stamp_s, spacing, placed = ticks / frame.stamp.ticks_per_s, self._spacings[_stream(frame)], []
        if stamp_s == spacing.last_stamp_s:
            return []
        if self._has_jumped(stamp_s, at_s, spacing):
            placed = self.interrupt()
            for each in self._spacings.values():
                each.last_stamp_s = None
        self._latest = (frame.stamp, ticks, at_s)
        sensor_s, follows_on = spacing.spread(frame, stamp_s)
        return placed + self._take(_Arrival(frame, at_s, sensor_s, spacing.period_s, follows_on))

    def host_time_s(self, stamp: Stamp, at_s: float) -> float | None:
        """Where a stamp in other units, such as a button's, lies on the host's clock."""
        if self._latest is None or self._offset is None:
            return None
        model = self._latest[0]
        ticks = stamp.ticks * model.ticks_per_s // stamp.ticks_per_s
        converted = Stamp(ticks, model.ticks_per_s, model.wrap_ticks)
        return self._unwrapped(converted, at_s) / model.ticks_per_s + self._offset.value_s

    def _unwrapped(self, stamp: Stamp, at_s: float) -> int:
        """Ticks since the first stamp. The host's clock tells how often the sensor's wrapped in between."""
        if self._latest is None:
            return 0
        latest, ticks, latest_at_s = self._latest
        step = stamp.ticks - latest.ticks
        if stamp.wrap_ticks:
            step += stamp.wrap_ticks * round(
                ((at_s - latest_at_s) * stamp.ticks_per_s - step) / stamp.wrap_ticks
            )
        return ticks + step

    def _has_jumped(self, stamp_s: float, at_s: float, spacing: _Spacing) -> bool:
        """Whether the stamp is from the past, or from further in the future than any delay explains."""
        if spacing.last_stamp_s is not None and stamp_s < spacing.last_stamp_s:
            return True
        if self._held:
            return abs(at_s - stamp_s - self._held[0].offset_s) > 30.0
        return self._offset is not None and stamp_s + self._offset.value_s > at_s + 1.0


class _CountedClock(_Placer):
    """One stream with no stamps. A short loss cannot be seen; it is spread over the next second."""

    def __init__(self, nominal_hz: float) -> None:
        super().__init__(_COUNTED, keep_within_s=0.2)
        self._nominal_s = self._period_s = 1 / nominal_hz
        self._counted_s = 0.0
        self._last_at_s = 0.0

    def add(self, frame: Frame, at_s: float) -> list[Timed]:
        # Only the frames after a silence can tell whether the rest were held up or lost.
        silent = at_s - self._last_at_s > _SUSPECT_SILENCE_S + len(frame) * self._period_s
        placed = self.interrupt() if silent else []
        sensor_s = self._counted_s + np.arange(1, len(frame) + 1) * self._period_s
        self._counted_s, self._last_at_s = float(sensor_s[-1]), at_s
        return placed + self._take(_Arrival(frame, at_s, sensor_s, self._period_s, True))

    def _glided(self, change_s: float) -> None:
        """An offset that keeps growing means that the period is longer than was thought."""
        period_s = self._period_s * (1 + change_s / _RATE_SETTLE_S)
        self._period_s = min(max(period_s, self._nominal_s * 0.85), self._nominal_s * 1.25)


class SampleClock:
    """The clock of one sensor, across all its connections."""

    def __init__(self, nominal_hz: float) -> None:
        self._stamped = _StampedClock(nominal_hz)
        self._counted = {stream: _CountedClock(nominal_hz) for stream in (True, False)}

    def add(self, frame: Frame, at_s: float) -> list[Timed]:
        """The frames that can be placed now. Times rise strictly within each stream."""
        placer = self._counted[_stream(frame)] if frame.stamp is None else self._stamped
        return placer.add(frame, at_s) if len(frame) else []

    def interrupt(self) -> list[Timed]:
        """The connection has ended: place what is still held."""
        return [timed for placer in (self._stamped, *self._counted.values()) for timed in placer.interrupt()]

    def moment_s(self, stamp: Stamp | None, at_s: float) -> float:
        """When a button was pressed: by its stamp if that is plausible, else on arrival."""
        stamped_s = None if stamp is None else self._stamped.host_time_s(stamp, at_s)
        return min(stamped_s, at_s) if stamped_s is not None and -0.2 < at_s - stamped_s < 5.0 else at_s


def _stream(frame: Frame) -> bool:
    """True for the stream with the acceleration, False for a gyroscope's own."""
    return frame.acc_ms2 is not None


def _without_first(frame: Frame, count: int) -> Frame:
    if not count:
        return frame
    acc, gyr = (None if values is None else values[count:] for values in (frame.acc_ms2, frame.gyr_dps))
    return Frame(acc, gyr)
