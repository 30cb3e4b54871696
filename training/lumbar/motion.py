"""Trunk movement in a form that can be stretched, scaled, overlaid and then shown to any sensor."""

from dataclasses import dataclass, replace
from typing import Final

import numpy as np
from scipy.spatial.transform import Rotation

from livests.detection.events import Kind
from livests.detection.frames import GRAVITY_MS2, Floats
from livests.detection.lumbar.shapes import slope

RATE_HZ: Final = 50.0
# Rows of `Motion.rates`: rad/s for the first three, m/s for the rest, in a level frame that faces forward.
ROLL, PITCH, YAW, FORWARD, LEFT, UP = range(6)


@dataclass(frozen=True)
class Label:
    """A transition, by when the height begins and ceases to change. No kind means that nobody knows."""

    kind: Kind | None
    lift_s: float
    end_s: float

    def moved(self, by_s: float, stretch: float = 1.0) -> "Label":
        return Label(self.kind, self.lift_s * stretch + by_s, self.end_s * stretch + by_s)


@dataclass(frozen=True)
class Motion:
    """Velocities, (6, n), rather than positions, so that two motions add up to a possible third."""

    rates: Floats
    labels: tuple[Label, ...] = ()

    @property
    def duration_s(self) -> float:
        return float(self.rates.shape[1] / RATE_HZ)

    def cut(self, from_s: float, to_s: float, fade_s: float = 0.3) -> "Motion":
        """An excerpt that starts and ends at rest."""
        first = max(round(from_s * RATE_HZ), 0)
        rates = self.rates[:, first : round(to_s * RATE_HZ)]
        index = np.arange(rates.shape[1])
        fade = np.sin(np.pi / 2 * np.minimum(np.minimum(index, index[::-1]) / (fade_s * RATE_HZ), 1)) ** 2
        inside = (label for label in self.labels if label.end_s > from_s and label.lift_s < to_s)
        return Motion(rates * fade, tuple(label.moved(-first / RATE_HZ) for label in inside))

    def stretched(self, factor: float) -> "Motion":
        """The same path, taking `factor` times as long."""
        old = np.arange(self.rates.shape[1])
        new = np.arange(0, old[-1], 1 / factor)
        rates = np.array([np.interp(new, old, row) for row in self.rates]) / factor
        return Motion(rates, tuple(label.moved(0, factor) for label in self.labels))

    def coupled(self, rad_per_m: Floats) -> "Motion":
        """With a tilt that follows the height: on a seat the pelvis rolls back, and the chest slumps."""
        rates = self.rates.copy()
        rates[[ROLL, PITCH]] += rad_per_m[:, None] * rates[UP]
        return replace(self, rates=rates)

    def scaled(self, *, tilt: float, travel: float, height: float) -> "Motion":
        return replace(self, rates=self.rates * np.array([[tilt, tilt, 1, travel, travel, height]]).T)


def sense(rates: Floats, lever_m: Floats) -> tuple[Floats, Floats]:
    """Acceleration and angular velocity, (n, 3), at a perfect sensor this far from the moving point."""
    tilt = rates[:3].cumsum(axis=1).T / RATE_HZ * [1, 1, 0]
    to_body = Rotation.from_rotvec(tilt).as_matrix().transpose(0, 2, 1)
    force_ms2 = slope(rates[3:]).T * RATE_HZ + [0, 0, GRAVITY_MS2]
    turning = to_body @ slope(to_body.transpose(2, 1, 0)).transpose(2, 0, 1) * RATE_HZ
    spin = turning[:, [2, 0, 1], [1, 2, 0]] + to_body[:, :, 2] * rates[YAW, :, None]
    swing_ms2 = np.cross(slope(spin.T).T * RATE_HZ, lever_m) + np.cross(spin, np.cross(spin, lever_m))
    return np.einsum("nij,nj->ni", to_body, force_ms2) + swing_ms2, np.degrees(spin)
