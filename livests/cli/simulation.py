"""Choose between the real radio and a simulated room with a person in it."""

from collections.abc import Sequence
from typing import get_args

import click

from firmware_protocols.clock import Clock
from livests.acquisition.radio import Radio
from livests.acquisition.timing import SystemClock
from livests.cli.actor import Actor
from livests.detection import Placement
from livests.session import Session
from simulators.backend import backends
from simulators.body import Person
from simulators.faults import PROFILES
from simulators.sensors.base import VirtualSensor
from simulators.sensors.registry import VIRTUAL_SENSORS

PREFIX = "sim:"


def virtual_radio(sensors: Sequence[VirtualSensor], clock: Clock) -> Radio:
    return Radio(clock, *backends(sensors, clock))


class Room:
    """A simulated person and some virtual sensors. The person sits until told to go."""

    def __init__(
        self, families: Sequence[str], clock: Clock, profile: str = "older", faults: str = "jitter"
    ) -> None:
        self.person, self._clock, self._began_s = Person(profile), clock, clock.now_s()
        self._worn = {where: self.person.wear(where, "random") for where in get_args(Placement)}
        self.sensors = [
            VIRTUAL_SENSORS[family](self._worn["lumbar"], clock, PROFILES[faults], seed)
            for seed, family in enumerate(families)
        ]
        for sensor in self.sensors:
            sensor.begin_motion(self._began_s)
        self.radio = virtual_radio(self.sensors, clock)

    def join(self, session: Session, addresses: Sequence[str]) -> None:
        """Put the sensors on as the session says, and have the person do as it asks."""
        for address, worn in zip(addresses, session.setup.sensors, strict=True):
            next(s for s in self.sensors if s.address == address).motion = self._worn[worn.placement]
        Actor(self.person, self._clock, self._began_s, session)


def radio_for(names: Sequence[str]) -> tuple[Radio, list[str], Room | None]:
    """The radio on which these sensors are, what to ask it for, and the room if they are simulated."""
    families = [name.removeprefix(PREFIX) for name in names if name.startswith(PREFIX)]
    if not families:
        return Radio(), list(names), None
    if len(families) < len(names):
        raise click.UsageError("Real and simulated sensors cannot be mixed.")
    for family in families:
        if family not in VIRTUAL_SENSORS:
            raise click.UsageError(
                f"No simulated sensor is called '{family}'. Use {', '.join(VIRTUAL_SENSORS)}."
            )
    room = Room(families, SystemClock())
    return room.radio, [sensor.address for sensor in room.sensors], room
