"""How well one sensor's stream is doing."""

from collections import deque
from dataclasses import dataclass, field

from firmware_protocols.types import StreamInfo
from livests.entries import LinkState

_RECENT_S = 10.0
_LATEST_FRAMES = 256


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
    """The age of the oldest of the samples last passed on."""
    lateness_s: deque[float] = field(default_factory=lambda: deque(maxlen=_LATEST_FRAMES), repr=False)
    """For each of the latest frames, how much later than the promptest it arrived."""
    _totals: deque[tuple[float, int, int]] = field(default_factory=deque, repr=False, compare=False)

    @property
    def loss(self) -> float:
        return self.lost / max(self.received + self.lost, 1)

    def count(self, time_s: float, received: int, lost: int) -> None:
        """Add a frame that ends at this time, and the samples lost before it."""
        self.received += received
        self.lost += lost
        self._totals.append((time_s, self.received, self.lost))
        while len(self._totals) > 2 and self._totals[1][0] < time_s - _RECENT_S:
            self._totals.popleft()
        received, lost = self.received - self._totals[0][1], self.lost - self._totals[0][2]
        self.recent_loss = lost / max(received + lost, 1)
