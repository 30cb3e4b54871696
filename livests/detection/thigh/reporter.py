"""Turns sweeps into events, and holds each until the frames for its measures have come."""

from collections import deque
from dataclasses import replace
from typing import Final, NamedTuple

import numpy as np

from livests.detection.events import Kind, Transition
from livests.detection.frames import fault_names
from livests.detection.thigh import history as h
from livests.detection.thigh import lopponen
from livests.detection.thigh.geometry import Direction, angle_deg, angles_deg, direction
from livests.detection.thigh.sweep import LONGEST_S, Sweep
from livests.detection.thigh.tilt import DELAY_S

# A pose is the mean tilt over this long, just outside the movement, whose accelerations would bend it.
_POSE_S: Final = 0.16
_STEADY_DEG: Final = 6.0


class _Pose(NamedTuple):
    up: Direction
    steady: bool


class _Waiting(NamedTuple):
    event: Transition
    due: int
    """The number of the last frame that its measures need."""
    sweep: Sweep
    upright: Direction | None
    """None if the event's own end is the first sight of upright."""


class Reporter:
    """The events of one unbroken stretch. `now` is always the number of the frame that settled one."""

    def __init__(self, history: h.History) -> None:
        self._history = history
        self._waiting: deque[_Waiting] = deque()
        self.last_end = 0
        """The number of the frame with which the latest event ended; the next cannot start earlier."""

    @property
    def pending(self) -> tuple[Transition, ...]:
        return tuple(waiting.event for waiting in self._waiting)

    def sweep(self, origin: Direction, goal: Direction, until: int) -> Sweep | None:
        """The latest turn between these directions, after the last event and up to frame `until`."""
        first = max(until - self._history.frames(LONGEST_S), self.last_end)
        return Sweep.find(self._history, first, until, origin, goal) if first < until else None

    def report(self, kind: Kind, sweep: Sweep, upright: Direction | None, now: int) -> Transition:
        """Queue a rise or a sit."""
        due = sweep.first_frame + sweep.last + self._history.frames(DELAY_S + _POSE_S)
        if kind == "sit_to_stand":
            event = replace(self._event(kind, sweep.stir_s, sweep, now), seat_off_s=sweep.seat_off_s)
            due = max(due, _middle(sweep) + self._history.frames(lopponen.AFTER_S))
        else:
            event = replace(self._event(kind, sweep.start_s, sweep, now), seat_on_s=sweep.seat_on_s)
        return self._queue(_Waiting(event, due, sweep, upright))

    def report_failed(self, up: Sweep, down: Sweep, now: int) -> Transition:
        """Queue a sweep off the seat and one back onto it as a failed rise."""
        event = replace(
            self._event("failed_rise", up.stir_s, down, now),
            seat_off_s=up.seat_off_s,
            seat_on_s=down.seat_on_s,
            measures={"reached_angle_deg": up.angle_deg},
        )
        return self._queue(_Waiting(event, now, down, None))

    def release(self, *, everything: bool = False) -> list[Transition]:
        """The events, in order, whose frames have all come; or all of them, measured as far as can be."""
        events = []
        while self._waiting and (everything or self._waiting[0].due < self._history.count):
            waiting = self._waiting.popleft()
            failed = waiting.event.kind == "failed_rise"
            events.append(
                waiting.event if failed else replace(waiting.event, measures=self._measures(waiting))
            )
        return events

    def _queue(self, waiting: _Waiting) -> Transition:
        self._waiting.append(waiting)
        self.last_end = waiting.sweep.first_frame + waiting.sweep.last
        return waiting.event

    def _event(self, kind: Kind, start_s: float, ending: Sweep, now: int) -> Transition:
        rows = ending.rows[: ending.last + 1]
        flags = fault_names(rows[rows[:, h.TIME] >= start_s, h.FAULTS].astype(np.uint8))
        detected_s = float(self._history.between(now, now)[0, h.KNOWN])
        return Transition(kind, start_s, ending.end_s, detected_s, flags=flags)

    def _measures(self, waiting: _Waiting) -> dict[str, float]:
        event, due, sweep, upright = waiting
        start = sweep.first_frame + round((event.start_s - sweep.rows[0, h.TIME]) * sweep.rate_hz)
        before = self._pose(start - self._history.frames(_POSE_S))
        after = self._pose(sweep.first_frame + sweep.last)
        measures = {"peak_angular_velocity_dps": sweep.peak_dps}
        if upright := upright or (after and after.up):
            turn_deg = -sweep.angle_deg if event.kind == "sit_to_stand" else sweep.angle_deg
            angles = _angles_deg(before, after, upright, turn_deg if sweep.by_gyroscope else None)
            measures["start_angle_deg"], measures["end_angle_deg"] = angles
            if event.kind == "sit_to_stand":
                measures["mean_angular_velocity_dps"] = self._mean_velocity_dps(sweep, upright, due)
        return {name: value for name, value in measures.items() if value is not None}

    def _mean_velocity_dps(self, sweep: Sweep, upright: Direction, until: int) -> float | None:
        middle = _middle(sweep)
        first = max(middle - self._history.frames(lopponen.BEFORE_S), 0)
        acc = np.ascontiguousarray(self._history.between(first, until)[:, h.ACC])
        return lopponen.mean_angular_velocity_dps(acc, sweep.rate_hz, upright, middle - first)

    def _pose(self, first: int) -> _Pose | None:
        """The pose that begins with this frame, if the stretch lasted that long."""
        first = max(first + self._history.frames(DELAY_S), 0)
        ups = np.ascontiguousarray(
            self._history.between(first, first + self._history.frames(_POSE_S))[:, h.UP]
        )
        if len(ups) < 2:
            return None
        up = direction(*ups.sum(axis=0).tolist())
        return _Pose(up, bool(angles_deg(ups, up).max() < _STEADY_DEG))


def _angles_deg(
    before: _Pose | None, after: _Pose | None, upright: Direction, turn_deg: float | None
) -> tuple[float | None, float | None]:
    """Start and end angle. An unsteady pose follows from the other and the gyroscope, or is absent."""
    start, end = (angle_deg(pose.up, upright) if pose and pose.steady else None for pose in (before, after))
    if turn_deg is not None and start is not None and end is None:
        end = abs(start + turn_deg)
    elif turn_deg is not None and start is None and end is not None:
        start = abs(end - turn_deg)
    return start, end


def _middle(sweep: Sweep) -> int:
    """The number of the frame at which half the angle was covered."""
    progress = sweep.progress_deg[sweep.first : sweep.last + 1]
    return sweep.first_frame + sweep.first + int(np.argmax(progress >= progress[0] + sweep.angle_deg / 2))
