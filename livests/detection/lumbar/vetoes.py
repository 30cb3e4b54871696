"""Physical checks that overrule the network."""

from typing import Final

import numpy as np

from livests.detection.frames import GRAVITY_MS2, SATURATED
from livests.detection.lumbar.orientation import RATE_HZ
from livests.detection.lumbar.shapes import norm
from livests.detection.lumbar.trail import Window
from livests.detection.lumbar.trigger import Sighting

# With more of its frames bridged or saturated than this, a movement was not really seen.
_MAX_FAULTY_SHARE: Final = 0.5
# Landing on a seat can saturate a 2 g sensor, but only for a moment.
_MAX_RAILED_FRAMES: Final = 3
_RAILED_MS2: Final = 1.9 * GRAVITY_MS2
# A longer spell goes on distorting the integrals after it ends.
_RAIL_ECHO_S: Final = 2.0
# Sitting and standing differ by up to about 45 deg in the recordings, and lying by about 90 from both.
_MAX_TURN_DEG: Final = 70.0
_POSE_FRAMES: Final = round(0.5 * RATE_HZ)
# Around a movement quicker than this, the direction of the acceleration does not show the pose.
_BRISK_S: Final = 1.0


def vetoed(window: Window, seen: Sighting) -> bool:
    """Whether the signal contradicts what the network saw, or is too damaged to bear it out."""
    return _damaged(window, seen) or _lay_or_sat_up(window, seen)


def _damaged(window: Window, seen: Sighting) -> bool:
    faults, start = window.faults, window.frame(seen.start_s - _RAIL_ECHO_S)
    railed = ((faults[start:] & SATURATED) > 0) & (norm(window.acc_ms2[:, start:]) > _RAILED_MS2)
    faulty = faults[window.frame(seen.lift_s) : window.frame(seen.end_s) + 1] > 0
    return bool(railed.sum() > _MAX_RAILED_FRAMES or faulty.mean() > _MAX_FAULTY_SHARE)


def _lay_or_sat_up(window: Window, seen: Sighting) -> bool:
    if seen.end_s - seen.lift_s < _BRISK_S:
        return False
    start, lift = window.frame(seen.start_s), window.frame(seen.lift_s)
    before = window.acc_ms2[:, max(start - _POSE_FRAMES, 0) : start + 1].sum(axis=1)
    after = window.acc_ms2[:, max(len(window) - _POSE_FRAMES, lift) :].sum(axis=1)
    lengths = np.linalg.norm(before) * np.linalg.norm(after)
    return bool(before @ after <= np.cos(np.radians(_MAX_TURN_DEG)) * lengths)
