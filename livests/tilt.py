"""The sensor's angle from a reference posture. For the eye only: no figure is computed from it."""

from collections import deque

import numpy as np

from firmware_protocols.types import Floats
from livests.samples import Samples

FULL_SCALE_DEG = {"lumbar": 50.0, "thigh": 100.0}
BREAK_S = 0.25
"""Points further apart than this are not joined."""
_STEP_S = 0.04
_SMOOTHING = 0.3  # a time constant of about 0.1 s at that step


class Tilt:
    def __init__(self, keep_s: float) -> None:
        self._points: deque[tuple[float, float, float, float]] = deque(maxlen=int(keep_s / _STEP_S))
        self._reference: Floats | None = None
        self._array: Floats | None = None

    def add(self, samples: Samples) -> None:
        self._array = None
        for time_s, (x, y, z) in zip(samples.time_s.tolist(), samples.acc_ms2.tolist(), strict=True):
            last_s, a, b, c = self._points[-1] if self._points else (-np.inf, x, y, z)
            if time_s - last_s >= _STEP_S:
                share = _SMOOTHING if time_s - last_s < BREAK_S else 1.0
                self._points.append((time_s, a + share * (x - a), b + share * (y - b), c + share * (z - c)))

    def zero(self, time_s: float = np.inf) -> None:
        """Take the posture at this time, by default the latest, as the reference."""
        points = self._as_array()
        if len(points):
            self._reference = points[min(int(np.searchsorted(points[:, 0], time_s)), len(points) - 1), 1:]

    def degrees(self, from_s: float, until_s: float) -> tuple[Floats, Floats]:
        """Times and angles."""
        if self._reference is None:
            self.zero()
        points = self._as_array()
        points = points[slice(*np.searchsorted(points[:, 0], [from_s, until_s]))]
        if self._reference is None:
            return points[:, 0], points[:, 0]
        across = np.linalg.norm(np.cross(points[:, 1:], self._reference), axis=1)
        return points[:, 0], np.degrees(np.arctan2(across, points[:, 1:] @ self._reference))

    def _as_array(self) -> Floats:
        if self._array is None:
            self._array = np.array(self._points).reshape(-1, 4)
        return self._array
