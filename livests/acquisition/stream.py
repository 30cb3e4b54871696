"""One sensor's packets in; timed samples, gaps and button presses out. No I/O."""

from collections import deque
from dataclasses import dataclass

from firmware_protocols.registry import FAMILIES
from firmware_protocols.types import Battery, Button, Decoded, Decoder, MalformedPacket, StreamInfo
from livests.acquisition.merge import Merger
from livests.acquisition.sample_clock import SampleClock, Timed
from livests.entries import LinkChange, LinkState, Packet
from livests.errors import InputError
from livests.samples import Samples

_HANDSHAKE_PACKETS = 2000
_RECENT_S = 10.0
_MERGE_MARGIN_S = 0.4  # a radio stall, and the clock's hold


@dataclass(frozen=True, slots=True)
class Gap:
    """From the last sample before a loss to the first after it."""

    start_s: float
    end_s: float

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


@dataclass(frozen=True, slots=True)
class Press:
    time_s: float


@dataclass
class Health:
    state: LinkState = "searching"
    detail: str = ""
    info: StreamInfo | None = None
    battery_percent: int | None = None
    rate_hz: float | None = None
    """Measured."""
    received: int = 0
    lost: int = 0
    recent_loss: float = 0.0
    """The share of samples lost in the last ten seconds."""
    sees_every_loss: bool = True
    """False for a sensor with no timestamps, where only long gaps show."""
    malformed: int = 0
    delay_s: float | None = None
    """The age of the oldest sample in the newest frame, when it arrived."""

    @property
    def loss(self) -> float:
        return self.lost / max(self.received + self.lost, 1)


class SensorStream:
    """Times are the host's."""

    def __init__(self) -> None:
        self.health = Health()
        self._decoder: Decoder | None = None
        self._clock: SampleClock | None = None
        self._merger: Merger | None = None
        self._handshake: deque[Packet] = deque(maxlen=_HANDSHAKE_PACKETS)
        self._last_s: float | None = None
        self._recent: deque[tuple[float, int, int]] = deque()  # time, and the totals received and lost

    def feed(self, entry: Packet | LinkChange) -> list[Samples | Gap | Press]:
        if isinstance(entry, LinkChange):
            return self._change(entry)
        if self._decoder is None:
            self._handshake.append(entry)  # it cannot be decoded until the settings are known
            return []
        return self._use(self._decode(entry), entry.at_s)

    def flush(self) -> list[Samples | Gap | Press]:
        """Give up the samples that wait for later packets."""
        out = [
            item for timed in (self._clock.interrupt() if self._clock else []) for item in self._timed(timed)
        ]
        if self._merger and len(rest := self._merger.flush()):
            out.append(rest)
        return out

    def _change(self, change: LinkChange) -> list[Samples | Gap | Press]:
        out = self.flush()
        self.health.state, self.health.detail = change.state, change.detail
        handshake, self._decoder = list(self._handshake), None
        self._handshake.clear()
        if change.stream:
            self._begin(change.stream)
            last_write = max((i for i, packet in enumerate(handshake) if packet.via == "write"), default=-1)
            for index, packet in enumerate(handshake):
                items = self._decode(packet)
                # Frames from before the last command may be left over from other settings.
                current = [item for item in items if index > last_write or isinstance(item, Battery)]
                out += self._use(current, packet.at_s)
        return out

    def _begin(self, info: StreamInfo) -> None:
        if info.family not in FAMILIES:
            raise InputError(
                f"The sensor family '{info.family}' is unknown to this livests. Upgrade livests."
            )
        if self.health.info is None or self.health.info.rate_hz != info.rate_hz:
            self._clock = SampleClock(info.rate_hz)
        self._merger = Merger(info.frame_interval_s + _MERGE_MARGIN_S, 1 / info.rate_hz)
        self._decoder = FAMILIES[info.family].decoder(info)
        self.health.info = info

    def _decode(self, packet: Packet) -> list[Decoded]:
        assert self._decoder is not None
        try:
            return [] if packet.via == "write" else self._decoder.decode(packet.characteristic, packet.data)
        except MalformedPacket:
            self.health.malformed += 1
            return []

    def _use(self, items: list[Decoded], at_s: float) -> list[Samples | Gap | Press]:
        assert self._clock is not None
        out: list[Samples | Gap | Press] = []
        for item in items:
            if isinstance(item, Battery):
                self.health.battery_percent = item.percent
            elif isinstance(item, Button):
                out.append(Press(self._clock.moment_s(item.stamp, at_s)))
            else:
                self.health.sees_every_loss = item.stamp is not None
                for timed in self._clock.add(item, at_s):
                    self.health.delay_s = at_s - float(timed.time_s[0])
                    out += self._timed(timed)
        return out

    def _timed(self, timed: Timed) -> list[Samples | Gap | Press]:
        assert self._merger is not None
        assert self.health.info is not None
        acc, gyr, time_s = timed.frame.acc_ms2, timed.frame.gyr_dps, timed.time_s
        uses_gyroscope = self.health.info.gyr_range_dps is not None
        out: list[Samples | Gap | Press] = []
        if acc is None:
            if gyr is None or not uses_gyroscope:
                return []
            samples = self._merger.add_gyr(time_s, gyr)
        elif self._last_s is not None and time_s[0] <= self._last_s:
            return []  # a new clock, after a change of rate, began before the old one ended
        else:
            out += self._count(timed)
            separate = uses_gyroscope and gyr is None
            samples = (
                self._merger.add_acc(time_s, acc)
                if separate
                else Samples(time_s, acc, gyr if uses_gyroscope else None)
            )
        return [*out, samples] if len(samples) else out

    def _count(self, timed: Timed) -> list[Gap]:
        health, first_s, last_s = self.health, float(timed.time_s[0]), float(timed.time_s[-1])
        gaps = []
        if self._last_s is not None and (timed.lost or first_s - self._last_s > 4 * timed.period_s):
            gaps.append(Gap(self._last_s, first_s))
            health.lost += max(round(gaps[0].duration_s / timed.period_s) - 1, 1)
        health.received += len(timed.time_s)
        health.rate_hz, self._last_s = 1 / timed.period_s, last_s
        self._recent.append((last_s, health.received, health.lost))
        while len(self._recent) > 2 and self._recent[1][0] < last_s - _RECENT_S:
            self._recent.popleft()
        received, lost = health.received - self._recent[0][1], health.lost - self._recent[0][2]
        health.recent_loss = lost / max(received + lost, 1)
        return gaps
