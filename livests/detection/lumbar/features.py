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
FEATURE_COUNT: Final = 27

# Trailing windows and lags, in steps.
_REST_WINDOW: Final = 80
_VELOCITY_WINDOWS: Final = np.array([10, 28])
_HEIGHT_WINDOWS: Final = np.array([12, 22, 40, 72])
_TILT_LAGS: Final = (2, 6, 12, 24, 56)
_FUSED_LAGS: Final = (6, 12, 24, 56)
_LEAN_LAG: Final = 12
_PAST: Final = _REST_WINDOW

_COUNTS_PER_MS2: Final = 4096.0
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
        excess_ms2 = _step_mean(magnitude) - GRAVITY_MS2
        acc = _step_mean(acc_ms2)
        direction = acc / (norm(acc) + 1e-3)
        has_gyro = (dot(up, up) > 0.5).reshape(-1, 2)
        has_gyro = has_gyro[:, 0] & has_gyro[:, 1]
        # Without a gyroscope the direction of the acceleration stands in, so that lags stay meaningful.
        step_up = np.where(has_gyro, _step_mean(up), direction)
        history = self._remember(excess_ms2, direction, step_up)

        out = np.zeros((FEATURE_COUNT, len(excess_ms2)), np.float32)
        _vertical(out[0:8], history[_COUNTS])
        out[8] = _squash(magnitude[1::2] - magnitude[0::2], 0.5)
        out[9] = _squash(norm(acc_ms2[:, 1::2] - acc_ms2[:, 0::2]), 0.4)
        out[10] = ((faults[0::2] | faults[1::2]) & (GAP | NAN)) > 0
        _tilts(out[11:16], history[_DIRECTION], _TILT_LAGS)
        out[16] = _squash(dot(direction - _lagged(history[_DIRECTION], 2), _lean(history[_DIRECTION])), 0.05)
        if has_gyro.any():
            out[17] = 1
            _tilts(out[18:22], history[_UP], _FUSED_LAGS)
            _fused(out[22:], history[_UP], acc, _step_mean(turn_dps))
            out[17:] *= has_gyro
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
    for row, window in enumerate(_VELOCITY_WINDOWS.tolist(), 2):
        gained = once_now - _lagged(once, window) - window * rest
        out[row] = _squash(gained * (STEP_S / _COUNTS_PER_MS2), 0.15)
    for row, window in enumerate(_HEIGHT_WINDOWS.tolist(), 4):
        # The height gained if the body was at rest at both ends, which no constant bias alters.
        before = _lagged(once, window)
        gained = twice_now - _lagged(twice, window) - (once_now + before) * (window / 2)
        out[row] = _squash((gained - (once_now - before) * 0.5) * (STEP_S**2 / _COUNTS_PER_MS2), 0.15)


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
