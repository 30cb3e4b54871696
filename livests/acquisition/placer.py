"""Move frames from a sensor's clock to the host's.

Frames are placed as they come while they fit the known offset. When one does not, they are held until
later ones show whether they were only delayed, or whether the offset has changed.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from firmware_protocols.types import Floats, Frame
from livests.acquisition.offset import Offset, Tracking
from livests.acquisition.sensor_time import Arrival

_HOLD_S = 0.5  # longer than a radio stall, so that one held frame came without delay
_LONGEST_HOLD_S = 10.0
_DRAINING_S = 0.05  # a frame this much prompter than the ones before shows a backlog that is still clearing
_PROMPT_S = 0.1  # in a real WitMotion log, notifications came mostly 30 or 60 ms apart
_EARLY_S = 0.3  # the offset may have been taken during a stall, and those last up to 0.25 s
# Times that prove this far wrong are followed by a gap long enough to invalidate a trial.
_WRONG_S, _DOUBT_S = 0.2, 0.5
_STEEPEST_RAMP = 0.3
_ROUNDING_SAMPLES = 2


@dataclass(frozen=True, slots=True)
class Timed:
    frame: Frame
    time_s: Floats
    period_s: float
    lost: int
    """Samples missing just before this frame."""
    at_s: float
    """When it arrived."""


class Placer:
    """One offset, for all the streams that share a clock. Times rise strictly within each stream."""

    def __init__(
        self, tracking: Tracking, on_glide: Callable[[float], object] = lambda glide_s: None
    ) -> None:
        self._tracking, self._on_glide = tracking, on_glide
        self._offset: Offset | None = None
        self._in_doubt = True
        self._held: list[Arrival] = []
        self._benchmark: Arrival | None = None  # the held frame that later ones have not clearly beaten
        self._newest_s = self._placed_at_s = 0.0
        self._last: dict[bool, tuple[float, float]] = {}  # by stream: its last time, and the offset used
        self._resume_s = -np.inf

    @property
    def offset_s(self) -> float | None:
        """The host's time less the sensor's."""
        return None if self._offset is None else self._offset.value_s

    def add(self, arrival: Arrival) -> list[Timed]:
        if not self._in_doubt and self._fits(arrival.offset_s, self._tracking.doubt_after_s):
            return self._place(arrival, glide=True)
        self._in_doubt = True
        self._held.append(arrival)
        if self._benchmark is None or arrival.offset_s < self._benchmark.offset_s - _DRAINING_S:
            self._benchmark = arrival
        settled = (
            (self._is_fresh(arrival) and self._fits(arrival.offset_s, _PROMPT_S))
            or arrival.at_s - self._benchmark.at_s >= _HOLD_S
            or arrival.at_s - self._held[0].at_s >= _LONGEST_HOLD_S
        )
        return self._release() if settled else []

    def interrupt(self) -> list[Timed]:
        """Give up what is held, and doubt the offset."""
        placed = self._release()
        self._in_doubt = True
        return placed

    def _fits(self, offset_s: float, late_s: float) -> bool:
        return self._offset is not None and -_EARLY_S <= offset_s - self._offset.value_s <= late_s

    def _is_fresh(self, arrival: Arrival) -> bool:
        return arrival.at_s - self._placed_at_s < self._tracking.stale_after_s

    def _release(self) -> list[Timed]:
        held, self._held, self._benchmark, self._in_doubt = self._held, [], None, False
        if not held:
            return []
        lowest_s = min(arrival.offset_s for arrival in held)
        if not (self._is_fresh(held[0]) and self._fits(lowest_s, self._tracking.keep_within_s)):
            self._anchor(lowest_s, held[0])
        return [timed for arrival in held for timed in self._place(arrival, glide=False)]

    def _anchor(self, offset_s: float, first: Arrival) -> None:
        self._offset = Offset(self._tracking, offset_s)
        self._last = {stream: (last_s, offset_s) for stream, (last_s, _) in self._last.items()}
        last = self._last.get(first.frame.has_acceleration)
        if last and first.sensor_s[0] + offset_s < last[0] - _WRONG_S:
            self._resume_s = last[0] + _DOUBT_S

    def _place(self, arrival: Arrival, *, glide: bool) -> list[Timed]:
        offset_s, stream = self._follow(arrival, glide=glide), arrival.frame.has_acceleration
        last_s, earlier_offset_s = self._last.get(stream, (-np.inf, offset_s))
        time_s = _ramped(arrival, earlier_offset_s, offset_s)
        stale = int(time_s.searchsorted(max(last_s + arrival.period_s / 10, self._resume_s)))
        if stale == len(time_s):
            return []
        missing = round((time_s[stale] - last_s) / arrival.period_s) - 1 if stream in self._last else 0
        lost = missing if missing > (_ROUNDING_SAMPLES if arrival.follows_on else 0) else 0
        self._last[stream] = (float(time_s[-1]), offset_s)
        return [
            Timed(_without_first(arrival.frame, stale), time_s[stale:], arrival.period_s, lost, arrival.at_s)
        ]

    def _follow(self, arrival: Arrival, *, glide: bool) -> float:
        assert self._offset is not None
        newest_s = float(arrival.sensor_s[-1])
        elapsed_s = max(newest_s - self._newest_s, 0.0) if glide else 0.0
        self._newest_s = self._newest_s + elapsed_s if glide else newest_s
        self._placed_at_s = arrival.at_s
        self._on_glide(self._offset.follow(arrival.at_s, arrival.offset_s, elapsed_s))
        return self._offset.value_s


def _ramped(arrival: Arrival, from_offset_s: float, to_offset_s: float) -> Floats:
    """Spread a change of offset over the frame, so that no step in time is left between frames."""
    count = len(arrival.sensor_s)
    limit_s = _STEEPEST_RAMP * count * arrival.period_s
    change_s = max(-limit_s, min(to_offset_s - from_offset_s, limit_s))
    return arrival.sensor_s + to_offset_s + np.arange(1 - count, 1, dtype=np.float64) * (change_s / count)


def _without_first(frame: Frame, count: int) -> Frame:
    if not count:
        return frame
    acc, gyr = (None if values is None else values[count:] for values in (frame.acc_ms2, frame.gyr_dps))
    return replace(frame, acc_ms2=acc, gyr_dps=gyr)
