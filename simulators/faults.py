"""What a radio link does to packets. Seeded, so that a run repeats."""

import math
import random
from dataclasses import dataclass

RADIO_DELAY_S = 0.015
"""The least time from a packet's last sample to its arrival."""


@dataclass(frozen=True)
class Faults:
    connection_interval_s: float = 0.0
    """Packets wait for the next radio slot, and so arrive in bursts."""
    stalls_per_s: float = 0.0
    longest_stall_s: float = 0.25  # the longest wait in a real WitMotion log was 239 ms
    drift_ppm: float = 0.0
    """How fast the sensor's clock runs against the host's."""
    loss: float = 0.0
    """The share of data packets that never arrive."""
    uptime_s: tuple[float, float] | None = None
    """The link breaks after a time drawn from this range."""
    first_uptime_s: tuple[float, float] = (2.0, 14.0)
    """The first break comes sooner, so that even a short trial meets one."""
    outage_s: tuple[float, float] = (0.5, 3.0)
    mtu: int = 247
    """Notifications are cut to three bytes less."""


PROFILES = {
    "none": Faults(),
    "jitter": Faults(0.03, 0.4, drift_ppm=200.0),
    "lossy": Faults(0.03, 0.4, drift_ppm=200.0, loss=0.03),
    "dropouts": Faults(0.03, 0.4, drift_ppm=200.0, loss=0.03, uptime_s=(6.0, 30.0)),
}


class Air:
    """Decides the fate of each packet of one sensor."""

    def __init__(self, faults: Faults, seed: int) -> None:
        self.faults = faults
        self._random = random.Random(seed)
        self._blocked_until_s = 0.0
        self._was_connected = False
        self._next_stall_s = self._time_to_stall_s()

    def arrival_s(self, sent_s: float) -> float:
        """Never earlier than that of the packet before: Bluetooth keeps the order."""
        while sent_s >= self._next_stall_s:
            stall_s = self._random.uniform(0.05, self.faults.longest_stall_s)
            self._blocked_until_s = max(self._blocked_until_s, self._next_stall_s + stall_s)
            self._next_stall_s += self._time_to_stall_s()
        leaves_s = max(sent_s, self._blocked_until_s)
        if interval_s := self.faults.connection_interval_s:
            leaves_s = math.ceil(leaves_s / interval_s) * interval_s
        return leaves_s + RADIO_DELAY_S

    def loses_packet(self) -> bool:
        return self._random.random() < self.faults.loss

    def uptime_s(self) -> float | None:
        """How long a new connection will last."""
        if self.faults.uptime_s is None:
            return None
        was_connected, self._was_connected = self._was_connected, True
        return self._random.uniform(*(self.faults.uptime_s if was_connected else self.faults.first_uptime_s))

    def outage_s(self) -> float:
        return self._random.uniform(*self.faults.outage_s)

    def _time_to_stall_s(self) -> float:
        return self._random.expovariate(self.faults.stalls_per_s) if self.faults.stalls_per_s else math.inf
