"""One sensor's packets in; timed samples, gaps and button presses out. No I/O."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from firmware_protocols.registry import FAMILIES
from firmware_protocols.types import Battery, Button, Decoded, Decoder, Frame, MalformedPacket, StreamInfo
from livests.acquisition.health import Health
from livests.acquisition.merge import Merger
from livests.acquisition.placer import Timed
from livests.acquisition.sample_clock import SampleClock
from livests.entries import LinkChange, Packet
from livests.errors import InputError
from livests.samples import Samples

__all__ = ["Gap", "Health", "Item", "Press", "SensorStream"]

_HANDSHAKE_PACKETS = 2000
_MERGE_MARGIN_S = 1.0  # a radio stall, and then the clock's hold
_GAP_PERIODS = 4  # across a change of rate, where no clock counts the samples lost


@dataclass(frozen=True, slots=True)
class Gap:
    """From the last sample before a loss to the first after it. A gyroscope's own loss is one too."""

    start_s: float
    end_s: float

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


@dataclass(frozen=True, slots=True)
class Press:
    time_s: float


Item = Samples | Gap | Press


class SensorStream:
    """Times are the host's."""

    def __init__(self) -> None:
        self.health = Health()
        self._decoder: Decoder | None = None
        self._clock: SampleClock | None = None
        self._merger: Merger | None = None
        self._handshake: deque[Packet] = deque(maxlen=_HANDSHAKE_PACKETS)
        self._now_s = 0.0
        self._last_s: float | None = None
        self._blind = _BlindSpells()

    def feed(self, entry: Packet | LinkChange) -> list[Item]:
        self._now_s = entry.at_s
        if isinstance(entry, LinkChange):
            return self._change(entry)
        if self._decoder is None:
            self._handshake.append(entry)  # it cannot be decoded until the settings are known
            return []
        return self._use(self._decode(entry), entry.at_s)

    def flush(self) -> list[Item]:
        """Give up the samples that wait for later packets."""
        if self._clock is None or self._merger is None:
            return []
        held = [item for timed in self._clock.interrupt() for item in self._timed(timed)]
        return [*held, *self._merged(self._merger.flush()), *self._blind.close()]

    def _change(self, change: LinkChange) -> list[Item]:
        out = self.flush()
        self.health.state, self.health.detail = change.state, change.detail
        handshake, self._decoder = list(self._handshake), None
        self._handshake.clear()
        if change.stream:
            self._begin(change.stream)
            out += self._catch_up(handshake)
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

    def _catch_up(self, handshake: list[Packet]) -> list[Item]:
        """What came before the last command may be left over from other settings: no frames, no faults."""
        first = max((i + 1 for i, packet in enumerate(handshake) if packet.via == "write"), default=0)
        out, malformed = [], self.health.malformed
        for packet in handshake[:first]:
            out += self._use(
                [item for item in self._decode(packet) if not isinstance(item, Frame)], packet.at_s
            )
        self.health.malformed = malformed
        for packet in handshake[first:]:
            out += self._use(self._decode(packet), packet.at_s)
        return out

    def _decode(self, packet: Packet) -> list[Decoded]:
        assert self._decoder is not None
        try:
            return [] if packet.via == "write" else self._decoder.decode(packet.characteristic, packet.data)
        except MalformedPacket:
            self.health.malformed += 1
            return []

    def _use(self, items: list[Decoded], at_s: float) -> list[Item]:
        assert self._clock is not None
        out: list[Item] = []
        for item in items:
            if isinstance(item, Battery):
                self.health.battery_percent = item.percent
            elif isinstance(item, Button):
                out.append(Press(self._clock.moment_s(item.stamp, at_s)))
            else:
                self.health.sees_every_loss = item.stamp is not None
                for timed in self._clock.add(item, at_s):
                    out += self._timed(timed)
        if samples := next((item for item in out if isinstance(item, Samples)), None):
            self.health.delay_s = at_s - float(samples.time_s[0])
        return out

    def _timed(self, timed: Timed) -> list[Item]:
        assert self._merger is not None
        assert self.health.info is not None
        uses_gyroscope = self.health.info.gyr_range_dps is not None
        acc, gyr, time_s = timed.frame.acc_ms2, timed.frame.gyr_dps if uses_gyroscope else None, timed.time_s
        if acc is None:
            return [] if gyr is None else self._merged(self._merger.add_gyr(time_s, gyr, self._now_s))
        if self._last_s is not None and time_s[0] <= self._last_s:
            return []  # a new clock, after a change of rate, began before the old one ended
        gaps = self._count(timed)
        if uses_gyroscope and gyr is None:
            return [*gaps, *self._merged(self._merger.add_acc(time_s, acc, self._now_s))]
        return [*gaps, Samples(time_s, acc, gyr)]

    def _merged(self, samples: Samples) -> list[Item]:
        return [*self._blind.ended_in(samples), samples] if len(samples) else []

    def _count(self, timed: Timed) -> list[Gap]:
        first_s, last_s = float(timed.time_s[0]), float(timed.time_s[-1])
        gaps, lost = [], 0
        if self._last_s is not None and (
            timed.lost or first_s - self._last_s > _GAP_PERIODS * timed.period_s
        ):
            gaps.append(Gap(self._last_s, first_s))
            lost = max(round(gaps[0].duration_s / timed.period_s) - 1, 1)
        self.health.count(last_s, len(timed.time_s), lost)
        self.health.lateness_s.append(timed.at_s - last_s)
        self.health.rate_hz, self._last_s = 1 / timed.period_s, last_s
        return gaps


class _BlindSpells:
    """Finds where a separate gyroscope is missing while the acceleration goes on."""

    def __init__(self) -> None:
        self._since_s: float | None = None
        self._last_s = 0.0

    def ended_in(self, samples: Samples) -> list[Gap]:
        blind = np.isnan(samples.gyr_or_nan()[:, 0])
        gaps = []
        if self._since_s is not None or blind.any():
            for time_s, is_blind in zip(samples.time_s.tolist(), blind.tolist(), strict=True):
                self._last_s = time_s
                if not is_blind:
                    gaps += self.close()
                elif self._since_s is None:
                    self._since_s = time_s
        return gaps

    def close(self) -> list[Gap]:
        since_s, self._since_s = self._since_s, None
        return [] if since_s is None or since_s == self._last_s else [Gap(since_s, self._last_s)]
