"""One virtual sensor, linked and decoded on a virtual clock. For the link's benchmarks and tests."""

import asyncio
from typing import Self

from firmware_protocols.types import Floats, Request
from livests.acquisition.link import Link
from livests.acquisition.stream import Gap, Item, Press, SensorStream
from livests.cli.simulation import virtual_radio
from livests.entries import Entry, LinkChange, LinkState
from livests.samples import Samples, joined
from simulators.clock import VirtualClock
from simulators.faults import RADIO_DELAY_S, Faults
from simulators.motion import Dial
from simulators.sensors.base import VirtualSensor
from simulators.sensors.registry import VIRTUAL_SENSORS

_HANDSHAKE_S = 60.0


class Rig:
    """The sensor sits on a `Dial`, so that each sample tells its true time. `async with` runs the link."""

    def __init__(
        self,
        family: str | type[VirtualSensor],
        faults: Faults | None = None,
        request: Request | None = None,
        seed: int = 0,
    ) -> None:
        self.clock, self.request = VirtualClock(), request or Request()
        kind = VIRTUAL_SENSORS[family] if isinstance(family, str) else family
        self.sensor = kind(Dial(), self.clock, faults, seed)
        self.sensor.begin_motion(0.0)
        self.radio = virtual_radio([self.sensor], self.clock)
        self.stream = SensorStream()
        self.health = self.stream.health
        self.entries: list[Entry] = []
        self.items: list[Item] = []

    async def __aenter__(self) -> Self:
        """Returns once it streams. Raises LinkError if the link gives up."""
        link = Link(self.radio, self.sensor.address, self.request, self._deliver)
        self.task = asyncio.create_task(link.run())
        await self.until("streaming")
        return self

    async def __aexit__(self, *_: object) -> None:
        self.task.cancel()
        await self.clock.run(asyncio.wait([self.task]))
        if not self.task.cancelled():
            self.task.result()

    async def until(self, state: LinkState, timeout_s: float = _HANDSHAKE_S) -> None:
        deadline_s = self.clock.now_s() + timeout_s
        while self.health.state != state:
            if self.task.done():
                self.task.result()
            if self.clock.now_s() > deadline_s:
                raise TimeoutError(f"The link is {self.health.state}, not {state}: {self.health.detail}")
            await self.clock.advance(0.05)

    def forget(self) -> None:
        self.entries.clear()
        self.items.clear()

    @property
    def samples(self) -> Samples:
        return joined([item for item in self.items if isinstance(item, Samples)])

    @property
    def gaps(self) -> list[Gap]:
        return [item for item in self.items if isinstance(item, Gap)]

    @property
    def presses(self) -> list[Press]:
        return [item for item in self.items if isinstance(item, Press)]

    def changes(self, state: LinkState) -> list[LinkChange]:
        return [entry for entry in self.entries if isinstance(entry, LinkChange) and entry.state == state]

    def errors_s(self) -> Floats:
        """How far each sample lies from a marker set as it was taken, less the constant radio delay."""
        samples = self.samples
        return Dial.error_s(samples.time_s - RADIO_DELAY_S, samples.acc_ms2)

    def _deliver(self, entry: Entry) -> None:
        self.entries.append(entry)
        self.items += self.stream.feed(entry)  # type: ignore[arg-type]  # a link sends no markers
