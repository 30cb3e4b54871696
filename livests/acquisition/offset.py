"""Follow the offset between a sensor's clock and the host's.

A packet can be late but never early, so the smallest recent (arrival - sensor time) is the offset plus the
constant radio delay. The offset in use glides towards that, so that time never jumps or runs backwards.
"""

from collections import deque
from dataclasses import dataclass


@dataclass(frozen=True)
class Tracking:
    window_s: float
    """How far back the smallest delay is sought."""
    settle_s: float
    """The time constant of the glide."""
    max_stretch: float
    max_squeeze: float
    """Limits of the glide, as shares of the time that passes."""
    doubt_after_s: float
    """A frame this late may mean that samples were lost unseen."""
    keep_within_s: float
    """After a doubt, the offset is kept if the promptest frame was no later than this..."""
    stale_after_s: float
    """...and if frames were last placed no longer ago than this."""


class Offset:
    def __init__(self, tracking: Tracking, value_s: float) -> None:
        self._tracking = tracking
        self.value_s = value_s
        self._lows: deque[tuple[float, float]] = deque()  # (arrival, offset seen), both rising

    def follow(self, at_s: float, seen_s: float, elapsed_s: float) -> float:
        """Take in one packet, which moved the sensor's time on by `elapsed_s`. Returns the change."""
        tracking, lows = self._tracking, self._lows
        while lows and lows[-1][1] >= seen_s:
            lows.pop()
        lows.append((at_s, seen_s))
        while lows[0][0] < at_s - tracking.window_s:
            lows.popleft()
        wanted_s = (lows[0][1] - self.value_s) * min(elapsed_s / tracking.settle_s, 1.0)
        change_s = max(-tracking.max_squeeze * elapsed_s, min(wanted_s, tracking.max_stretch * elapsed_s))
        self.value_s += change_s
        return change_s
