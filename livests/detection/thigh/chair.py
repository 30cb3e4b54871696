"""Test mode: every repetition, fast or slow, as soon as the thigh stops."""

import math
from typing import Final, NamedTuple

import numpy as np

from livests.detection.events import Kind, Posture
from livests.detection.thigh import history as h
from livests.detection.thigh import running
from livests.detection.thigh.geometry import Direction, angle_deg, blend, norm
from livests.detection.thigh.reporter import Reporter
from livests.detection.thigh.sweep import LONGEST_S, Sweep
from livests.detection.thigh.tracker import Tracker
from livests.detection.thigh.travel import ARRIVED_DEG, NEARLY_DEG, NEARLY_STILL_S, Travel
from livests.detection.thigh.walking import EPOCH_S, Epoch, Upright

# From upright. 35° is Löppönen's limit for standing; the BENCH and Jyväskylä chairs give 75° to 90°.
_STANDING_DEG: Final = 35.0
_HIGH_SEAT_DEG: Final = 42.0
_LOW_SEAT_DEG: Final = 120.0
_USUAL_SEAT_DEG: Final = 77.0
_LEVEL_DEG: Final = 85.0
# A first rise that ends far short of the usual angle began on a high seat, if the person then stays.
_HIGH_SEAT_STILL_S: Final = 3.0
# A stride lifts the thigh past the high-seat angle, if at all, for less than this.
_MIN_SEATED_S: Final = 0.3
_STRIDE_SWING_S: Final = 0.45
# About 10 cm at the hip. Stretching the leg on the seat turns the thigh by less.
_FAILED_DEG: Final = 15.0
_MIN_FAILED_S: Final = 0.4
_MOVING_DEG: Final = 7.0
_SETTLED_S: Final = 0.5
_PERCHED_S: Final = 6.0
_TOPPING_S: Final = 0.4
_LATE_WORD_S: Final = 1.5
# Too soon after walking for the sensor to have been taken off and put on again.
_SURELY_STANDING_S: Final = 15.0

_IDLE_STRIDE: Final = 10
_IDLE_RAD: Final = math.radians(0.5)


class _Topping(NamedTuple):
    """A counted rise whose top the delayed tilt has yet to show."""

    until_s: float
    rise: Travel
    defines_upright: bool


class ChairTracker(Tracker):
    """Follows the thigh from the seat to upright and back."""

    RATE_HZ = running.RATE_HZ

    def __init__(self, history: h.History, upright: Upright, reporter: Reporter) -> None:
        super().__init__(history, upright, reporter)
        self._frame, self._time_s = 0, 0.0
        self._up: Direction = (0.0, 0.0, 1.0)
        self._still: running.Stillness | None = None
        self._spin = running.Spin()
        self._rested: tuple[float, Direction] | None = None
        self._told: Posture | None = None
        self._posture: Posture | None = None
        self._travel: Travel | None = None
        self._topping: _Topping | None = None
        # From upright to the present resting pose on the seat, and to the pose on first sitting down.
        self._span_deg = self._seat_deg = _USUAL_SEAT_DEG
        # When the standing thigh was last above a high seat, and last straight.
        self._high_s = self._straight_s = 0.0
        self._on_feet_s = -math.inf
        self._risen_from: Direction | None = None
        self._doubts_upright = self._doubts_posture = False

    def advance(self, first_new: int, epochs: dict[int, Epoch]) -> None:
        frames = np.arange(first_new, self._history.count)
        rows = self._history.between(first_new, self._history.count - 1)
        # While the thigh lies still, a few frames a second tell as much as all.
        turned = norm(rows[:, h.UP] - self._history.at(frames - _IDLE_STRIDE, h.UP))
        ticks = (turned > _IDLE_RAD) | (frames % _IDLE_STRIDE == _IDLE_STRIDE - 1) | (frames == 0)
        ups, rates = (zip(*rows[ticks, columns].T.tolist(), strict=True) for columns in (h.UP, h.GYR))
        times = rows[ticks, h.TIME].tolist()
        for frame, time_s, up, gyr_dps in zip(frames[ticks].tolist(), times, ups, rates, strict=True):
            self._frame, self._time_s, self._up = frame, time_s, up
            self._spin.update(gyr_dps)
            self._tick(self._still_s())
            if frame in epochs:
                self._walk(epochs[frame])

    def expect(self, posture: Posture) -> None:
        if self._still is None:
            self._told = posture
            self._show(posture, None)
            return
        if self._posture == "standing" and self._time_s - self._on_feet_s < _SURELY_STANDING_S:
            return  # Said too early, perhaps for a countdown: the sit is still to come.
        # The word may come a moment after the movement began, so the last rest counts, if recent.
        rested_s, pose = self._rested or (self._time_s, self._up)
        late = self._still.duration_s < _SETTLED_S / 2 and self._time_s - rested_s < _LATE_WORD_S
        pose = pose if late else self._up
        off_deg = math.inf if self._upright.direction is None else angle_deg(pose, self._upright.direction)
        if posture == "standing" and off_deg > _STANDING_DEG:
            self._upright.assume(pose)
        elif posture == "sitting" and not _HIGH_SEAT_DEG < off_deg < _LOW_SEAT_DEG:
            self._upright.assume(None)
        self._take(posture, pose, None)
        # A sensor turned upside down between trials reads the same on the seat, so the next rise decides.
        self._doubts_upright = posture == "sitting"
        self._doubts_posture = posture == "sitting" and off_deg < _STANDING_DEG

    def _still_s(self) -> float:
        if self._still is None:
            self._still = running.Stillness(self._time_s, self._up)
            if self._told is not None:
                self.expect(self._told)
        self._still.update(self._time_s, self._up)
        if self._still.duration_s >= _SETTLED_S:
            self._rested = (self._time_s, self._up)
        return self._still.duration_s

    def _tick(self, still_s: float) -> None:
        if self._topping is not None:
            self._top_out(self._topping)
        elif self._travel is None:
            self._recognise(still_s)
        else:
            self._travel.update(self._frame, self._time_s, self._up)
            if self._posture == "standing":
                self._from_standing(self._travel, still_s)
            else:
                self._from_seat(self._travel, still_s)

    def _recognise(self, still_s: float) -> None:
        """Find the posture at the start of a stretch, where fast repetitions may leave no rest."""
        upright = self._upright.direction
        off_deg = math.inf if upright is None else angle_deg(self._up, upright)
        if still_s >= _SETTLED_S or (off_deg < ARRIVED_DEG and self._frame >= _IDLE_STRIDE):
            seated: Posture | None = None if upright is None else "sitting"
            self._take("standing" if off_deg < _STANDING_DEG else seated, self._up, None)

    def _take(self, posture: Posture | None, pose: Direction, since_s: float | None) -> None:
        """Take up a new posture."""
        self._posture, self._topping = posture, None
        self._high_s = self._straight_s = self._time_s
        if posture == "standing":
            self._travel = Travel(self._upright.direction or pose, self._time_s)
        else:
            self._rest_at(pose)
            self._seat_deg = self._span_deg
        self._show(posture or "unknown", since_s)

    def _rest_at(self, pose: Direction) -> None:
        upright = self._upright.direction
        self._travel = Travel(pose, self._time_s)
        self._span_deg = _USUAL_SEAT_DEG if upright is None else angle_deg(pose, upright)

    def _walk(self, epoch: Epoch) -> None:
        last_end = self._reporter.last_end
        if last_end and self._frame - last_end < self._history.frames(EPOCH_S):
            self._upright.interrupt()  # Fast repetitions are rhythmic too.
        elif self._upright.observe(epoch):
            self._risen_from, self._span_deg = None, _USUAL_SEAT_DEG
            self._doubts_upright = self._doubts_posture = False
            self._take("standing", self._up, None)
        if epoch.walking and self._upright.walked and self._posture == "standing":
            self._on_feet_s = self._time_s

    def _from_seat(self, travel: Travel, still_s: float) -> None:
        travel.feel(self._spin)
        gain_deg = self._gain_deg(travel, self._up)
        if self._doubts_upright and travel.angle_deg > _STANDING_DEG:
            gain_deg = travel.angle_deg
        if travel.furthest_deg > _STANDING_DEG and self._has_risen(travel, still_s):
            self._rise(travel)
            return
        back = gain_deg < max(_MOVING_DEG, travel.furthest_deg / 4) and (still_s > 0.1 or gain_deg < 0)
        if travel.furthest_deg >= _FAILED_DEG and back:
            self._fall_back(travel)
        if still_s >= (_SETTLED_S if gain_deg < _MOVING_DEG else _PERCHED_S):
            self._rest_at(self._up)
            if self._span_deg < _STANDING_DEG:
                self._take("standing", self._up, None)
            elif self._posture is not None:
                self._show("sitting", self._time_s - still_s)
        elif self._posture is not None:
            rising = gain_deg > (_MOVING_DEG / 2 if self.phase == "rising" else _MOVING_DEG)
            self._show("rising" if rising else "sitting", travel.left_s if rising else self._time_s)

    def _gain_deg(self, travel: Travel, pose: Direction) -> float:
        """The way up from the seat. Putting a lifted knee down again is no part of it."""
        if self._upright.direction is None:
            return angle_deg(pose, travel.origin)
        seat_deg = min(self._span_deg, self._seat_deg + _MOVING_DEG / 2)
        return seat_deg - angle_deg(pose, self._upright.direction)

    def _on_course(self, travel: Travel) -> bool:
        """Whether the thigh turned towards a known upright, not sideways or up as in crossing the legs."""
        upright, left_deg = self._upright.direction, abs(self._span_deg - travel.furthest_deg)
        return upright is not None and angle_deg(travel.furthest, upright) < left_deg + NEARLY_DEG

    def _has_risen(self, travel: Travel, still_s: float) -> bool:
        if self._on_course(travel):
            # Beyond level, the knee was lifted or a fast top threw the tilt.
            return travel.arrived(min(self._span_deg, _LEVEL_DEG), still_s)
        if self._upright.direction is not None and not self._doubts_upright:
            return False
        stays = travel.angle_deg >= _HIGH_SEAT_DEG and still_s >= _HIGH_SEAT_STILL_S
        return stays or travel.arrived(_USUAL_SEAT_DEG, still_s)

    def _rise(self, travel: Travel) -> None:
        """Count the rise, unless the posture before it was in doubt and the thigh went down."""
        seat, top, upright = travel.origin, travel.furthest, self._upright.direction
        if not self._on_course(travel) or (
            upright and self._doubts_upright and angle_deg(top, upright) > NEARLY_DEG
        ):
            upright = None
        if upright is not None:
            seat = blend(seat, upright, max(-self._gain_deg(travel, seat), 0) / self._span_deg)
        sweep = self._reporter.sweep(seat, top, self._frame)
        doubted, self._doubts_posture = self._posture is None or self._doubts_posture, False
        goes_up = sweep.goes_up if doubted and sweep and sweep.angle_deg < _LOW_SEAT_DEG else None
        if goes_up is False:
            self._upright.assume(seat)
            self._take("sitting", top, self._report("stand_to_sit", sweep, seat))
        elif goes_up is None and self._posture is None:
            self._travel = None
        else:
            if upright is None:
                self._upright.assume(top)
            self._risen_from, self._doubts_upright = travel.origin, False
            self._take("standing", top, self._report("sit_to_stand", sweep, upright))
            self._topping = _Topping(self._time_s + _TOPPING_S, travel, defines_upright=upright is None)

    def _top_out(self, topping: _Topping) -> None:
        """Learn upright from the top of the rise, unless walking has shown it."""
        rise, upright = topping.rise, self._upright.direction
        rise.update(self._frame, self._time_s, self._up)
        if upright is None or (self._time_s < topping.until_s and not rise.reversed):
            return
        if not self._upright.walked:
            # Half-hearted repetitions must not drag upright down with them.
            share = 1.0 if topping.defines_upright else 0.5 if rise.held_deg > self._span_deg else 0.1
            upright = blend(upright, blend(rise.held, rise.furthest, 0.5), share)
            self._upright.assume(upright)
        self._span_deg = angle_deg(rise.origin, upright)
        self._take("standing", upright, None)

    def _report(self, kind: Kind, sweep: Sweep | None, upright: Direction | None) -> float | None:
        """Report the sweep if it was seen, and return when it ended."""
        return None if sweep is None else self._reporter.report(kind, sweep, upright, self._frame).end_s

    def _fall_back(self, travel: Travel) -> None:
        """The thigh is back on the seat without having stood: a failed rise, if it set out upwards."""
        travel.forget_peak()
        recent = self._frame - travel.furthest_frame < self._history.frames(LONGEST_S)
        if self._posture is None or self._gain_deg(travel, travel.held) < _FAILED_DEG or not recent:
            return
        up = self._reporter.sweep(travel.origin, travel.furthest, travel.furthest_frame)
        down = self._reporter.sweep(travel.furthest, self._up, self._frame)
        if up is not None and down is not None and down.seat_on_s - up.seat_off_s >= _MIN_FAILED_S:
            self._reporter.report_failed(up, down, self._frame)

    def _from_standing(self, travel: Travel, still_s: float) -> None:
        if travel.angle_deg < _HIGH_SEAT_DEG:
            self._high_s = self._time_s
        if travel.angle_deg < ARRIVED_DEG:
            self._straight_s = self._time_s
            travel.forget_peak()
        low_s, settled = self._time_s - self._high_s, still_s >= NEARLY_STILL_S
        if low_s >= _MIN_SEATED_S and (settled or travel.arrived(min(self._span_deg, _LEVEL_DEG), still_s)):
            self._sit(travel, self._up if still_s >= _SETTLED_S else self._landing(travel.held))
        elif low_s > 0 or (self._time_s - self._straight_s > _STRIDE_SWING_S and not settled):
            self._show("lowering", self._straight_s)
        else:
            self._show("standing", self._time_s)

    def _landing(self, tilt: Direction) -> Direction:
        """Landing throws the tilt about, and people come back to the seat that they left."""
        before = self._risen_from
        return blend(before, tilt, 0.3) if before and angle_deg(tilt, before) < ARRIVED_DEG else tilt

    def _sit(self, travel: Travel, seat: Direction) -> None:
        sweep, self._on_feet_s = self._reporter.sweep(travel.origin, seat, self._frame), -math.inf
        self._take("sitting", seat, self._report("stand_to_sit", sweep, travel.origin))
