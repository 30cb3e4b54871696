"""Test mode: every repetition, fast or slow, as soon as the thigh stops."""

import math
from typing import Final, NamedTuple

import numpy as np

from livests.detection.events import Kind, Posture
from livests.detection.thigh import history as h
from livests.detection.thigh.geometry import Direction, angle_deg, blend, norm
from livests.detection.thigh.reporter import Reporter
from livests.detection.thigh.sweep import LONGEST_S, Sweep
from livests.detection.thigh.tracker import Tracker
from livests.detection.thigh.travel import Stillness, Travel
from livests.detection.thigh.walking import EPOCH_S, Epoch, Upright

# From seat to upright on an ordinary chair, until the person's own angle is known.
_USUAL_SPAN_DEG: Final = 77.0
# The further from its goal the thigh stops, the surer we must be that it will not go on.
_ARRIVED_DEG: Final = 15.0
_NEARLY_DEG: Final = 25.0
_NEARLY_STILL_S: Final = 2.0
_HIGH_SEAT_DEG: Final = 45.0
_HIGH_SEAT_STILL_S: Final = 3.0
# A stride lifts the thigh past the high-seat angle, if at all, for less than this.
_MIN_SEATED_S: Final = 0.3
# About 10 cm at the hip. Stretching the leg on the seat turns the thigh by less.
_FAILED_DEG: Final = 15.0
_MIN_FAILED_S: Final = 0.5
_MOVING_DEG: Final = 7.0
_SETTLED_S: Final = 0.5
_TOPPING_S: Final = 0.2
_PERCHED_S: Final = 6.0
_SIDEWAYS_DEG: Final = 25.0
# Löppönen's upper limit for standing.
_STANDING_DEG: Final = 35.0
_LOWEST_SEAT_DEG: Final = 120.0
# The middle of the thigh gains about 0.2 m in a rise; the estimate is of no use on a slow one.
_HEIGHT_M: Final = (0.08, 0.45)
_HEIGHT_WITHIN_S: Final = 3.0

_IDLE_STRIDE: Final = 10
_IDLE_RAD: Final = math.radians(0.5)


class _Topping(NamedTuple):
    until_s: float
    rise: Travel
    span_deg: float
    """The angle that was expected, or 0."""


class ChairTracker(Tracker):
    """Follows the thigh from the seat to upright and back."""

    RATE_HZ = 50.0

    def __init__(self, history: h.History, upright: Upright, reporter: Reporter) -> None:
        super().__init__(history, upright, reporter)
        self._posture: Posture | None = None
        self._told: Posture | None = None
        self._travel: Travel | None = None
        self._still: Stillness | None = None
        self._frame, self._time_s = 0, 0.0
        self._up: Direction = (0.0, 0.0, 1.0)
        self._rested: tuple[float, Direction] | None = None
        self._span_deg = _USUAL_SPAN_DEG
        self._high_s = self._straight_s = 0.0
        self._topping: _Topping | None = None
        self._proven_seat: Direction | None = None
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
            self._tick(gyr_dps)
            if frame in epochs:
                self._walk(epochs[frame])

    def expect(self, posture: Posture) -> None:
        if self._still is None:
            self._told = posture
            self._show(posture, None)
            return
        # The word may come a moment after the movement began, so the last rest counts, if recent.
        recent = self._rested is not None and self._time_s - self._rested[0] < 1.5
        pose = self._rested[1] if self._rested is not None and recent else self._up
        upright = self._upright.direction
        off_deg = None if upright is None else angle_deg(pose, upright)
        if posture == "standing":
            if off_deg is None or off_deg > _STANDING_DEG:
                self._upright.assume(pose)
            self._enter("standing", pose, None)
            return
        if off_deg is not None and not _HIGH_SEAT_DEG < off_deg < _LOWEST_SEAT_DEG:
            self._upright.assume(None)
        self._enter("sitting", pose, None)
        self._doubts_posture = off_deg is not None and off_deg < _STANDING_DEG
        self._doubts_upright = self._proven_seat is None or angle_deg(pose, self._proven_seat) > _SIDEWAYS_DEG

    def _tick(self, gyr_dps: Direction) -> None:
        if self._still is None:
            self._still = Stillness(self._time_s, self._up)
            if self._told is not None:
                self.expect(self._told)
        self._still.update(self._time_s, self._up)
        still_s = self._still.duration_s
        if still_s >= _SETTLED_S:
            self._rested = (self._time_s, self._up)
        if self._travel is None:
            if still_s >= _SETTLED_S:
                self._recognise()
            return
        if self._topping is not None:
            self._top_out(self._topping)
        elif self._posture == "standing":
            # Nobody waits for a sit, so the tilt may settle on the seat.
            self._travel.update(self._frame, self._time_s, self._up, None)
            self._from_standing(self._travel, still_s)
        else:
            self._travel.update(self._frame, self._time_s, self._up, gyr_dps)
            self._from_seat(self._travel, still_s)

    def _recognise(self) -> None:
        """Take up a resting pose, as a known posture if upright is known."""
        upright = self._upright.direction
        if upright is None:
            self._enter(None, self._up, None)
        else:
            self._enter(
                "standing" if angle_deg(self._up, upright) < _STANDING_DEG else "sitting", self._up, None
            )

    def _enter(self, posture: Posture | None, pose: Direction, since_s: float | None) -> None:
        upright = self._upright.direction
        self._topping = None
        self._posture, self._high_s, self._straight_s = posture, self._time_s, self._time_s
        self._travel = Travel(
            upright if posture == "standing" and upright is not None else pose, self._time_s
        )
        if posture != "standing":
            self._span_deg = _USUAL_SPAN_DEG if upright is None else angle_deg(pose, upright)
        self._show(posture or "unknown", since_s)

    def _walk(self, epoch: Epoch) -> None:
        last_end = self._reporter.last_end
        if last_end and self._frame - last_end < self._history.frames(EPOCH_S):
            self._upright.interrupt()  # Fast repetitions are rhythmic too.
        elif self._upright.observe(epoch):
            self._proven_seat, self._span_deg = None, _USUAL_SPAN_DEG
            self._enter("standing", self._up, None)

    def _arrived(self, travel: Travel, still_s: float, *, known: bool) -> bool:
        """Whether the travel is over and went far enough, to a goal that is known or only usual."""
        short_deg = (self._span_deg if known else _USUAL_SPAN_DEG) - travel.reach_deg
        if short_deg <= _ARRIVED_DEG:
            return travel.stopped
        if short_deg <= _NEARLY_DEG:
            return travel.reversed or still_s >= _NEARLY_STILL_S
        return not known and travel.angle_deg >= _HIGH_SEAT_DEG and still_s >= _HIGH_SEAT_STILL_S

    def _from_seat(self, travel: Travel, still_s: float) -> None:
        upright = self._upright.direction
        gain_deg = travel.angle_deg if upright is None else self._span_deg - angle_deg(self._up, upright)
        if travel.furthest_deg >= _FAILED_DEG:
            on_course = upright is not None and self._on_course(travel, upright)
            may_rise = on_course or upright is None or self._doubts_upright
            if (
                may_rise
                and travel.furthest_deg > _STANDING_DEG
                and self._arrived(travel, still_s, known=on_course)
            ):
                self._rise(travel, on_course=on_course)
                return
            if gain_deg < max(_MOVING_DEG, travel.furthest_deg / 4) and (still_s > 0.1 or gain_deg < 0):
                self._fall_back(travel)
        if still_s >= (_SETTLED_S if gain_deg < _MOVING_DEG else _PERCHED_S) and travel.angle_deg > 0.5:
            self._enter(self._posture, self._up, self._time_s - still_s)
        elif self._posture is not None:
            rising = gain_deg > (_MOVING_DEG / 2 if self.phase == "rising" else _MOVING_DEG)
            self._show("rising" if rising else "sitting", travel.left_s if rising else self._time_s)

    def _on_course(self, travel: Travel, upright: Direction) -> bool:
        """Whether the thigh turned towards upright, not sideways or up as in crossing the legs."""
        return angle_deg(travel.furthest, upright) - abs(self._span_deg - travel.furthest_deg) < _SIDEWAYS_DEG

    def _rise(self, travel: Travel, *, on_course: bool) -> None:
        seat, top = travel.origin, travel.furthest
        sweep = self._reporter.sweep(seat, top, self._frame)
        kind = self._kind(sweep)
        self._doubts_posture = False
        if kind is None:
            self._enter(None, self._up, None)
        elif kind == "stand_to_sit":
            self._upright.assume(seat)
            self._enter("sitting", top, self._report(kind, sweep))
        else:
            if not on_course:
                self._upright.assume(top)
            self._proven_seat, self._doubts_upright = seat, False
            self._enter("standing", top, self._report(kind, sweep, defines_upright=not on_course))
            self._topping = _Topping(
                self._time_s + _TOPPING_S, travel, 0.0 if not on_course else self._span_deg
            )

    def _top_out(self, topping: _Topping) -> None:
        """The tilt shows the top of a rise a moment after the count: learn upright from it."""
        rise = topping.rise
        rise.update(self._frame, self._time_s, self._up, None)
        if self._time_s < topping.until_s or self._upright.direction is None:
            return
        if not self._upright.walked:
            # Half-hearted repetitions must not drag upright down with them.
            share = 1.0 if not topping.span_deg else 0.5 if rise.furthest_deg > topping.span_deg else 0.1
            self._upright.assume(blend(self._upright.direction, rise.furthest, share))
        self._span_deg = angle_deg(rise.origin, self._upright.direction)
        self._enter("standing", self._up, None)

    def _kind(self, sweep: Sweep | None) -> Kind | None:
        """A rise, unless the posture before it was in doubt and the change of height says otherwise."""
        if self._posture == "sitting" and not self._doubts_posture:
            return "sit_to_stand"
        if (
            sweep is not None
            and sweep.end_s - sweep.start_s < _HEIGHT_WITHIN_S
            and sweep.angle_deg < _LOWEST_SEAT_DEG
        ):
            height_m = sweep.height_change_m
            if _HEIGHT_M[0] < abs(height_m) < _HEIGHT_M[1]:
                return "sit_to_stand" if height_m > 0 else "stand_to_sit"
        return None if self._posture is None else "sit_to_stand"

    def _report(self, kind: Kind, sweep: Sweep | None, *, defines_upright: bool = False) -> float | None:
        """Report the sweep if it was seen, and return when it ended."""
        upright = None if defines_upright else self._upright.direction
        return None if sweep is None else self._reporter.report(kind, sweep, upright, self._frame).end_s

    def _fall_back(self, travel: Travel) -> None:
        """The thigh is back on the seat without having stood: a failed rise, if it set out upwards."""
        upright, top = self._upright.direction, travel.furthest
        gain_deg = travel.furthest_deg if upright is None else self._span_deg - angle_deg(top, upright)
        recent = self._frame - travel.furthest_frame < self._history.frames(LONGEST_S)
        travel.forget_peak()
        if self._posture is None or gain_deg < _FAILED_DEG or not recent:
            return
        up = self._reporter.sweep(travel.origin, top, travel.furthest_frame)
        down = self._reporter.sweep(top, self._up, self._frame)
        if up is not None and down is not None and down.seat_on_s - up.seat_off_s >= _MIN_FAILED_S:
            self._reporter.report_failed(up, down, self._frame)

    def _from_standing(self, travel: Travel, still_s: float) -> None:
        if travel.angle_deg < _HIGH_SEAT_DEG:
            self._high_s = self._time_s
        if travel.angle_deg < _ARRIVED_DEG:
            self._straight_s = self._time_s
            travel.forget_peak()
        low_s = self._time_s - self._high_s
        if low_s >= _MIN_SEATED_S and (
            self._arrived(travel, still_s, known=True) or still_s >= _NEARLY_STILL_S
        ):
            seat = travel.furthest if travel.reversed and still_s < _SETTLED_S else self._up
            sweep = self._reporter.sweep(travel.origin, seat, self._frame)
            self._enter("sitting", seat, self._report("stand_to_sit", sweep))
        elif low_s > 0 or (self._time_s - self._straight_s > 0.45 and still_s < _NEARLY_STILL_S):
            self._show("lowering", self._straight_s)
        else:
            self._show("standing", self._time_s)
