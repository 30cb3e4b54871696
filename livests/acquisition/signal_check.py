"""Is the signal good enough to start a test?"""

from collections import deque
from dataclasses import dataclass

import numpy as np

from firmware_protocols.types import G_MS2
from livests.acquisition.health import Health
from livests.samples import Samples

_WINDOW_S = 2.0
# Uncalibrated sensors read 0.93 to 1.05 g at rest.
RESTING_G = (0.88, 1.12)
MAX_LOSS = 0.1  # from about here, many replayed trials are invalid
MIN_RATE_SHARE = 0.8  # real rates were seen 4 % off
_STILL_G = 0.04  # breathing and talking stay below this standard deviation
_LOW_BATTERY_PERCENT = 15

CLOSER = "Bring the computer closer, with no body in between."


@dataclass(frozen=True)
class Finding:
    name: str
    value: str
    ok: bool
    advice: str


class SignalCheck:
    def __init__(self) -> None:
        self._blocks: deque[Samples] = deque()

    def add(self, samples: Samples) -> None:
        self._blocks.append(samples)
        while self._blocks[0].time_s[-1] < samples.time_s[-1] - _WINDOW_S:
            self._blocks.popleft()

    def findings(self, health: Health) -> list[Finding]:
        if health.state != "streaming" or health.info is None or health.rate_hz is None or not self._blocks:
            advice = health.detail if health.state == "lost" else "Waiting for the sensor."
            return [Finding("Link", health.state, False, advice)]
        magnitude_g = np.concatenate([np.linalg.norm(b.acc_ms2, axis=1) for b in self._blocks]) / G_MS2
        resting_g, spread_g = float(np.median(magnitude_g)), float(magnitude_g.std())
        battery = health.battery_percent
        return [
            Finding("Link", "streaming", True, ""),
            Finding(
                "Rate",
                f"{health.rate_hz:.1f} Hz",
                health.rate_hz >= MIN_RATE_SHARE * health.info.rate_hz,
                CLOSER,
            ),
            Finding("Loss", f"{health.recent_loss:.1%}", health.recent_loss <= MAX_LOSS, CLOSER),
            Finding(
                "Gravity",
                f"{resting_g:.2f} g",
                RESTING_G[0] <= resting_g <= RESTING_G[1],
                "It should read 1 g at rest. Calibrate the sensor with its maker's app.",
            ),
            Finding("Stillness", f"{spread_g:.3f} g", spread_g <= _STILL_G, "Ask the person to sit still."),
            Finding(
                "Battery",
                "unknown" if battery is None else f"{battery} %",
                battery is None or battery >= _LOW_BATTERY_PERCENT,
                "Charge or change it before the test.",
            ),
        ]
