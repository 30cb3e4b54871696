"""Home mode: changes between sitting and being on one's feet, among everything else that legs do."""

import math
from collections import deque
from typing import Final, TypeAlias

import numpy as np

from livests.detection.events import Kind, Posture
from livests.detection.frames import GRAVITY_MS2
from livests.detection.thigh import history as h
from livests.detection.thigh.geometry import Direction, angle_deg, dot, unit
from livests.detection.thigh.reporter import Reporter
from livests.detection.thigh.tracker import Tracker
from livests.detection.thigh.walking import Epoch, Upright

# The pose is the mean over a second, about one stride or turn of the pedals, looked at five times a second.
_STRIDE: Final = 5
_TICK_S: Final = 0.2
_WINDOW_TICKS: Final = 5

# Set on the Lendt recordings, where people stand at up to 33° and sit at 41° or more.
_STANDING_DEG: Final = 30.0
_HIGH_SEAT_DEG: Final = 37.0
_SEAT_DEG: Final = 65.0
_CALM_G: Final = 0.15
_SEAT_CALM_S: Final = 2.0
# A foot on a step or a half squat looks like a high seat, but seldom lasts.
_HIGH_SEAT_CALM_S: Final = 10.0
_MIN_SWEEP_DEG: Final = 25.0
_HELD_DPS: Final = 2.5
_PERCHED_S: Final = 3.0
_SLOWED_SHARE: Final = 0.3

_PEDALLING_DEG: Final = (22.0, 65.0)
_PEDAL_SIGNS: Final = 3
_PEDALLING_BREAK_S: Final = 10.0
_COASTING_S: Final = 60.0

_REPLAY_S: Final = 20.0

# Frame number, time, pose, and whether the thigh was calm.
_Tick: TypeAlias = tuple[int, float, Direction, bool]


class DailyTracker(Tracker):
    """Believes in a seat once the thigh has rested there, and in a rise once it is upright again."""

    RATE_HZ = 25.0

    def __init__(self, history: h.History, upright: Upright, reporter: Reporter) -> None:
        super().__init__(history, upright, reporter)
        self._posture: Posture | None = None
        self._told: Posture | None = None
        self._recent: deque[_Tick] = deque(maxlen=round(_REPLAY_S / _TICK_S))
        self._now = 0
        self._seat: Direction | None = None
        self._calm_s = self._held_s = self._angle_deg = self._peak_dps = 0.0
        self._pedal_signs = 0
        self._pedalled_s = -math.inf

    def expect(self, posture: Posture) -> None:
        self._told = posture
        self._show(posture, None)

    def advance(self, first_new: int, epochs: dict[int, Epoch]) -> None:
        for tick in self._ticks(first_new):
            self._now = tick[0]
            self._recent.append(tick)
            if self._told is not None:
                self._obey(self._told, tick[2])
            if (upright := self._upright.direction) is not None:
                self._step(tick, upright)
            if self._now in epochs:
                self._swing(epochs[self._now], tick[1])

    def _ticks(self, first_new: int) -> list[_Tick]:
        first, stop = max(first_new // _STRIDE, _WINDOW_TICKS - 1), self._history.count // _STRIDE
        if first >= stop:
            return []
        rows = self._history.between((first + 1 - _WINDOW_TICKS) * _STRIDE, stop * _STRIDE - 1)
        acc = rows[:, h.MOVEMENT]
        moments = np.column_stack([acc, dot(acc, acc)])
        parts = sum(moments[k::_STRIDE] for k in range(_STRIDE))
        mean = sum(np.asarray(parts)[k : k + stop - first] for k in range(_WINDOW_TICKS))
        mean = np.asarray(mean) / (_STRIDE * _WINDOW_TICKS)
        calm = mean[:, 3] - dot(mean[:, :3], mean[:, :3]) < (_CALM_G * GRAVITY_MS2) ** 2
        frames = range((first + 1) * _STRIDE - 1, stop * _STRIDE, _STRIDE)
        times = rows[_WINDOW_TICKS * _STRIDE - 1 :: _STRIDE, h.TIME].tolist()
        poses = zip(*unit(mean[:, :3]).T.tolist(), strict=True)
        return list(zip(frames, times, poses, calm.tolist(), strict=True))

    def _obey(self, posture: Posture, pose: Direction) -> None:
        upright = self._upright.direction
        standing = upright is not None and angle_deg(pose, upright) < _HIGH_SEAT_DEG
        if standing != (posture == "standing"):
            self._upright.assume(pose if posture == "standing" else None)
        self._posture, self._seat, self._told, self._calm_s = posture, pose, None, 0.0

    def _swing(self, epoch: Epoch, time_s: float) -> None:
        if self._upright.observe(epoch):
            self._replay()
        if self._upright.direction is None:
            return
        angle = angle_deg(epoch.mean, self._upright.direction)
        if epoch.smooth and _PEDALLING_DEG[0] < angle < _PEDALLING_DEG[1]:
            self._pedal(time_s)
        elif epoch.walking and angle < _PEDALLING_DEG[0]:
            self._pedal_signs = 0

    def _pedal(self, time_s: float) -> None:
        """Count a sign of pedalling; a few in a row mean that the seat is a saddle."""
        goes_on = self._riding(time_s) or time_s - self._pedalled_s < _PEDALLING_BREAK_S
        self._pedal_signs = self._pedal_signs + 1 if goes_on else 1
        self._pedalled_s = time_s
        if self._riding(time_s):
            self._posture, self._calm_s = "standing", 0.0

    def _riding(self, time_s: float) -> bool:
        return self._pedal_signs >= _PEDAL_SIGNS and time_s - self._pedalled_s < _COASTING_S

    def _replay(self) -> None:
        """Look again at the last seconds: the walk that taught us upright may have begun with a rise."""
        upright = self._upright.direction
        self._posture, self._calm_s, self._pedal_signs = None, 0.0, 0
        for tick in self._recent:
            if upright is not None and tick[0] > self._reporter.last_end:
                self._step(tick, upright)

    def _step(self, tick: _Tick, upright: Direction) -> None:
        angle = angle_deg(tick[2], upright)
        rising_dps, self._angle_deg = (self._angle_deg - angle) / _TICK_S, angle
        if self._posture == "sitting":
            self._seated(tick, upright, rising_dps)
            return
        if angle > _HIGH_SEAT_DEG > angle + rising_dps * _TICK_S:
            self._pedal(tick[1])  # Slow strokes are too long for an epoch, but each passes this angle.
        self._on_feet(tick, upright)

    def _seated(self, tick: _Tick, upright: Direction, rising_dps: float) -> None:
        frame, time_s, pose, calm = tick
        self._held_s = self._held_s + _TICK_S if calm and rising_dps < _HELD_DPS else 0.0
        # Only a pose that is kept is the seat: a slow rise is calm too, and a frail one may stall.
        if self._angle_deg > _STANDING_DEG and self._held_s > (
            0 if self._angle_deg > _SEAT_DEG else _PERCHED_S
        ):
            self._seat, self._peak_dps = pose, 0.0
            self._show("sitting", time_s)
            return
        self._peak_dps = max(self._peak_dps, rising_dps)
        seat = self._seat or pose
        gain_deg = angle_deg(seat, upright) - self._angle_deg
        far_enough = gain_deg > _MIN_SWEEP_DEG or self._held_s > _PERCHED_S
        if self._angle_deg < _STANDING_DEG and far_enough and rising_dps <= _SLOWED_SHARE * self._peak_dps:
            self._posture, self._calm_s = "standing", 0.0
            self._show("standing", self._report("sit_to_stand", seat, pose, frame, upright))
        elif gain_deg > _MIN_SWEEP_DEG / 2 and self._angle_deg < _SEAT_DEG:
            self._show("rising", time_s)

    def _on_feet(self, tick: _Tick, upright: Direction) -> None:
        frame, time_s, pose, calm = tick
        if self._angle_deg < _HIGH_SEAT_DEG:
            self._calm_s = 0.0
            if self._angle_deg < _STANDING_DEG:
                self._posture = "standing"
                self._show("standing", time_s)
            return
        if self._posture and self._angle_deg > _SEAT_DEG and not self._riding(time_s):
            self._show("lowering", time_s)
        self._calm_s = self._calm_s + _TICK_S if calm else self._calm_s * (self._angle_deg > _SEAT_DEG)
        if self._calm_s < self._calm_needed_s(time_s):
            return
        end_s = self._report("stand_to_sit", upright, pose, frame, upright) if self._posture else None
        self._posture, self._seat, self._pedal_signs = "sitting", pose, 0
        self._held_s = self._peak_dps = 0.0
        self._show("sitting", end_s)

    def _calm_needed_s(self, time_s: float) -> float:
        if self._riding(time_s):
            return _HIGH_SEAT_CALM_S if self._angle_deg > _PEDALLING_DEG[1] else math.inf
        highness = max(_SEAT_DEG - self._angle_deg, 0) / (_SEAT_DEG - _HIGH_SEAT_DEG)
        return _SEAT_CALM_S + highness * (_HIGH_SEAT_CALM_S - _SEAT_CALM_S)

    def _report(
        self, kind: Kind, origin: Direction, goal: Direction, frame: int, upright: Direction
    ) -> float | None:
        """Report the sweep if it was seen, and return when it ended."""
        sweep = self._reporter.sweep(origin, goal, frame)
        if sweep is None or sweep.angle_deg < _MIN_SWEEP_DEG:
            return None
        return self._reporter.report(kind, sweep, upright, self._now).end_s
