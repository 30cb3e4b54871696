"""Finds the ends of a turn of the thigh, once a state machine has decided that there was one."""

from dataclasses import dataclass, replace
from typing import Final, Self

import numpy as np

from livests.detection.frames import GAP, NAN, Floats
from livests.detection.thigh import history as h
from livests.detection.thigh.geometry import Direction, angle_deg, dot, norm, progress_deg, unit
from livests.detection.thigh.tilt import DELAY_S

LONGEST_S: Final = 14.0
"""How far back a sweep is looked for: a rise of 10 s, and time to be sure of it."""
STOPPED_SHARE: Final = 0.15
"""The thigh has stopped when it turns at less than this share of its peak rate."""
BRISK_DPS: Final = 50.0
"""Above this the movement disturbs the tilt, and the gyroscope's bias no longer matters."""

# The core of a sweep lies between these shares of its angle, clear of fidgeting and of the first step.
_CORE: Final = (0.15, 0.85)
# Outside these ratios to the tilt, the gyroscope is faulty or also saw the person turn round.
_AGREEMENT: Final = (0.7, 1.5)
# The thigh turns this far while the flesh on the seat unloads or takes the weight (BENCH force plate).
_SEAT_OFF_DEG: Final = 3.0
_SEAT_ON_DEG: Final = 9.0
# The trunk's lean stirs the thigh about half a second before seat-off, at a few deg/s (BENCH).
_STIR_DPS: Final = 4.0
_STIR_BEFORE_S: Final = 0.7
_STIR_PAUSE_S: Final = 0.12
# The tilt filter alone spreads a jump over 0.15 s.
_MIN_CORE_S: Final = 0.19
_MIN_SEEN_SHARE: Final = 0.25


@dataclass(frozen=True, slots=True)
class Sweep:
    """A turn of the thigh within some rows of the history. Positions count from the first of them."""

    rows: Floats
    first_frame: int
    rate_hz: float
    progress_deg: Floats
    """The angle turned at each position. From the tilt, it lacks the newest few."""
    core: tuple[int, int]
    first: int
    last: int
    peak_dps: float | None = None
    """Only from a gyroscope that saw the whole core."""

    @classmethod
    def find(
        cls, history: h.History, first: int, last: int, origin: Direction, goal: Direction
    ) -> Self | None:
        """The latest turn from near `origin` to near `goal` between two frames, if one was really seen."""
        rows, rate_hz, delay = history.between(first, last), history.rate_hz, history.frames(DELAY_S)
        if len(rows) < 2 * delay + 2:
            return None
        progress = progress_deg(rows[delay:, h.UP], origin, goal)
        core = _core(progress, angle_deg(origin, goal))
        if core is None or not _witnessed(rows[core[0] : core[1] + 1], rate_hz):
            return None
        sweep = cls(rows, last + 1 - len(rows), rate_hz, progress, core, *_ends(progress, core, rate_hz))
        return sweep._with_gyroscope()

    def _with_gyroscope(self) -> Self:
        gyr = self.rows[:, h.GYR] - self._gyro_bias_dps()
        if np.isnan(gyr[self.first : self.last + 1]).any():
            return self
        core = slice(self.core[0], self.core[1] + 1)
        rate_dps = np.nan_to_num(dot(gyr, unit(gyr[core].sum(axis=0))))
        progress = (rate_dps.cumsum() - rate_dps / 2) / self.rate_hz
        middle = sum(self.core) // 2
        first, last = _ends(progress, self._gyro_core(progress, middle), self.rate_hz)
        if (
            not _AGREEMENT[0] * self.angle_deg
            < progress[last] - progress[first]
            < _AGREEMENT[1] * self.angle_deg
        ):
            return self
        peak_dps = float(np.gradient(progress)[first : last + 1].max()) * self.rate_hz
        timed = self if peak_dps < BRISK_DPS else replace(self, progress_deg=progress, first=first, last=last)
        return timed if self.rows[core, h.FAULTS].any() else replace(timed, peak_dps=peak_dps)

    def _gyro_core(self, progress_deg: Floats, middle: int) -> tuple[int, int]:
        """The tilt's core, less any ends in which the thigh was not turning forward."""
        turning = (
            np.flatnonzero(np.gradient(progress_deg)[self.core[0] : self.core[1] + 1] > 0) + self.core[0]
        )
        return int(turning.min(initial=middle)), int(turning.max(initial=middle))

    def _before(self) -> slice:
        return slice(max(self.first - round(2 * _STIR_BEFORE_S * self.rate_hz), 0), self.first + 1)

    def _gyro_bias_dps(self) -> Floats:
        """The gyroscope's reading before the sweep, if the thigh was then mostly at rest."""
        gyr = self.rows[self._before(), h.GYR]
        middle = np.sort(gyr, axis=0)[len(gyr) // 2]
        resting = np.count_nonzero(norm(gyr - middle) < _STIR_DPS / 2) > max(len(gyr) / 2, 0.3 * self.rate_hz)
        return middle if resting else np.zeros(3)

    @property
    def angle_deg(self) -> float:
        return float(self.progress_deg[self.last] - self.progress_deg[self.first])

    @property
    def start_s(self) -> float:
        return float(self.rows[self.first, h.TIME])

    @property
    def end_s(self) -> float:
        return float(self.rows[self.last, h.TIME])

    @property
    def seat_off_s(self) -> float:
        """When the thigh had turned far enough to unload the seat."""
        return self._passing_s(self.progress_deg[self.first] + _SEAT_OFF_DEG)

    @property
    def seat_on_s(self) -> float:
        """When the thigh came close enough to its resting angle to load the seat."""
        return self._passing_s(self.progress_deg[self.last] - _SEAT_ON_DEG)

    def _passing_s(self, level_deg: float) -> float:
        span = slice(self.first, self.last + 1)
        return float(
            np.interp(level_deg, np.maximum.accumulate(self.progress_deg[span]), self.rows[span, h.TIME])
        )

    @property
    def stir_s(self) -> float:
        """When the movement that runs into the sweep began."""
        rows = self.rows[self._before()]
        speed_dps = norm(rows[:, h.GYR] - self._gyro_bias_dps())
        if np.isnan(speed_dps).any():
            up = self.rows[round(DELAY_S * self.rate_hz) :, h.UP]
            speed_dps = np.degrees(norm(np.gradient(up, axis=0)))[self._before()] * self.rate_hz
        # Between fast repetitions the thigh is never still, so quiet is judged against the quietest.
        moving = speed_dps > max(_STIR_DPS, 2 * np.sort(speed_dps)[len(speed_dps) // 4])
        start, pause = len(speed_dps) - 1, round(_STIR_PAUSE_S * self.rate_hz)
        for position in range(start, max(start - round(_STIR_BEFORE_S * self.rate_hz), 0) - 1, -1):
            if moving[position] and start - position <= pause:
                start = position
        return float(rows[start, h.TIME])

    @property
    def height_change_m(self) -> float:
        """A rough figure, good for its sign: the magnitude less its mean, integrated from rest to rest."""
        margin = round(0.2 * self.rate_hz)
        size_ms2 = norm(self.rows[max(self.first - margin, 0) : self.last + margin + 1, h.ACC])
        return float((size_ms2 - size_ms2.mean()).cumsum().sum()) / self.rate_hz**2


def _core(progress_deg: Floats, goal_deg: float) -> tuple[int, int] | None:
    low_deg = max(float(progress_deg.min()), 0.0)
    leaving, arriving = (low_deg + share * (goal_deg - low_deg) for share in _CORE)
    arrived = np.flatnonzero(progress_deg >= arriving)
    left = np.flatnonzero(progress_deg[: arrived[-1]] <= leaving) if len(arrived) else arrived
    return (int(left[-1]), int(arrived[arrived > left[-1]][0])) if len(left) else None


def _witnessed(core_rows: Floats, rate_hz: float) -> bool:
    """False for a jump in the signal, or a turn that lies almost wholly in lost samples."""
    seen = core_rows[:, h.FAULTS].astype(np.uint8) & (GAP | NAN) == 0
    return len(seen) - 1 >= _MIN_CORE_S * rate_hz and bool(seen.mean() >= _MIN_SEEN_SHARE)


def _ends(progress_deg: Floats, core: tuple[int, int], rate_hz: float) -> tuple[int, int]:
    """The nearest positions outside the core at which the thigh had stopped."""
    position, reach = np.arange(len(progress_deg)), round(0.04 * rate_hz)
    early, late = np.maximum(position - reach, 0), np.minimum(position + reach, position[-1])
    step = (progress_deg[late] - progress_deg[early]) / (late - early)
    stopped = np.flatnonzero(step < STOPPED_SHARE * step[core[0] : core[1] + 1].max())
    return int(stopped[stopped <= core[0]].max(initial=0)), int(
        stopped[stopped >= core[1]].min(initial=position[-1])
    )
