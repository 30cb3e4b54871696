"""The orientation filter: VQF, or Fusion where VQF has no wheel and would need a compiler.

The network was fitted with VQF (Laidig and Seel 2023, Information Fusion 91). Fusion is Madgwick's revised
filter. `pyproject.toml` says which platform gets which.
"""

from importlib.util import find_spec

import numpy as np

from livests.detection.frames import GRAVITY_MS2, Floats

# VQF's default of 2 deg/s is less than the offset of an uncalibrated gyroscope.
_MAX_BIAS_DPS = 5.0
_FUSION_GAIN = 0.4  # a time constant near VQF's 3 s
_REST_S = 1.5  # as VQF


class Vqf:
    def __init__(self, rate_hz: float) -> None:
        from vqf import VQF

        # The bias is learnt at rest only: learning it in motion too would double the filter's cost.
        self._filter = VQF(1 / rate_hz, biasClip=_MAX_BIAS_DPS, motionBiasEstEnabled=False)

    def fuse(self, acc_ms2: Floats, gyr_dps: Floats) -> tuple[Floats, Floats]:
        """For (n, 3) frames, the unit vertical and the angular velocity less its bias, both (3, n)."""
        gyr_rad_s = np.multiply(gyr_dps, np.pi / 180, order="C")
        fused = self._filter.updateBatch(gyr_rad_s, np.ascontiguousarray(acc_ms2))
        w, x, y, z = fused["quat6D"].T
        up = np.array([2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)])
        return up, gyr_dps.T - fused["bias"].T * (180 / np.pi)


class Fusion:
    def __init__(self, rate_hz: float) -> None:
        import imufusion

        self._filter = imufusion.Ahrs().set_settings(imufusion.AhrsSettings(rate_hz, gain=_FUSION_GAIN))
        self._bias = imufusion.Bias().set_settings(imufusion.BiasSettings(rate_hz, _MAX_BIAS_DPS, _REST_S))
        self._has_begun = False

    def fuse(self, acc_ms2: Floats, gyr_dps: Floats) -> tuple[Floats, Floats]:
        acc_g = np.divide(acc_ms2, GRAVITY_MS2, order="C")
        if not self._has_begun:
            self._filter.skip_startup().set_quaternion(_levelling(acc_g[0]))
            self._has_begun = True
        up, turn_dps = np.empty((2, len(acc_g), 3))
        for frame, gyr in enumerate(np.ascontiguousarray(gyr_dps)):
            turn_dps[frame] = self._bias.update(gyr)
            up[frame] = self._filter.update_no_magnetometer(turn_dps[frame], acc_g[frame]).get_gravity()
        return (up / np.linalg.norm(up, axis=1, keepdims=True)).T, turn_dps.T


def _levelling(acc: Floats) -> Floats:
    """The shortest rotation that takes this acceleration to the vertical, as a quaternion."""
    quaternion = np.array([np.linalg.norm(acc) + acc[2], acc[1], -acc[0], 0.0])
    size = float(np.linalg.norm(quaternion))
    return quaternion / size if size > 1e-6 else np.array([0.0, 1.0, 0.0, 0.0])


FILTER: type[Vqf] | type[Fusion] = Vqf if find_spec("vqf") else Fusion
