"""What the network sees: heights, velocities and tilts, none of which depends on the mounting.

Only sums, products, quotients and square roots are used, and running sums are taken over whole
numbers. All of those are exact or exactly rounded, so block boundaries cannot change a feature.
"""

from typing import Final

import numpy as np

from livests.detection.frames import GAP, GRAVITY_MS2, NAN, Faults, Floats
from livests.detection.lumbar.network import Singles
from livests.detection.lumbar.orientation import RATE_HZ
from livests.detection.lumbar.shapes import Array, dot, norm

FRAMES_PER_STEP: Final = 2
STEP_S: Final = FRAMES_PER_STEP / RATE_HZ

# Trailing windows and lags, in steps.
_REST_WINDOW: Final = 80
_VELOCITY_WINDOWS: Final = (10, 28)
_HEIGHT_WINDOWS: Final = (8, 14, 24, 44)
_SLOW_WINDOWS: Final = (64, 120)
_TILT_LAGS: Final = (2, 6, 12, 24, 56)
_FUSED_LAGS: Final = (6, 12, 24, 56)
_LEAN_LAG: Final = 12
_PAST: Final = max(_SLOW_WINDOWS)

# Whole numbers for each m/s², and for the length of a unit vector.
_COUNTS: Final = 4096.0
_MS_PER_COUNT: Final = STEP_S / _COUNTS
_M_PER_COUNT: Final = STEP_S**2 / _COUNTS
# The body does not accelerate by more than this for a whole step; a knock on the sensor may.
_MAX_EXCESS_MS2: Final = 20.0
# Uncalibrated accelerometers read 0.93 to 1.05 g at rest; a first sample beyond that is movement.
_MAX_REST_ERROR_MS2: Final = 0.6
# Keeps the fitted offset small while the trunk has tilted by only a few degrees.
_TILT_VARIANCE_FLOOR: Final = 0.001

# Each feature is linear up to its knee and a square root beyond, so that slow and fast movements both show.
_KNEES: Final = np.array(
    [
        *[3.0, 0.3, 0.15, 0.15, 0.15, 0.15, 0.15, 0.15],  # vertical acceleration, velocities, heights
        *[0.5, 0.4, 0.6],  # jerk of the magnitude and of the vector, bridged frames
        *[0.15, 0.15, 0.15, 0.15, 0.15, 0.05],  # tilts and tilting, by the acceleration's direction
        *[0.3, 0.3, 0.1, 0.1],  # slow heights and velocities
        *[0.6, 0.15, 0.15, 0.15, 0.15, 0.2, 0.6, 20.0, 30.0, 0.03],  # with a gyroscope
    ],
    np.float32,
)[:, None]
FEATURE_COUNT: Final = len(_KNEES)

# Rows of the history, which has a column for each step.
_EXCESS, _DIRECTION, _UP = 0, slice(1, 4), slice(4, 7)


class FeatureStream:
    """Turns each pair of frames into one column of features."""

    def __init__(self) -> None:
        self._past: Singles | None = None

    def push(self, acc_ms2: Floats, up: Floats, turn_dps: Floats, faults: Faults) -> Singles:
        """Features, (FEATURE_COUNT, n / 2), for an even number of frames given as (3, n) arrays."""
        (acc_0, acc_1), (up_0, up_1) = _halves(acc_ms2), _halves(up)
        magnitude_0, magnitude_1, acc = norm(acc_0), norm(acc_1), (acc_0 + acc_1) * np.float32(0.5)
        excess_ms2 = np.minimum((magnitude_0 + magnitude_1) * 0.5 - GRAVITY_MS2, _MAX_EXCESS_MS2)
        has_gyro = dot(up_0, up_1) != 0
        # Without a gyroscope the direction of the acceleration stands in, so that lags stay meaningful.
        history = self._remember(excess_ms2, _unit(acc), _unit(np.where(has_gyro, up_0 + up_1, acc)))

        out = np.zeros((FEATURE_COUNT, len(excess_ms2)), np.float32)
        _vertical(out[0:8], history[_EXCESS])
        out[8] = magnitude_1 - magnitude_0
        out[9] = norm(acc_1 - acc_0)
        out[10] = ((faults[0::2] | faults[1::2]) & (GAP | NAN)) > 0
        direction = history[_DIRECTION]
        _tilts(out[11:16], direction, _TILT_LAGS)
        out[16] = dot(_moved(direction, 2), _lean(direction))
        _slow(out[17:21], history[_EXCESS], history[_UP])
        if has_gyro.any():
            out[21] = 1
            _tilts(out[22:26], history[_UP], _FUSED_LAGS)
            turn_0, turn_1 = _halves(turn_dps)
            _fused(out[26:], history[_UP], acc, (turn_0 + turn_1) * np.float32(0.5))
            out[21:] *= has_gyro
        scale = np.abs(out)
        scale += _KNEES
        scale *= _KNEES
        out /= np.sqrt(scale, out=scale)
        return out

    def _remember(self, excess_ms2: Singles, direction: Singles, up: Singles) -> Singles:
        fresh = np.concatenate([np.rint(excess_ms2 * _COUNTS)[None], direction, up])
        if self._past is None:
            self._past = np.repeat(fresh[:, :1], _PAST, axis=1)
            limit = round(_MAX_REST_ERROR_MS2 * _COUNTS)
            self._past[_EXCESS] = np.clip(self._past[_EXCESS], -limit, limit)
        history = np.concatenate([self._past, fresh], axis=1)
        self._past = history[:, -_PAST:].copy()
        return history


def _halves(frames: Floats) -> tuple[Singles, Singles]:
    """The first and the second frame of each step."""
    return frames[:, 0::2].astype(np.float32, order="C"), frames[:, 1::2].astype(np.float32, order="C")


def _unit(vectors: Singles) -> Singles:
    return vectors / (norm(vectors) + np.float32(1e-9))


def _moved(history: Array, lag: int) -> Array:
    """The change over the last `lag` steps; of a running sum, that is the sum over a window."""
    return history[..., _PAST:] - history[..., _PAST - lag : -lag]


def _gained(once: Floats, twice: Floats, window: int) -> Floats:
    """The double integral over a window, for a body at rest at both ends. No constant bias alters it."""
    return _moved(twice, window) - once[..., _PAST:] * window + _moved(once, window) * ((window - 1) / 2)


def _vertical(out: Singles, excess: Singles) -> None:
    """Acceleration, velocity and height gained, from the magnitude of the acceleration."""
    once = excess.cumsum(dtype=np.float64)
    twice = once.cumsum()
    rest = _moved(once, _REST_WINDOW) / _REST_WINDOW
    out[0:2] = (excess[_PAST:] - rest) / _COUNTS
    for row, window in enumerate(_VELOCITY_WINDOWS, 2):
        out[row] = (_moved(once, window) - window * rest) * _MS_PER_COUNT
    for row, window in enumerate(_HEIGHT_WINDOWS, 4):
        out[row] = _gained(once, twice, window) * _M_PER_COUNT


def _slow(out: Singles, excess: Singles, up: Singles) -> None:
    """Height and velocity over long windows, less the part of the acceleration that just follows tilt.

    That part is the accelerometer's offset turning with the trunk, and it can be several times as large
    as the whole signal of a frail rise.
    """
    once = np.empty((7, len(excess)))
    once[0], once[1:4] = excess, np.rint(up * _COUNTS)
    np.multiply(once[1:4], once[0], out=once[4:])
    twice = once.cumsum(axis=1, out=once)[:4].cumsum(axis=1)
    for row, window in enumerate(_SLOW_WINDOWS):
        mean = _moved(once, window).astype(np.float32) / np.float32(window)
        variance = np.abs(_COUNTS**2 - dot(mean[1:4], mean[1:4])) + _TILT_VARIANCE_FLOOR * _COUNTS**2
        offset = (mean[4:] - mean[0] * mean[1:4]) / variance
        height = _gained(once[:4], twice, window).astype(np.float32)
        recent = _moved(once[:4], window // 3).astype(np.float32) - window // 3 * mean[:4]
        out[row] = (height[0] - dot(offset, height[1:])) * _M_PER_COUNT
        out[row + 2] = (recent[0] - dot(offset, recent[1:])) * _MS_PER_COUNT


def _tilts(out: Singles, history: Singles, lags: tuple[int, ...]) -> None:
    """How far the vertical has moved since each lag, as a chord of the unit sphere."""
    for row, lag in enumerate(lags):
        out[row] = norm(_moved(history, lag))


def _lean(history: Singles) -> Singles:
    """The direction in which the vertical has lately moved; short if it has hardly moved."""
    moved = _moved(history, _LEAN_LAG)
    return moved / (norm(moved) + np.float32(0.05))


def _fused(out: Singles, history: Singles, acc_ms2: Singles, turn_dps: Singles) -> None:
    """What only a gyroscope can tell: tilt apart from horizontal acceleration, and turning."""
    up, lean = history[:, _PAST:], _lean(history)
    vertical_ms2, yaw_dps = dot(acc_ms2, up), dot(turn_dps, up)
    out[0] = vertical_ms2 - norm(acc_ms2)
    out[1] = dot(acc_ms2 - vertical_ms2 * up, lean)
    out[2] = norm(turn_dps - yaw_dps * up)
    out[3] = np.abs(yaw_dps)
    out[4] = dot(_moved(history, 1), lean)
