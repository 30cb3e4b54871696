"""The trunk's vertical velocity and forward bend around one transition."""

from dataclasses import dataclass
from typing import Final

import numpy as np
from numpy.typing import NDArray

from livests.detection.frames import GRAVITY_MS2, Floats
from livests.detection.lumbar.orientation import RATE_HZ
from livests.detection.lumbar.shapes import dot, norm, slope, smooth
from livests.detection.lumbar.trail import Window
from livests.detection.lumbar.trigger import Sighting

# Standard deviations. Cheap accelerometers read 0.93 to 1.05 g at rest, differently in each pose.
_OFFSET_MS2: Final = 0.25
_RESTING_MS: Final = 0.02
# The velocity that goes with a given spread of acceleration, in movements of about 1 Hz.
_RESTLESS_S: Final = 0.35
# The velocity that goes with a given rate of tilting, in rad/s.
_TILTING_M: Final = 0.25
# The velocity at the network's two dates, as a share of the peak speed; set against the body model.
_EDGE_SHARES: Final = {
    "sit_to_stand": (0.05, 0.05),
    "stand_to_sit": (-0.12, -0.12),
    "failed_rise": (0.05, -0.12),
}
# The error of the speed at a movement's edge, as a share of the peak.
_EDGE_ERROR_SHARE: Final = 0.12
# How far the integral wanders in a second: at rest, and for each m/s² of movement.
_WANDER_MS: Final = 0.005
_WANDER_S: Final = 0.02
# How far it may jump in a frame that was bridged or saturated.
_JUMP_MS: Final = 0.08
# The share of its duration by which a movement tails off beyond the network's dates.
_TAIL_SHARE: Final = 0.18
_OBSERVED_EVERY_FRAMES: Final = 5


@dataclass(frozen=True, slots=True)
class Climb:
    """Vertical velocity, upward positive, for each frame of a window."""

    velocity_ms: Floats
    height_error_m: float
    """Standard error of the height gained between the sighting's lift and end."""


def moving(window: Window, seen: Sighting) -> slice:
    """The frames in which the height changes, tails included."""
    tail_s = _TAIL_SHARE * (seen.end_s - seen.lift_s)
    return slice(window.frame(seen.lift_s - tail_s), window.frame(seen.end_s + tail_s) + 1)


def climb(window: Window, seen: Sighting) -> Climb:
    """Integrate the vertical acceleration, and take off the drift that best stills the body around the move.

    An offset of the accelerometer adds its projection on the vertical, so the drift is a straight line plus
    the integral of the vertical's own path. Fitting that, and not just a line, keeps slow rises true.
    """
    if window.has_gyro:
        up, vertical_ms2 = window.up, dot(window.acc_ms2, window.up)
    else:
        up, vertical_ms2 = _direction(window), norm(window.acc_ms2)
    raw_ms = _integral(vertical_ms2 - GRAVITY_MS2)
    smoothed = smooth(vertical_ms2, 1)
    unrest = np.maximum(smooth(smoothed**2, 8) - smooth(smoothed, 8) ** 2, 0)
    lift, end = window.frame(seen.lift_s), window.frame(seen.end_s)
    move = moving(window, seen)
    around = np.arange(len(window) - 1, -1, -_OBSERVED_EVERY_FRAMES)
    observed = np.concatenate([[lift, end], around[(around < move.start) | (around >= move.stop)]])
    drift = _Drift(window, up, unrest)
    across = drift.covariance(observed)

    # At its two edges a movement has a known share of its peak speed; elsewhere the body is nearly still.
    edge_shares = np.array(_EDGE_SHARES[seen.kind])
    expected_ms, velocity_ms = np.zeros(len(observed)), np.zeros(len(window))
    tilting = smooth(norm(slope(up)) * RATE_HZ, 5)[observed]
    noise = _RESTING_MS**2 + _RESTLESS_S**2 * unrest[observed] + (_TILTING_M * tilting) ** 2
    for _ in range(3):
        # Frames that turn out to move, as in the next repetition or a first step, lose their say.
        doubt = noise + (velocity_ms[observed] - expected_ms) ** 2
        precision = np.linalg.inv(across[observed] + np.diag(doubt))
        velocity_ms = raw_ms - across @ (precision @ (raw_ms[observed] - expected_ms))
        peak_ms = np.abs(velocity_ms[lift : end + 1]).max()
        expected_ms[:2] = edge_shares * peak_ms
        noise[:2] = _RESTING_MS**2 + (_EDGE_ERROR_SHARE * peak_ms) ** 2
    explained = across[lift : end + 1].sum(axis=0)
    variance = drift.variance_of_sum(lift, end) - explained @ precision @ explained
    return Climb(velocity_ms, float(np.sqrt(max(variance, 0))) / RATE_HZ)


class _Drift:
    """The error of integrated acceleration as a Gaussian process: a line, an offset, a random walk."""

    def __init__(self, window: Window, up: Floats, unrest: Floats) -> None:
        line = np.array([np.full(len(window), 3.0), np.arange(len(window)) / RATE_HZ])
        self._basis = np.concatenate([line, _OFFSET_MS2 * _integral(up - up[:, :1])])
        wander = (_WANDER_MS**2 + _WANDER_S**2 * unrest) / RATE_HZ + _JUMP_MS**2 * (window.faults > 0)
        self._walk = wander.cumsum()

    def covariance(self, frames: NDArray[np.intp]) -> Floats:
        """Between every frame and these."""
        return np.asarray(
            self._basis.T @ self._basis[:, frames] + np.minimum.outer(self._walk, self._walk[frames])
        )

    def variance_of_sum(self, first: int, last: int) -> float:
        total, walk = self._basis[:, first : last + 1].sum(axis=1), self._walk[first : last + 1]
        return float(total @ total + walk @ np.arange(2 * len(walk) - 1, 0, -2))


@dataclass(frozen=True, slots=True)
class Bend:
    """Forward movement of the trunk for each frame of a window."""

    rate_dps: Floats
    travel_ms2: Floats
    """Level acceleration in the direction of the bend."""


def bend(window: Window, seen: Sighting) -> Bend:
    """For a window with a gyroscope. The axis is the level one about which the trunk turns most."""
    first, last = window.frame(seen.start_s - 0.2), window.frame(seen.end_s + 0.4)
    level_dps = window.turn_dps - dot(window.turn_dps, window.up) * window.up
    during = level_dps[:, first : last + 1]
    axis = np.linalg.eigh(during @ during.T)[1][:, -1]
    # While the height changes, the trunk is further forward than on the seat, and usually than in standing.
    angle = (axis @ during).cumsum()
    before_share = {"sit_to_stand": 0.7, "stand_to_sit": 0.3, "failed_rise": 0.5}[seen.kind]
    moving = angle[max(window.frame(seen.lift_s) - first, 0) : window.frame(seen.end_s) - first + 1]
    if moving.mean() < before_share * angle[0] + (1 - before_share) * angle[-1]:
        axis = -axis
    return Bend(axis @ level_dps, dot(np.cross(axis, window.up, axis=0), window.acc_ms2))


def _direction(window: Window) -> Floats:
    slow = smooth(window.acc_ms2, 6)
    return slow / (norm(slow) + 1e-3)


def _integral(values: Floats) -> Floats:
    """Up to the middle of each frame."""
    return np.asarray((values.cumsum(axis=-1) - values / 2) / RATE_HZ)
