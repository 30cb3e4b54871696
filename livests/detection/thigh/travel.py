"""An excursion of the thigh in test mode, and when it counts as having arrived."""

from collections import deque
from typing import Final

from livests.detection.thigh.geometry import Direction, angle_deg
from livests.detection.thigh.running import RATE_HZ, Spin

# The further from its goal the thigh stops, the surer we must be that it will not go on.
# Repetitions in the BENCH tests end up to 14° short.
ARRIVED_DEG: Final = 15.0
NEARLY_DEG: Final = 25.0
NEARLY_STILL_S: Final = 2.0

_NEAR_DEG: Final = 3.0
_REVERSAL_DEG: Final = 8.0
# A slow rise creeps through its last few degrees; the count does not wait for them.
# In a very slow one they take too long to leave out.
_SLOWED_SHARE: Final = 0.4
_VERY_SLOW_DPS: Final = 45.0
_RATE_FRAMES: Final = round(0.08 * RATE_HZ)
# Accelerations throw the tilt out by up to this much, but not for a fifth of a second (BENCH).
_THROWN_DEG: Final = 20.0
_HELD_FRAMES: Final = round(0.2 * RATE_HZ) + 1
_TURNING_S: Final = 0.2
_WHOLE_SPIN_SHARE: Final = 0.6


def _slowed_dps(peak_dps: float) -> float:
    return _SLOWED_SHARE * peak_dps * min(peak_dps / _VERY_SLOW_DPS, 1.0)


class Travel:
    """The thigh's excursion from `origin` since it was last there."""

    def __init__(self, origin: Direction, time_s: float) -> None:
        self.origin = self.furthest = origin
        self.held = origin
        """The furthest direction that the tilt kept for a fifth of a second."""
        self.angle_deg = self.furthest_deg = self.held_deg = 0.0
        self.furthest_frame = 0
        self.left_s = time_s
        """When it was last at the origin."""
        self._moved_s = self._time_s = time_s
        self._recent: deque[tuple[float, float, Direction]] = deque(maxlen=_HELD_FRAMES)
        self._peak_dps = self._spun_deg = 0.0
        self._spinning = False

    def update(self, frame: int, time_s: float, up: Direction) -> None:
        self.angle_deg = angle = angle_deg(up, self.origin)
        self._time_s = time_s
        self._recent.append((angle, time_s, up))
        if len(self._recent) > _RATE_FRAMES:
            then_deg, then_s, _ = self._recent[-1 - _RATE_FRAMES]
            rate_dps = (angle - then_deg) / (time_s - then_s)
            if rate_dps >= _slowed_dps(self._peak_dps):
                self._moved_s, self._peak_dps = time_s, max(self._peak_dps, rate_dps)
        if angle < _NEAR_DEG:
            self.left_s = time_s
        if angle > self.furthest_deg:
            self.furthest, self.furthest_deg, self.furthest_frame = up, angle, frame
        if angle > self.held_deg and (least := min(self._recent))[0] > self.held_deg:
            self.held_deg, _, self.held = least

    def feel(self, spin: Spin) -> None:
        """Take in the gyroscope, which knows of a brisk turn's size and end before the tilt does."""
        self._spinning = spin.brisk
        if spin.brisk and self.angle_deg > _THROWN_DEG and not self.reversed:
            self._spun_deg = max(self._spun_deg, spin.angle_deg)

    def forget_peak(self) -> None:
        """The excursion came to nothing: judge the next by itself."""
        self.furthest_deg = self.held_deg = self._peak_dps = self._spun_deg = 0.0

    @property
    def reversed(self) -> bool:
        return self.angle_deg < self.held_deg - _REVERSAL_DEG

    def arrived(self, goal_deg: float, still_s: float) -> bool:
        """Whether the excursion is over and came close enough to this angle."""
        reach_deg = max(self.held_deg, min(self._spun_deg, self.furthest_deg + _THROWN_DEG))
        if reach_deg >= goal_deg - ARRIVED_DEG:
            return self._stopped()
        if self.reversed:
            # Turning back throws the tilt outwards, so a gyroscope that saw the whole way knows better.
            whole = self._spun_deg > _WHOLE_SPIN_SHARE * self.held_deg
            return (self._spun_deg if whole else self.held_deg) >= goal_deg - NEARLY_DEG
        return self.held_deg >= goal_deg - NEARLY_DEG and still_s >= NEARLY_STILL_S

    def _stopped(self) -> bool:
        stopped_s = self._time_s - self._moved_s
        if self._spinning:
            return stopped_s > _TURNING_S  # The person may go on to turn about the vertical.
        return stopped_s > 0 or self._spun_deg > 0.9 * self.angle_deg
