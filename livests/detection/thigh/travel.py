"""Running figures, frame by frame, on how the thigh moves away from a pose."""

import math
from collections import deque
from typing import Final

from livests.detection.thigh.geometry import Direction, angle_deg
from livests.detection.thigh.sweep import BRISK_DPS, STOPPED_SHARE
from livests.detection.thigh.tilt import DELAY_S

# Breathing and sway stay inside this; the slowest rise leaves it in a quarter of a second.
_STILL_DEG: Final = 2.0
_NEAR_DEG: Final = 3.0
_REVERSAL_DEG: Final = 8.0
# A slow rise creeps through its last two degrees; the count does not wait for them.
_SLOWED_SHARE: Final = 0.25
_TURNING_S: Final = 0.2
_MAX_UNSEEN_DEG: Final = 12.0

# In frames of test mode, at 50 Hz.
_RATE_TICKS: Final = 4
_DELAY_TICKS: Final = 6
_AXIS_MEMORY: Final = 0.97


class Stillness:
    """How long the thigh has kept one direction."""

    def __init__(self, time_s: float, up: Direction) -> None:
        self._anchor, self._since_s = up, time_s
        self.duration_s = 0.0

    def update(self, time_s: float, up: Direction) -> None:
        if angle_deg(up, self._anchor) > _STILL_DEG:
            self._anchor, self._since_s = up, time_s
        self.duration_s = time_s - self._since_s


class _Spin:
    """The gyroscope's rate about the axis on which the thigh has lately been turning."""

    def __init__(self) -> None:
        self._axis = (0.0, 0.0, 0.0)
        self._recent_dps: deque[float] = deque([0.0] * _DELAY_TICKS, maxlen=_DELAY_TICKS)
        self.rate_dps = self.peak_dps = 0.0

    def update(self, gyr_dps: Direction) -> None:
        x, y, z = gyr_dps
        if math.isnan(x):
            self.peak_dps = 0.0
            return
        a, b, c = self._axis
        self._axis = a, b, c = _AXIS_MEMORY * a + x, _AXIS_MEMORY * b + y, _AXIS_MEMORY * c + z
        self._recent_dps.append((a * x + b * y + c * z) / (math.hypot(a, b, c) + 1e-9))
        self.rate_dps = (self._recent_dps[-1] + self._recent_dps[-2]) / 2
        if self.rate_dps > self.peak_dps:
            self.peak_dps = self.rate_dps

    @property
    def unseen_deg(self) -> float:
        """The turn that the delayed tilt has yet to show."""
        return max(sum(self._recent_dps), 0.0) * DELAY_S / _DELAY_TICKS


class Travel:
    """The thigh's excursion from `origin` since it was last there."""

    def __init__(self, origin: Direction, time_s: float) -> None:
        self.origin = origin
        self.angle_deg = 0.0
        self.left_s = time_s
        """When it was last at the origin."""
        self.furthest = origin
        self.furthest_deg = 0.0
        self.furthest_frame = 0
        self._recent: deque[tuple[float, float]] = deque(maxlen=_RATE_TICKS)
        self._peak_dps = self._stopped_s = 0.0
        self._moved_s = time_s
        self._spin = _Spin()

    def update(self, frame: int, time_s: float, up: Direction, gyr_dps: Direction | None) -> None:
        self.angle_deg = angle = angle_deg(up, self.origin)
        if self._recent:
            then_s, then_deg = self._recent[0]
            rate_dps = (angle - then_deg) / (time_s - then_s)
            if rate_dps >= _SLOWED_SHARE * self._peak_dps:
                self._moved_s, self._peak_dps = time_s, max(self._peak_dps, rate_dps)
            self._stopped_s = time_s - self._moved_s
        self._recent.append((time_s, angle))
        if angle < _NEAR_DEG:
            self.left_s = time_s
        if angle > self.furthest_deg:
            self.furthest, self.furthest_deg, self.furthest_frame = up, angle, frame
        if gyr_dps is not None:
            self._spin.update(gyr_dps)

    def forget_peak(self) -> None:
        """The excursion came to nothing: judge the next by itself."""
        self.furthest_deg = self._peak_dps = self._spin.peak_dps = 0.0

    @property
    def reach_deg(self) -> float:
        """The furthest angle, with what the gyroscope knows to be coming."""
        if self._spin.peak_dps < BRISK_DPS:
            return self.furthest_deg
        return max(self.furthest_deg, self.angle_deg + min(self._spin.unseen_deg, _MAX_UNSEEN_DEG))

    @property
    def stopped(self) -> bool:
        if self._spin.peak_dps < BRISK_DPS:
            return self._stopped_s > 0
        # The gyroscope knows first, unless the person goes on to turn about the vertical.
        return self._spin.rate_dps < STOPPED_SHARE * self._spin.peak_dps or self._stopped_s > _TURNING_S

    @property
    def reversed(self) -> bool:
        return self.angle_deg < self.furthest_deg - _REVERSAL_DEG
