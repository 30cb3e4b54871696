"""A real sensor's view of the body: mounted at some angle, miscalibrated and noisy."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simulators.body.motion import Array
from simulators.body.skeleton import Placement
from simulators.body.timeline import Timeline

Mounting = ArrayLike | Literal["random"] | None

_NOISE_BITS = 14


@dataclass(frozen=True, slots=True)
class Noise:
    """Standard deviations. Bias and scale error are drawn once for each axis, noise for each sample."""

    acc_ms2: float = 0.02
    gyr_dps: float = 0.1
    acc_bias_ms2: float = 0.1
    gyr_bias_dps: float = 0.5
    scale: float = 0.01


TYPICAL_NOISE = Noise()
NO_NOISE = Noise(0.0, 0.0, 0.0, 0.0, 0.0)


def _rotation(mounting: Mounting, rng: np.random.Generator) -> Array:
    if mounting is None:
        return np.eye(3)
    if isinstance(mounting, str):
        if mounting != "random":
            raise ValueError(f"mounting must be None, 'random' or a rotation matrix, not {mounting!r}")
        q, r = np.linalg.qr(rng.normal(size=(3, 3)))
        q = q * np.sign(np.diag(r))  # Without this, QR favours some directions.
        return np.asarray(q * np.linalg.det(q), dtype=np.float64)
    matrix = np.asarray(mounting, dtype=np.float64)
    if (
        matrix.shape != (3, 3)
        or not np.allclose(matrix @ matrix.T, np.eye(3), atol=1e-3)
        or np.linalg.det(matrix) < 0
    ):
        raise ValueError("mounting is not a rotation matrix")
    return matrix


def _noise_rows(time_s: Array) -> NDArray[np.intp]:
    """A hash of each time, so that a sample's noise does not depend on how the calls were cut."""
    mixed = np.rint(time_s * 1e5).astype(np.int64).view(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0x94D049BB133111EB)
    return np.asarray(mixed >> np.uint64(64 - _NOISE_BITS), dtype=np.intp)


class WornSensor:
    """A sensor on a person. Get one from `Person.wear`."""

    def __init__(
        self,
        timeline: Timeline,
        placement: Placement,
        mounting: Mounting,
        noise: Noise,
        rng: np.random.Generator,
    ) -> None:
        if placement not in ("lumbar", "thigh"):
            raise ValueError(f"placement must be 'lumbar' or 'thigh', not {placement!r}")
        self.placement: Placement = placement
        self.mounting = _rotation(mounting, rng)
        """Takes a vector in the segment's axes (forward, left, up in standing) to the sensor's."""
        self._timeline = timeline
        self._response = np.kron(np.eye(2), self.mounting.T) * (1 + noise.scale * rng.normal(size=6))
        bias = np.repeat([noise.acc_bias_ms2, noise.gyr_bias_dps], 3) * rng.normal(size=6)
        self._errors = bias + np.repeat([noise.acc_ms2, noise.gyr_dps], 3) * rng.normal(
            size=(2**_NOISE_BITS, 6)
        )

    def sample(self, time_s: ArrayLike) -> tuple[Array, Array]:
        """Specific force in m/s², gravity included, and angular rate in deg/s: each of shape (n, 3)."""
        times = np.asarray(time_s, dtype=np.float64).reshape(-1)
        signals = self._timeline.signals(times, self.placement) @ self._response
        signals += self._errors[_noise_rows(times)]
        return signals[:, :3], signals[:, 3:]
