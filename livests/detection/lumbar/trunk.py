"""The trunk's vertical velocity and forward bend around one transition."""

from dataclasses import dataclass
from typing import Final

import numpy as np

from livests.detection.frames import GRAVITY_MS2, Floats
from livests.detection.lumbar.features import dot, norm
from livests.detection.lumbar.orientation import RATE_HZ
from livests.detection.lumbar.shapes import smooth
from livests.detection.lumbar.trail import Window
from livests.detection.lumbar.trigger import Sighting

# Standard deviations. Cheap accelerometers read 0.93 to 1.05 g at rest, differently in each pose.
_OFFSET_MS2: Final = 0.25
_RESTING_MS: Final = 0.02
# A movement's ends are slow but not still, and less so the brisker it is.
_TURNING_S: Final = 0.08
# Errors of velocity are alike over about half a second, so that many frames count as one observation.
_FRAMES_PER_OBSERVATION: Final = 0.5 * RATE_HZ


@dataclass(frozen=True, slots=True)
class Climb:
    """Vertical velocity, upward positive, for each frame of a window."""

    velocity_ms: Floats
    height_error_m: float
    """Standard error of the height gained between the sighting's lift and end."""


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
    ramp_s = np.arange(len(window)) / RATE_HZ
    basis = np.array([np.ones(len(window)), ramp_s, *_integral(up - up[:, :1])])
    prior = np.diag([1e-2, 1.0, *[_OFFSET_MS2**-2] * 3])

    lift, end = window.frame(seen.lift_s), window.frame(seen.end_s)
    smoothed = smooth(vertical_ms2, 1)
    variance = _RESTING_MS**2 + _TURNING_S**2 * np.maximum(
        smooth(smoothed**2, 8) - smooth(smoothed, 8) ** 2, 0
    )
    trust = np.full(len(window), 1 / _FRAMES_PER_OBSERVATION)
    trust[lift:end] = 0
    trust[[max(lift - 1, 0), min(end + 1, len(window) - 1)]] = 1
    velocity_ms = np.zeros(len(window))
    for _ in range(3):
        # Frames that turn out to move, as in the next repetition or a first step, lose their say.
        weighted = basis * (trust / (variance + velocity_ms**2))
        covariance = np.linalg.inv(weighted @ basis.T + prior)
        velocity_ms = raw_ms - covariance @ (weighted @ raw_ms) @ basis
    reach = basis[:, lift : end + 1].sum(axis=1) / RATE_HZ
    return Climb(velocity_ms, float(np.sqrt(reach @ covariance @ reach)))


def bend_rate_dps(window: Window, seen: Sighting) -> Floats:
    """How fast the trunk bends forward, for a window with a gyroscope.

    The axis is the level one about which the trunk turns most. Forward is the way it has gone when the
    height is changing, compared with before and after.
    """
    first, last = window.frame(seen.start_s - 0.2), window.frame(seen.end_s + 0.4)
    level_dps = window.turn_dps - dot(window.turn_dps, window.up) * window.up
    during = level_dps[:, first : last + 1]
    rate_dps: Floats = np.linalg.eigh(during @ during.T)[1][:, -1] @ level_dps
    angle = rate_dps[first : last + 1].cumsum()
    return rate_dps if angle.mean() >= (angle[0] + angle[-1]) / 2 else -rate_dps


def _direction(window: Window) -> Floats:
    slow = smooth(window.acc_ms2, 6)
    return slow / (norm(slow) + 1e-3)


def _integral(values: Floats) -> Floats:
    """Up to the middle of each frame."""
    return (values.cumsum(axis=-1) - values / 2) / RATE_HZ
