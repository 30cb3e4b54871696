"""What is left over after many reconnections through bleak's own Linux backend and a fake BlueZ.

Run from the repository: python -m benchmarks.link_reconnect --count 1000
"""

import asyncio
import gc
import os
import sys
import tracemalloc
from dataclasses import dataclass
from pathlib import Path

import click

from firmware_protocols.types import Request
from livests.acquisition.link import Link
from livests.acquisition.radio import Radio
from livests.acquisition.stream import SensorStream
from livests.entries import Entry, LinkChange, Marker
from simulators.motion import Dial
from simulators.sensors.base import VirtualSensor
from simulators.sensors.registry import VIRTUAL_SENSORS

MEMORY_ALLOWANCE_BYTES = 50_000
"""Queues and caches vary by this much. One connection that is not freed holds some 10 kB."""
_WARM_UP = 20


@dataclass(frozen=True)
class Usage:
    tasks: int
    descriptors: int
    memory_bytes: int

    @classmethod
    def now(cls) -> "Usage":
        # Python's attribute cache keeps up to 4,096 names alive, which would look like a slow leak.
        (getattr(sys, "_clear_internal_caches", None) or sys._clear_type_cache)()
        gc.collect()
        descriptors = len(list(Path("/dev/fd").iterdir())) if sys.platform != "win32" else 0
        return cls(len(asyncio.all_tasks()), descriptors, tracemalloc.get_traced_memory()[0])

    def leaks_since(self, before: "Usage") -> bool:
        grown = self.memory_bytes - before.memory_bytes > MEMORY_ALLOWANCE_BYTES
        return grown or self.tasks > before.tasks or self.descriptors > before.descriptors


async def reconnect(radio: Radio, sensor: VirtualSensor, count: int) -> tuple[Usage, Usage]:
    """Break the link each time it streams. Returns the usage before and after `count` reconnections."""
    stream, streaming = SensorStream(), asyncio.Event()

    def deliver(entry: Entry) -> None:
        assert not isinstance(entry, Marker)
        stream.feed(entry)
        if isinstance(entry, LinkChange) and entry.state == "streaming":
            streaming.set()

    async def usage_after(times: int) -> Usage:
        for _ in range(times):
            streaming.clear()
            sensor.drop()
            await streaming.wait()
        return Usage.now()

    link = asyncio.create_task(Link(radio, sensor.address, Request(), deliver, backoff_s=[0.0]).run())
    tracemalloc.start()
    try:
        await streaming.wait()
        return await usage_after(_WARM_UP), await usage_after(count)
    finally:
        tracemalloc.stop()
        link.cancel()
        await asyncio.wait([link])


async def _through_bluez(family: str, count: int) -> tuple[Usage, Usage]:
    from simulators.bluez import FakeBlueZ, private_bus  # Linux only

    radio = Radio()
    sensor = VIRTUAL_SENSORS[family](Dial(), radio.clock)
    async with private_bus() as address, FakeBlueZ(address, [sensor], radio.clock):
        os.environ["DBUS_SYSTEM_BUS_ADDRESS"] = address
        return await reconnect(radio, sensor, count)


@click.command(help=__doc__)
@click.option("--count", type=click.IntRange(min=1), default=1000)
@click.option("--family", type=click.Choice(list(VIRTUAL_SENSORS)), default="movella-dot")
def main(count: int, family: str) -> None:
    before, after = asyncio.run(_through_bluez(family, count))
    click.echo(f"before {before}\nafter  {after}")
    sys.exit(after.leaks_since(before))


if __name__ == "__main__":
    main()
