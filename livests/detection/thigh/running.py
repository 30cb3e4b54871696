"""What test mode keeps track of from frame to frame: rest, and the gyroscope's present turn."""

import math
from typing import Final

from livests.detection.thigh.geometry import Direction, angle_deg
from livests.detection.thigh.sweep import BRISK_DPS, STOPPED_SHARE

RATE_HZ: Final = 50.0

# Breathing and sway stay inside this; the slowest rise leaves it in a quarter of a second.
_STILL_DEG: Final = 2.0
# Above a cheap gyroscope's bias.
_IDLE_DPS: Final = 10.0


class Stillness:
    """How long the thigh has kept one direction."""

    def __init__(self, time_s: float, up: Direction) -> None:
        self._anchor, self._since_s = up, time_s
        self.duration_s = 0.0

    def update(self, time_s: float, up: Direction) -> None:
        if angle_deg(up, self._anchor) > _STILL_DEG:
            self._anchor, self._since_s = up, time_s
        self.duration_s = time_s - self._since_s


class Spin:
    """The gyroscope's view of the present turn, which lasts until the thigh rests or turns back."""

    def __init__(self) -> None:
        self._turn = (0.0, 0.0, 0.0)
        self._rate_dps = self._peak_dps = 0.0
        self.angle_deg = 0.0
        self.brisk = False
        """The turn is fast, and has not yet slowed to a stop."""

    def update(self, gyr_dps: Direction) -> None:
        x, y, z = gyr_dps
        a, b, c = self._turn
        if not math.hypot(x, y, z) > _IDLE_DPS or a * x + b * y + c * z < 0:
            self._turn, self._rate_dps, self._peak_dps = (0.0, 0.0, 0.0), 0.0, 0.0
            self.angle_deg, self.brisk = 0.0, False
            return
        self._turn = a, b, c = a + x / RATE_HZ, b + y / RATE_HZ, c + z / RATE_HZ
        self.angle_deg = math.hypot(a, b, c)
        self._rate_dps = (a * x + b * y + c * z) / self.angle_deg
        self._peak_dps = max(self._peak_dps, self._rate_dps)
        self.brisk = self._peak_dps >= BRISK_DPS and self._rate_dps >= STOPPED_SHARE * self._peak_dps
