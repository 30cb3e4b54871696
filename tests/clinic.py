"""A whole clinic on a virtual clock, and evidence built by hand, for tests."""

import asyncio
import json
from contextlib import asynccontextmanager
from dataclasses import dataclass

from click.testing import CliRunner

from firmware_protocols.types import Request
from livests.acquisition.stream import Gap
from livests.assessments.trial import Mark
from livests.assessments.visit import Visit, apply
from livests.cli import main
from livests.cli.simulation import Room
from livests.details import with_details
from livests.detection import Transition
from livests.entries import Setup, WornSensor
from livests.session import Session
from livests.sources import stream
from simulators.clock import VirtualClock


@dataclass
class Clinic:
    clock: VirtualClock
    room: Room
    session: Session

    @property
    def status(self):
        return self.session.pipeline.visit.status(self.session.now_s())

    async def until(self, *stages, limit_s=240):
        for _ in range(limit_s * 4):
            if self.status.stage in stages:
                return
            await self.clock.advance(0.25)
        raise AssertionError(f"still {self.status.stage} after {limit_s} s")

    async def until_person_rests(self):
        await self.clock.advance(0.5)
        while (left_s := self.room.person.end_s - self.clock.now_s()) > 0:
            await self.clock.advance(left_s + 0.15)

    async def lead(self, press=None):
        """Run a trial to its result with the forward key alone."""

        async def directly():
            self.session.press("advance")

        press = press or directly
        while self.status.stage != "done":
            await self.until_person_rests()
            await self.clock.advance(1.0)
            await press()
            if self.status.task == "walk":
                await self.until_person_rests()
                await press()
            await self.until("ready", "done")
        await self.clock.advance(2.0)
        return self.status.result


@asynccontextmanager
async def clinic(
    assessment="5xsts",
    placements=("thigh",),
    profile="young",
    faults="jitter",
    out=None,
    participant="P1",
    **details,
):
    clock = VirtualClock()
    room = Room(["movesense"] * len(placements), clock, profile, faults)
    worn = tuple(
        WornSensor(s.advertisement.name, where) for s, where in zip(room.sensors, placements, strict=True)
    )
    session = Session(with_details(Setup(worn, participant, assessment), details), clock, out)
    addresses = [sensor.address for sensor in room.sensors]
    room.join(session, addresses)
    link = asyncio.create_task(stream(session, room.radio, addresses, Request(), patient=True))
    try:
        await clock.advance(4.0)
        yield Clinic(clock, room, session)
    finally:
        link.cancel()
        await clock.advance(1.0)
        await asyncio.wait([link])
        session.close()


def record_trial(out, note=None, **settings):
    """Make a recording of one trial, and return its result."""

    async def run():
        async with clinic(out=out, **settings) as visit:
            await visit.lead()
            if note:
                visit.session.mark("note", text=note)
        return visit.session.pipeline.visit.results()[0]

    return asyncio.run(run())


def livests(*arguments):
    return CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)


def json_lines(*arguments):
    done = livests(*arguments, "--json")
    assert done.exit_code == 0, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


def rise(start_s, duration_s=1.0, **measures):
    end_s = start_s + duration_s
    return Transition(
        "sit_to_stand", start_s, end_s, end_s, seat_off_s=start_s + 0.4 * duration_s, measures=measures
    )


def sit(start_s, duration_s=1.0, **measures):
    end_s = start_s + duration_s
    return Transition(
        "stand_to_sit", start_s, end_s, end_s, seat_on_s=start_s + 0.7 * duration_s, measures=measures
    )


def stands(first_s, count, cycle_s=2.0):
    half_s = cycle_s / 2
    return [
        move(first_s + n * cycle_s + lag, half_s)
        for n in range(count)
        for move, lag in ((rise, 0), (sit, half_s))
    ]


def visit_with(
    assessment, events=(), marks=(), now_s=500.0, gaps=(), other=None, turns=None, hands_free=False, **details
):
    """Marks are (kind, time) or (kind, time, text, values)."""
    sensors = (WornSensor("A", "lumbar"), WornSensor("B", "thigh"))[: 1 if other is None else 2]
    visit = Visit(with_details(Setup(sensors, "P1", assessment, hands_free=hands_free), details))
    for sensor, found in enumerate([events] if other is None else [events, other]):
        visit.add_events(sensor, [event for event in found if event.end_s <= now_s], ())
    for kind, time_s, *rest in marks:
        apply(visit.marks, Mark(kind, time_s, time_s, *rest))
    for gap in gaps:
        visit.add_gap(Gap(*gap))
    if turns is not None:
        visit.add_turns(turns)
    visit.advance(now_s, now_s, is_rising=False)
    return visit


def result_of(*arguments, **settings):
    return visit_with(*arguments, **settings).status().result
