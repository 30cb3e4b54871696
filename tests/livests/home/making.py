"""Messages and simulated homes, for the tests and the benchmarks."""

import asyncio
import json
from contextlib import asynccontextmanager

import numpy as np

from firmware_protocols.types import Request
from livests.acquisition.timing import sleep
from livests.cli.simulation import virtual_radio
from livests.entries import Setup, WornSensor
from livests.home import messages
from livests.home.config import GatewayConfig
from livests.home.gateway.outbox import Letter
from livests.session import until_first_ends
from livests.sources import stream
from simulators.body import Person
from simulators.sensors.registry import VIRTUAL_SENSORS
from tests.livests.home.servers import PATIENCE_S

NOON_S = 1_773_144_000.0  # 2026-03-10 12:00 UTC
RISE = {"kind": "sit_to_stand", "start_s": 1.0, "end_s": 2.5, "detected_s": 2.7, "flags": []}


def span(activity="sitting", at_s=0, for_s=60, **more):
    return {"at_s": at_s, "for_s": for_s, "activity": activity, "intensity_g": 0.01, "mad_g": 0.01, **more}


def payload(fields, seq=1, time_s=NOON_S, **envelope):
    usual = {"run": "r", "seq": seq, "time": messages.iso(time_s), "clock": "checked", "placement": "thigh"}
    return messages.encode(usual | fields | envelope)


def letter(seq, era="e", steady_s=0.0, channel="minute", fields=None):
    text = json.dumps({"placement": "thigh", **(fields or {"spans": [span()]})})
    return Letter("r", seq, channel, era, steady_s, text)


def config(folder, **settings):
    usual = {"id": "home-1", "placement": "thigh", "broker": "mqtt://127.0.0.1", "zone": "UTC"}
    return GatewayConfig(data_dir=folder, **usual | settings)


class Routine:
    """A motion that repeats for ever: sit, rise, walk, sit down."""

    _RATE_HZ = 100

    def __init__(self, period_s=60.0, placement="thigh"):
        person = Person("older", seed=1).rest(10).rise().rest(1).walk(15).rest(1).sit()
        self._acc, self._gyr = person.wear(placement, "random").sample(
            np.arange(0, period_s, 1 / self._RATE_HZ)
        )

    def sample(self, time_s):
        rows = np.round(time_s * self._RATE_HZ).astype(int) % len(self._acc)
        return self._acc[rows], self._gyr[rows]


class Wearer:
    """A Polar H10 at 25 Hz, whose few large packets make hours pass quickly."""

    def __init__(self, clock, motion=None, placement="thigh", faults=None):
        self.clock = clock
        self.sensor = VIRTUAL_SENSORS["polar-h10"](motion or Routine(placement=placement), clock, faults)
        self.setup = Setup((WornSensor(self.sensor.address, placement),), "home-1", simulated=True)

    async def feed(self, session):
        radio = virtual_radio([self.sensor], self.clock)
        await stream(session, radio, [self.sensor.address], Request(rate_hz=25), patient=True)

    async def feed_for(self, session, duration_s):
        await self.clock.run(until_first_ends([self.feed(session), sleep(self.clock, duration_s)]))


async def until(condition):
    """Wait for a condition that other tasks bring about."""
    async with asyncio.timeout(PATIENCE_S):
        while not (outcome := condition()):  # noqa: ASYNC110
            await asyncio.sleep(0.01)
    return outcome


@asynccontextmanager
async def running(*jobs):
    """Run jobs in the background. One that fails, fails the block."""
    async with asyncio.TaskGroup() as group:
        tasks = [group.create_task(job) for job in jobs]
        yield
        for task in tasks:
            task.cancel()
