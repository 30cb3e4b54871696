"""Measure a sensor's stream for a while, and judge it."""

import asyncio
from collections import deque
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from firmware_protocols.types import Request, StreamInfo
from livests.acquisition.errors import LinkError
from livests.acquisition.link import Link
from livests.acquisition.radio import Radio
from livests.acquisition.signal_check import CLOSER, MAX_LOSS, Finding, SignalCheck
from livests.acquisition.stream import SensorStream
from livests.acquisition.timing import sleep
from livests.entries import Entry, LinkChange, Marker
from livests.samples import Samples

_MAX_JITTER_S = 0.25  # the longest wait in a real WitMotion log was 239 ms
_MAX_DELAY_S = 1.0  # beyond this the count on screen is a whole movement behind
_KEPT_FRAMES = 100_000
_POLL_S = 0.1


class Examination:
    def __init__(self) -> None:
        self._stream, self._check = SensorStream(), SignalCheck()
        self._health = self._stream.health
        self._span_s: tuple[float, float] | None = None
        self._samples = 0
        self._lateness_s: deque[float] = deque(maxlen=_KEPT_FRAMES)
        self._delays_s: deque[float] = deque(maxlen=_KEPT_FRAMES)
        self._breaks: list[str] = []

    async def run(
        self, radio: Radio, name: str, request: Request, duration_s: float, keep: Callable[[Entry], None]
    ) -> None:
        """Stream for this long after the handshake, giving every entry to `keep` as well."""

        def deliver(entry: Entry) -> None:
            keep(entry)
            self._put(entry)

        link = asyncio.create_task(Link(radio, name, request, deliver).run())
        try:
            while self._health.info is None and not link.done():
                await sleep(radio.clock, _POLL_S)
            if info := self._health.info:
                await sleep(radio.clock, duration_s + info.frame_interval_s)
        finally:
            link.cancel()
            await asyncio.wait([link])
        if not link.cancelled():
            link.result()

    def findings(self) -> list[Finding]:
        """Raises LinkError if too little arrived to measure anything."""
        health = self._health
        if health.info is None or self._span_s is None or self._samples < 2:
            raise LinkError(self._breaks[-1] if self._breaks else f"The sensor sent no samples. {CLOSER}")
        arriving_hz = (self._samples - 1) / (self._span_s[1] - self._span_s[0])
        # Without timestamps, a low rate and a loss cannot be told apart.
        rate_hz = health.rate_hz if health.sees_every_loss else arriving_hz
        loss = health.loss if health.sees_every_loss else max(1 - arriving_hz / health.info.rate_hz, 0.0)
        usual = self._check.findings(replace(health, state="streaming", rate_hz=rate_hz))
        own = [self._link(), self._loss(loss), *self._timing(), self._packets()]
        by_name = {finding.name: finding for finding in usual + own}
        return [*_described(health.info), *by_name.values()]

    def _put(self, entry: Entry) -> None:
        if isinstance(entry, Marker):
            return
        if isinstance(entry, LinkChange) and entry.state == "lost" and self._health.state == "streaming":
            self._breaks.append(entry.detail)
        blocks = [item for item in self._stream.feed(entry) if isinstance(item, Samples)]
        self._lateness_s += self._health.lateness_s
        self._health.lateness_s.clear()
        for block in blocks:
            self._check.add(block)
            self._samples += len(block)
            self._span_s = (
                self._span_s[0] if self._span_s else float(block.time_s[0]),
                float(block.time_s[-1]),
            )
        if blocks:
            self._delays_s.append(entry.at_s - float(blocks[0].time_s[0]))

    def _link(self) -> Finding:
        if not self._breaks:
            return Finding("Link", "unbroken", True, "")
        return Finding("Link", f"lost {len(self._breaks)}×", False, self._breaks[-1])

    def _loss(self, loss: float) -> Finding:
        how = "" if self._health.sees_every_loss else " (from the rate: it has no timestamps)"
        return Finding("Loss", f"{loss:.1%}{how}", loss <= MAX_LOSS, CLOSER)

    def _timing(self) -> list[Finding]:
        """Jitter is the spread of the frames' arrival; delay also counts the wait for a frame to fill."""
        jitter_s = float(np.percentile(self._lateness_s, 95)) - min(self._lateness_s)
        delay_s = float(np.median(self._delays_s))
        crowded = "Disconnect Bluetooth headphones, and keep the adapter away from USB 3 devices."
        late = "The screen will lag, but measured times stay right. Choose a higher --rate."
        return [
            Finding("Jitter", f"{1000 * jitter_s:.0f} ms", jitter_s <= _MAX_JITTER_S, crowded),
            Finding("Delay", f"{1000 * delay_s:.0f} ms", delay_s <= _MAX_DELAY_S, late),
        ]

    def _packets(self) -> Finding:
        count = self._health.malformed
        return Finding("Packets", f"{count} unreadable", not count, "Save them with --out, and report this.")


def _described(info: StreamInfo) -> list[Finding]:
    identity = "".join(f", {name} {value}" for name, value in info.identity.items())
    gyroscope = "no gyroscope" if info.gyr_range_dps is None else f"±{info.gyr_range_dps:g} deg/s"
    return [
        Finding("Sensor", info.family + identity, True, ""),
        Finding("Settings", f"{info.rate_hz:g} Hz, ±{info.acc_range_g:g} g, {gyroscope}", True, ""),
    ]
