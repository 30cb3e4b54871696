"""What all virtual sensors share: the connection, the radio and the sampling chip."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Mapping
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from firmware_protocols.clock import Clock, Timer
from firmware_protocols.types import Advertisement, Floats
from simulators.faults import Air, Faults
from simulators.motion import Motion

Emit = Callable[[Floats, Floats, Floats], None]
"""Takes one frame's times on the sensor's own clock in seconds, acc_ms2 and gyr_dps."""


class GattError(Exception):
    """The sensor answers a read or write with this ATT error code."""

    def __init__(self, code: int) -> None:
        super().__init__(f"ATT error {code:#04x}")
        self.code = code


class VirtualSensor(ABC):
    services: Mapping[str, Mapping[str, tuple[str, ...]]]
    """Service, then characteristic, then its GATT properties as bleak names them."""
    advertisement: Advertisement
    address_prefix: ClassVar[str]

    def __init__(self, motion: Motion, clock: Clock, faults: Faults | None = None, seed: int = 0) -> None:
        """The seed also tells sensors of one family apart, in address and serial number."""
        self.motion, self.clock, self.seed = motion, clock, seed
        self.air = Air(faults or Faults(), seed)
        self.address = f"{self.address_prefix}:00:{(seed + 1) >> 8 & 255:02X}:{(seed + 1) & 255:02X}"
        self.battery_percent = 87
        self.motion_began_s: float | None = None
        """The clock's time at the motion's time zero, which is when streaming first starts."""
        self._booted_s = clock.now_s() - 120.0
        self._away_until_s = 0.0
        self._on_drop: Callable[[], None] | None = None
        self._subscribers: dict[str, Callable[[bytes], None]] = {}
        self._in_flight: deque[tuple[str, bytes]] = deque()
        self._streams: dict[str, Timer] = {}
        self._breakage: Timer | None = None
        self._motion_fixed = False
        self.muted = False
        """Connected, but nothing arrives: what a dead Bluetooth daemon looks like."""
        self.refused: deque[bytes] = deque(maxlen=100)
        """The latest commands that were wrong. Most real sensors ignore those without a word."""
        self.power_on()

    @abstractmethod
    def power_on(self) -> None:
        """Set the services, the advertisement and the firmware's state."""

    @abstractmethod
    def write(self, characteristic: str, data: bytes) -> None:
        """Act on a write, or raise GattError."""

    def read(self, characteristic: str) -> bytes:
        raise GattError(0x02)  # read not permitted

    def press_button(self) -> None:
        """Click the button, where the family reports one."""
        raise TypeError(f"{type(self).__name__} has no button")

    @property
    def is_connected(self) -> bool:
        return self._on_drop is not None

    @property
    def is_advertising(self) -> bool:
        return not self.is_connected and self.clock.now_s() >= self._away_until_s

    @property
    def is_streaming(self) -> bool:
        return bool(self._streams)

    def connect(self, on_drop: Callable[[], None]) -> None:
        self._on_drop = on_drop
        if (uptime_s := self.air.uptime_s()) is not None:
            self._breakage = self.clock.call_later(uptime_s, lambda: self.drop(self.air.outage_s()))

    def disconnect(self) -> None:
        """End the connection. Streams run on unless a family stops them here."""
        self._on_drop = None
        self._subscribers.clear()
        self._in_flight = deque()
        self._motion_fixed = self.motion_began_s is not None
        if self._breakage:
            self._breakage.cancel()

    def drop(self, outage_s: float = 0.0) -> None:
        """Break the link, and stay out of range for a while."""
        on_drop = self._on_drop
        self._away_until_s = self.clock.now_s() + outage_s
        self.disconnect()
        if on_drop:
            on_drop()

    def reboot(self, outage_s: float = 1.0) -> None:
        """As when the battery bounces: the link breaks and the sensor's clock starts again."""
        self.drop(outage_s)
        self.stop_streams()
        self._booted_s = self.clock.now_s()
        self.power_on()

    def subscribe(self, characteristic: str, deliver: Callable[[bytes], None]) -> None:
        self._subscribers[characteristic] = deliver

    def unsubscribe(self, characteristic: str) -> None:
        self._subscribers.pop(characteristic, None)

    def begin_motion(self, at_s: float) -> None:
        """Fix the motion's time zero, so that several sensors can feel one person."""
        self.motion_began_s, self._motion_fixed = at_s, True

    def uptime_s(self) -> float:
        """The sensor's own clock."""
        return (self.clock.now_s() - self._booted_s) * self._clock_rate

    def set_uptime(self, uptime_s: float) -> None:
        """Set that clock before streaming, for instance to just before it wraps."""
        self._booted_s = self.clock.now_s() - uptime_s / self._clock_rate

    def notify(self, characteristic: str, data: bytes, *, losable: bool = False) -> None:
        """Send a notification, cut to the MTU. Only stream data is `losable`."""
        if characteristic not in self._subscribers or self.muted or (losable and self.air.loses_packet()):
            return
        queue, now_s = self._in_flight, self.clock.now_s()
        queue.append((characteristic, data[: self.air.faults.mtu - 3]))
        # Timers that are due together may fire in any order, so each delivers the oldest packet.
        self.clock.call_later(self.air.arrival_s(now_s) - now_s, lambda: self._deliver(queue))

    def start_stream(self, name: str, rate_hz: float, frame_size: int, emit: Emit) -> None:
        """Sample at the real `rate_hz`, and `emit` each frame as it fills. A gap in a file sends nothing."""
        self.stop_streams(name)
        began_s, began_uptime_s = self.clock.now_s(), self.uptime_s()
        if not self._motion_fixed:
            self.motion_began_s = began_s

        def schedule(first: int) -> None:
            due_s = began_s + (first + frame_size - 1) / rate_hz / self._clock_rate
            self._streams[name] = self.clock.call_later(due_s - self.clock.now_s(), lambda: fill(first))

        def fill(first: int) -> None:
            schedule(first + frame_size)
            elapsed_s = np.arange(first, first + frame_size, dtype=np.float64) / rate_hz
            offset_s = began_s - (self.motion_began_s or 0.0)
            acc_ms2, gyr_dps = self.motion.sample(offset_s + elapsed_s / self._clock_rate)
            if np.isfinite(acc_ms2).all() and np.isfinite(gyr_dps).all():
                emit(began_uptime_s + elapsed_s, acc_ms2, gyr_dps)

        schedule(0)

    def stop_streams(self, *names: str) -> None:
        """Stop the named streams, or all."""
        for name in names or list(self._streams):
            if timer := self._streams.pop(name, None):
                timer.cancel()

    @property
    def _clock_rate(self) -> float:
        return 1 + self.air.faults.drift_ppm * 1e-6

    def _deliver(self, queue: deque[tuple[str, bytes]]) -> None:
        characteristic, data = queue.popleft()
        if queue is self._in_flight and (deliver := self._subscribers.get(characteristic)):
            deliver(data)


def counts(values: Floats, per_unit: float) -> NDArray[np.int16]:
    """What a 16-bit chip reads, stopping at the end of its range."""
    return np.round(values * per_unit).clip(-32768, 32767).astype("<i2")
