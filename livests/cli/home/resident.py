"""A simulated person at home, who gets up now and then and does a remote test when asked."""

import random

from livests.cli.actor import Actor
from livests.cli.simulation import Room
from livests.detection import Placement
from livests.home.gateway.examiner import Examiner

_SEATED_S = (30.0, 70.0)  # far shorter than in life, so that there is something to watch
_WALK_S = 12.0


class Resident:
    def __init__(self, room: Room, placement: Placement, examiner: Examiner, *, is_restless: bool) -> None:
        (sensor,) = room.sensors
        self._person, self._clock, self._examiner = room.person, sensor.clock, examiner
        self._began_s = sensor.motion_began_s or 0.0
        self._random = random.Random()
        sensor.motion = room.person.wear(placement, "random")
        examiner.on_test = lambda session: Actor(self._person, self._clock, self._began_s, session)
        if is_restless:
            self._clock.call_later(self._random.uniform(4.0, 8.0), self._get_up)

    def _get_up(self) -> None:
        person, now_s = self._person, self._clock.now_s() - self._began_s
        if not self._examiner.is_watched and not self._examiner.is_testing and person.posture == "sitting":
            person.rest_until(now_s).rise().rest(1.0).walk(_WALK_S).turn().sit()
        self._clock.call_later(
            max(person.end_s - now_s, 0.0) + self._random.uniform(*_SEATED_S), self._get_up
        )
