"""Finds the ends of a turn of the thigh, once a state machine has decided that there was one."""

from dataclasses import dataclass, replace
from typing import Final, Self

import numpy as np

from livests.detection.frames import GAP, NAN, Floats
from livests.detection.thigh import history as h
from livests.detection.thigh.geometry import Direction, angle_deg, angles_deg, dot, norm, progress_deg, unit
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
_TILT_STIR_DPS: Final = 8.0  # The tilt also takes every small push for a turn.
_STIR_BEFORE_S: Final = 0.7
_STIR_PAUSE_S: Final = 0.12
_STIR_DEG: Final = 0.15  # what that stir covers in its first 50 ms
_MIN_SEEN_S: Final = 0.1
_REST_S: Final = 0.4
_REST_MS2: Final = 0.2
# The middle of the thigh reaches 0.15 to 0.5 m/s. A speed is believed beyond an error that grows with time.
_SURE_MS: Final = 0.1
_SURE_MS2: Final = 0.08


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
    by_gyroscope: bool = False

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
        if core is None:
            return None
        ends = _ends(progress, core, rate_hz)
        if (
            _seen_moving(rows[max(ends[0] - 2 * delay, 0) : ends[1] + delay + 1], origin, goal)
            < _MIN_SEEN_S * rate_hz
        ):
            return None
        return cls(rows, last + 1 - len(rows), rate_hz, progress, core, *ends)._with_gyroscope()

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
        brisk = replace(self, progress_deg=progress, first=first, last=last, by_gyroscope=True)
        timed = self if peak_dps < BRISK_DPS else brisk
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
        least_dps = _STIR_DPS
        if np.isnan(speed_dps).any():
            least_dps = _TILT_STIR_DPS
            up = self.rows[round(DELAY_S * self.rate_hz) :, h.UP]
            speed_dps = np.degrees(norm(np.gradient(up, axis=0)))[self._before()] * self.rate_hz
        # Between fast repetitions the thigh is never still, so quiet is judged against the quietest.
        moving = speed_dps > max(least_dps, 2 * np.sort(speed_dps)[len(speed_dps) // 4])
        start, pause = len(speed_dps) - 1, round(_STIR_PAUSE_S * self.rate_hz)
        earliest = max(start - round(_STIR_BEFORE_S * self.rate_hz), 0)
        if earliest and np.median(speed_dps[:earliest]) < least_dps / 2:
            # From a rest, go by the path covered: unlike a run of movement, no lull can make it jump.
            path_deg = np.maximum(speed_dps[earliest:] - least_dps / 2, 0).cumsum() / self.rate_hz
            return float(rows[min(earliest + int(path_deg.searchsorted(_STIR_DEG)), start), h.TIME])
        for position in range(start, earliest - 1, -1):
            if moving[position] and start - position <= pause:
                start = position
        return float(rows[start, h.TIME])

    @property
    def goes_up(self) -> bool | None:
        """Whether the thigh set off upwards from a rest, or None if that cannot be told.

        The acceleration's size less its resting value is integrated over the first third of the turn
        only, because a cheap sensor reads gravity differently in each pose.
        """
        start = int(self.rows[:, h.TIME].searchsorted(self.stir_s - _REST_S / 2))
        rest_ms2 = norm(self.rows[max(start - round(_REST_S * self.rate_hz), 0) : start, h.MOVEMENT])
        if len(rest_ms2) < 2 or rest_ms2.std() > _REST_MS2:
            return None
        stop = int(
            self.rows[:, h.TIME].searchsorted(
                self._passing_s(self.progress_deg[self.first] + self.angle_deg / 3)
            )
        )
        upward_ms = float((norm(self.rows[start:stop, h.ACC]) - rest_ms2.mean()).sum()) / self.rate_hz
        return (
            upward_ms > 0 if abs(upward_ms) > _SURE_MS2 * (stop - start) / self.rate_hz + _SURE_MS else None
        )


def _core(progress_deg: Floats, goal_deg: float) -> tuple[int, int] | None:
    low_deg = max(float(progress_deg.min()), 0.0)
    leaving, arriving = (low_deg + share * (goal_deg - low_deg) for share in _CORE)
    arrived = np.flatnonzero(progress_deg >= arriving)
    left = np.flatnonzero(progress_deg[: arrived[-1]] <= leaving) if len(arrived) else arrived
    return (int(left[-1]), int(arrived[arrived > left[-1]][0])) if len(left) else None


def _seen_moving(rows: Floats, origin: Direction, goal: Direction) -> int:
    """How many sound frames are at neither end of the turn. A jump across lost samples has none."""
    up = unit(rows[:, h.ACC])
    between = np.minimum(angles_deg(up, origin), angles_deg(up, goal)) > angle_deg(origin, goal) / 10
    return int(np.count_nonzero(between & (rows[:, h.FAULTS].astype(np.uint8) & (GAP | NAN) == 0)))


def _ends(progress_deg: Floats, core: tuple[int, int], rate_hz: float) -> tuple[int, int]:
    """The nearest positions outside the core at which the thigh had stopped."""
    position, reach = np.arange(len(progress_deg)), round(0.04 * rate_hz)
    early, late = np.maximum(position - reach, 0), np.minimum(position + reach, position[-1])
    step = (progress_deg[late] - progress_deg[early]) / (late - early)
    stopped = np.flatnonzero(step < STOPPED_SHARE * step[core[0] : core[1] + 1].max())
    return int(stopped[stopped <= core[0]].max(initial=0)), int(
        stopped[stopped >= core[1]].min(initial=position[-1])
    )
