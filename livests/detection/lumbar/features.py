"""What the network sees: heights, velocities and tilts, none of which depends on the mounting.

Only sums, products, quotients and square roots are used, and running sums are taken over whole
numbers. All of those are exact or exactly rounded, so block boundaries cannot change a feature.
"""

from typing import Final

import numpy as np
from numpy.typing import NDArray

from livests.detection.frames import GAP, GRAVITY_MS2, NAN, Faults, Floats
from livests.detection.lumbar.orientation import RATE_HZ

FRAMES_PER_STEP: Final = 2
STEP_S: Final = FRAMES_PER_STEP / RATE_HZ
FEATURE_COUNT: Final = 31

# Trailing windows and lags, in steps.
_REST_WINDOW: Final = 80
_VELOCITY_WINDOWS: Final = (10, 28)
_HEIGHT_WINDOWS: Final = (8, 14, 24, 44)
_SLOW_WINDOWS: Final = (64, 120)
_TILT_LAGS: Final = (2, 6, 12, 24, 56)
_FUSED_LAGS: Final = (6, 12, 24, 56)
_LEAN_LAG: Final = 12
_PAST: Final = max(_SLOW_WINDOWS)

_COUNTS_PER_MS2: Final = 4096.0
_COUNTS_PER_UNIT: Final = 4096.0
# The body does not accelerate by more than this for a whole step; a knock on the sensor may.
_MAX_EXCESS_MS2: Final = 20.0
# Keeps the fitted offset small while the trunk has tilted by only a few degrees.
_TILT_VARIANCE_FLOOR: Final = 0.001
# Uncalibrated accelerometers read 0.93 to 1.05 g at rest; a first sample beyond that is movement.
_MAX_REST_ERROR_MS2: Final = 0.6

# Rows of the history, which has a column for each step.
_COUNTS, _DIRECTION, _UP = 0, slice(1, 4), slice(4, 7)


def dot(a: Floats, b: Floats) -> Floats:
    """Column by column, for (3, n) arrays."""
    product = a * b
    return np.asarray(product[0] + product[1] + product[2])


def norm(a: Floats) -> Floats:
    """Column by column, for a (3, n) array."""
    return np.sqrt(dot(a, a))


def _squash(values: Floats, knee: float) -> Floats:
    """Linear below the knee and a square root above, so that slow and fast movements both show."""
    return values / np.sqrt(knee * (np.abs(values) + knee))


def _step_mean(frames: Floats) -> Floats:
    return (frames[..., 0::2] + frames[..., 1::2]) * 0.5


class FeatureStream:
    """Turns each pair of frames into one column of features."""

    def __init__(self) -> None:
        self._past: Floats | None = None

    def push(self, acc_ms2: Floats, up: Floats, turn_dps: Floats, faults: Faults) -> NDArray[np.float32]:
        """Features, (FEATURE_COUNT, n / 2), for an even number of frames given as (3, n) arrays."""
        magnitude = norm(acc_ms2)
        excess_ms2 = np.minimum(_step_mean(magnitude) - GRAVITY_MS2, _MAX_EXCESS_MS2)
        acc = _step_mean(acc_ms2)
        direction = acc / (norm(acc) + 1e-9)
        has_gyro = (dot(up, up) > 0.5).reshape(-1, 2)
        has_gyro = has_gyro[:, 0] & has_gyro[:, 1]
        # Without a gyroscope the direction of the acceleration stands in, so that lags stay meaningful.
        step_up = np.where(has_gyro, _step_mean(up), acc)
        step_up /= norm(step_up) + 1e-9
        history = self._remember(excess_ms2, direction, step_up)

        out = np.zeros((FEATURE_COUNT, len(excess_ms2)), np.float32)
        _vertical(out[0:8], history[_COUNTS])
        out[8] = _squash(magnitude[1::2] - magnitude[0::2], 0.5)
        out[9] = _squash(norm(acc_ms2[:, 1::2] - acc_ms2[:, 0::2]), 0.4)
        out[10] = ((faults[0::2] | faults[1::2]) & (GAP | NAN)) > 0
        _tilts(out[11:16], history[_DIRECTION], _TILT_LAGS)
        out[16] = _squash(dot(direction - _lagged(history[_DIRECTION], 2), _lean(history[_DIRECTION])), 0.05)
        _slow(out[17:21], history[_COUNTS], history[_UP])
        if has_gyro.any():
            out[21] = 1
            _tilts(out[22:26], history[_UP], _FUSED_LAGS)
            _fused(out[26:], history[_UP], acc, _step_mean(turn_dps))
            out[21:] *= has_gyro
        return out

    def _remember(self, excess_ms2: Floats, direction: Floats, up: Floats) -> Floats:
        fresh = np.concatenate([np.rint(excess_ms2 * _COUNTS_PER_MS2)[None], direction, up])
        if self._past is None:
            self._past = np.repeat(fresh[:, :1], _PAST, axis=1)
            limit = round(_MAX_REST_ERROR_MS2 * _COUNTS_PER_MS2)
            self._past[_COUNTS] = np.clip(self._past[_COUNTS], -limit, limit)
        history = np.concatenate([self._past, fresh], axis=1)
        self._past = history[:, -_PAST:].copy()
        return history


def _lagged(history: Floats, lag: int) -> Floats:
    return history[..., _PAST - lag : history.shape[-1] - lag]


def _vertical(out: NDArray[np.float32], counts: Floats) -> None:
    """Acceleration, velocity and height gained, from the magnitude of the acceleration."""
    once = counts.cumsum()
    twice = once.cumsum()
    once_now, twice_now = once[_PAST:], twice[_PAST:]
    rest = (once_now - _lagged(once, _REST_WINDOW)) / _REST_WINDOW
    acc_ms2 = (counts[_PAST:] - rest) / _COUNTS_PER_MS2
    out[0] = acc_ms2 * 0.5
    out[1] = _squash(acc_ms2, 0.15) * 0.6
    for row, window in enumerate(_VELOCITY_WINDOWS, 2):
        gained = once_now - _lagged(once, window) - window * rest
        out[row] = _squash(gained * (STEP_S / _COUNTS_PER_MS2), 0.15)
    for row, window in enumerate(_HEIGHT_WINDOWS, 4):
        out[row] = _squash(_gained(once, twice, window) * (STEP_S**2 / _COUNTS_PER_MS2), 0.15)


def _gained(once: Floats, twice: Floats, window: int) -> Floats:
    """The double integral over a window, for a body at rest at both ends. No constant bias alters it."""
    ends = once[..., _PAST:] * ((window + 1) / 2) + _lagged(once, window) * ((window - 1) / 2)
    return twice[..., _PAST:] - _lagged(twice, window) - ends


def _slow(out: NDArray[np.float32], counts: Floats, up: Floats) -> None:
    """Height and velocity over long windows, less the part of the acceleration that just follows tilt.

    That part is the accelerometer's offset turning with the trunk, and it can be several times as large
    as the whole signal of a frail rise.
    """
    tilt = np.rint(up * _COUNTS_PER_UNIT)
    once = np.concatenate([counts[None], tilt, tilt * counts]).cumsum(axis=1)
    twice = once[:4].cumsum(axis=1)
    for row, window in enumerate(_SLOW_WINDOWS):
        mean = (once[:, _PAST:] - _lagged(once, window)) / window
        variance = np.abs(_COUNTS_PER_UNIT**2 - dot(mean[1:4], mean[1:4]))
        offset = (mean[4:] - mean[0] * mean[1:4]) / (variance + _TILT_VARIANCE_FLOOR * _COUNTS_PER_UNIT**2)
        height = _gained(once[:4], twice, window)
        recent = once[:4, _PAST:] - _lagged(once[:4], window // 3) - window // 3 * mean[:4]
        out[row] = _squash((height[0] - dot(offset, height[1:])) * (STEP_S**2 / _COUNTS_PER_MS2), 0.3)
        out[row + 2] = _squash((recent[0] - dot(offset, recent[1:])) * (STEP_S / _COUNTS_PER_MS2), 0.1)


def _tilts(out: NDArray[np.float32], history: Floats, lags: tuple[int, ...]) -> None:
    """How far the vertical has moved since each lag, as a chord of the unit sphere."""
    now = history[:, _PAST:]
    for row, lag in enumerate(lags):
        out[row] = norm(now - _lagged(history, lag))
    out[:] = out / np.sqrt(0.15 * (out + 0.15))


def _lean(history: Floats) -> Floats:
    """The direction in which the vertical has lately moved; short if it has hardly moved."""
    moved = history[:, _PAST:] - _lagged(history, _LEAN_LAG)
    return moved / (norm(moved) + 0.05)


def _fused(out: NDArray[np.float32], history: Floats, acc_ms2: Floats, turn_dps: Floats) -> None:
    """What only a gyroscope can tell: tilt apart from horizontal acceleration, and turning."""
    up, lean = history[:, _PAST:], _lean(history)
    vertical_ms2, yaw_dps = dot(acc_ms2, up), dot(turn_dps, up)
    out[0] = _squash(vertical_ms2 - norm(acc_ms2), 0.2)
    out[1] = _squash(dot(acc_ms2 - vertical_ms2 * up, lean), 0.6)
    out[2] = _squash(norm(turn_dps - yaw_dps * up), 20.0)
    out[3] = _squash(np.abs(yaw_dps), 30.0)
    out[4] = _squash(dot(up - _lagged(history, 1), lean), 0.03)
