"""Give every sample a time on the host's clock, where the markers are.

Spacing comes from the sensor's stamps, or from counting where it has none (`sensor_time`); never from
arrival times, which come in bursts. Those only say where the sensor's time lies on the host's (`placer`).
"""

import math

from firmware_protocols.types import Frame, Stamp
from livests.acquisition.offset import Tracking
from livests.acquisition.placer import Placer, Timed
from livests.acquisition.sensor_time import Counter, Spacing, Unwrapper

# Crystals differ by 200 ppm at most. The stretch limit keeps a growing backlog from slowing time.
_STAMPED = Tracking(
    window_s=20.0,
    settle_s=2.0,
    max_stretch=0.001,
    max_squeeze=0.1,
    doubt_after_s=math.inf,
    keep_within_s=0.3,
    stale_after_s=20.0,
)
# Counting must also absorb a rate some per cent off, and single packets that are lost unseen.
_COUNTED = Tracking(
    window_s=1.0,
    settle_s=0.4,
    max_stretch=0.2,
    max_squeeze=0.2,
    doubt_after_s=0.15,
    keep_within_s=0.15,
    stale_after_s=math.inf,
)
# A DOT reports a click up to 2.4 s after the press; the lower bound allows for an offset still settling.
_PRESS_AGE_S = (-0.3, 5.0)
_STREAMS = (True, False)  # with the acceleration, and a gyroscope's own


class SampleClock:
    """The clock of one sensor, across all its connections."""

    def __init__(self, nominal_hz: float) -> None:
        self._unwrapper: Unwrapper | None = None
        self._spacings = {stream: Spacing(nominal_hz) for stream in _STREAMS}
        self._stamped = Placer(_STAMPED)
        self._counters = {stream: Counter(nominal_hz) for stream in _STREAMS}
        self._counted = {stream: Placer(_COUNTED, self._counters[stream].learn) for stream in _STREAMS}

    def add(self, frame: Frame, at_s: float) -> list[Timed]:
        """The frames that can be placed now. Times rise strictly within each stream."""
        if frame.stamp is not None:
            return self._add_stamped(frame, frame.stamp, at_s)
        stream = frame.has_acceleration
        return self._counted[stream].add(self._counters[stream].arrival(frame, at_s))

    def interrupt(self) -> list[Timed]:
        """The connection has ended: place what is still held."""
        return [timed for placer in (self._stamped, *self._counted.values()) for timed in placer.interrupt()]

    def moment_s(self, stamp: Stamp | None, at_s: float) -> float:
        """When a button was pressed: by its stamp if that is plausible, else on arrival."""
        if stamp is None or self._unwrapper is None or self._stamped.offset_s is None:
            return at_s
        pressed_s = self._unwrapper.peek(stamp, at_s) + self._stamped.offset_s
        return min(pressed_s, at_s) if _PRESS_AGE_S[0] < at_s - pressed_s < _PRESS_AGE_S[1] else at_s

    def _add_stamped(self, frame: Frame, stamp: Stamp, at_s: float) -> list[Timed]:
        self._unwrapper = self._unwrapper or Unwrapper(stamp, at_s)
        stamp_s, spacing = self._unwrapper.advance(stamp, at_s), self._spacings[frame.has_acceleration]
        if stamp_s == spacing.last_stamp_s:
            return []  # sent twice
        placed = []
        if spacing.last_stamp_s is not None and stamp_s < spacing.last_stamp_s:  # the clock has restarted
            placed = self._stamped.interrupt()
            for each in self._spacings.values():
                each.last_stamp_s = None
        return placed + self._stamped.add(spacing.arrival(frame, stamp_s, at_s))
