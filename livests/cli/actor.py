"""A simulated person who does what the test on the screen asks."""

from firmware_protocols.clock import Clock
from livests.assessments.trial import Mark, Status
from livests.session import Session
from simulators.body import Person

_LOOK_EVERY_S = 0.1
_REACTION_S = 0.2
_TUG_COURSE_M = 3.0
_PAUSE_S = 5.0


class Actor:
    def __init__(self, person: Person, clock: Clock, began_s: float, session: Session) -> None:
        """`began_s` is the clock's time at the person's time zero."""
        self._person, self._clock, self._began_s, self._session = person, clock, began_s, session
        self._obeyed: Mark | None = None
        self._look()

    def _look(self) -> None:
        self._clock.call_later(_LOOK_EVERY_S, self._look)
        now_s, visit = self._clock.now_s() - self._began_s, self._session.pipeline.visit
        if self._person.end_s > now_s:
            return
        status = visit.status(self._session.now_s()) if visit else None
        if visit is None or status is None or (status.task, status.stage) == ("free", "running"):
            self._person.rest_until(now_s + _PAUSE_S).chair_stands(5)
        elif status.stage == "running":
            go = next((mark for mark in reversed(visit.marks) if mark.kind == "go"), None)
            self._perform(status, now_s, is_new=go != self._obeyed)
            self._obeyed = go
        elif status.stage != "finishing":
            self._take_position(seated=status.from_seat, now_s=now_s)

    def _take_position(self, *, seated: bool, now_s: float) -> None:
        if seated != (self._person.posture == "sitting"):
            self._person.rest_until(now_s)
            self._person.sit() if seated else self._person.rise()

    def _perform(self, status: Status, now_s: float, *, is_new: bool) -> None:
        person = self._person
        if not is_new:
            if status.task == "stands" and status.goal is None:
                person.rest(person.profile.sitting_pause_s).chair_stands(1)
            return
        person.rest_until(now_s + _REACTION_S)
        self._take_position(seated=status.from_seat, now_s=now_s)
        if status.task == "stands":
            person.chair_stands(status.goal or 1)
        elif status.task == "rise":
            person.rise()
        elif status.task == "walk":
            person.walk(self._session.setup.variant.course_m / person.profile.speed_ms)
        elif status.task == "tug":
            walk_s = _TUG_COURSE_M / person.profile.speed_ms
            person.rise(walk_s=walk_s).turn(180).walk(walk_s).turn(180).sit()
