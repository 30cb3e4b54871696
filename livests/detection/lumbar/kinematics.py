"""The measures of one transition, after van Lummel (2017, chapters 2 and 6) and Adamowicz (2020)."""

from typing import Final

import numpy as np

from livests.detection.events import Transition
from livests.detection.frames import GAP, NAN, SATURATED, Floats
from livests.detection.lumbar.orientation import RATE_HZ
from livests.detection.lumbar.shapes import burst, norm, smooth
from livests.detection.lumbar.timing import STILL_DPS
from livests.detection.lumbar.trail import Window
from livests.detection.lumbar.trigger import Sighting
from livests.detection.lumbar.trunk import bend, climb, moving

# Beyond this share of bridged frames, a peak may well have been lost.
_MAX_BRIDGED_SHARE: Final = 0.2
# A height, and the velocity behind it, is given only if its standard error is within this share of it.
_MAX_HEIGHT_ERROR: Final = 0.25
# Smaller bends are lost in the sway of the trunk.
_MIN_BEND_DEG: Final = 3.0
# Balasubramanian's (2015) settings for the spectral arc length, which Adamowicz uses.
_SPARC_CUTOFF_HZ: Final = 10.0
_SPARC_FLOOR: Final = 0.05
_SPARC_PADDING: Final = 4


def measure(window: Window, seen: Sighting, event: Transition) -> dict[str, float]:
    """Those measures that the window supports."""
    during = slice(window.frame(event.start_s), window.frame(event.end_s) + 1)
    measures = {"duration_s": event.end_s - event.start_s}
    faults = window.faults[during]
    if (faults & SATURATED).any() or ((faults & (GAP | NAN)) > 0).mean() > _MAX_BRIDGED_SHARE:
        return measures
    if window.has_gyro:
        measures |= _bending(window, seen, event)
    return measures | _vertical(window, seen) | _acceleration(window, during)


def _bending(window: Window, seen: Sighting, event: Transition) -> dict[str, float]:
    """Flexion and extension, which the deepest bend divides."""
    first, last = window.frame(event.start_s - 0.8), window.frame(event.end_s + 0.6)
    rate_dps = bend(window, seen).rate_dps[first : last + 1]
    start, end = window.frame(event.start_s) - first, window.frame(event.end_s) - first
    deepest = start + int(rate_dps[start : end + 1].cumsum().argmax())
    # Each is read outward from the deepest bend, so that it stops short of a neighbouring transition.
    return _stroke("flexion", rate_dps[deepest::-1]) | _stroke("extension", -rate_dps[deepest + 1 :])


def _stroke(name: str, speed_dps: Floats) -> dict[str, float]:
    if len(speed_dps) < 2:
        return {}
    covered_deg = speed_dps.cumsum() / RATE_HZ
    turned_back = np.maximum.accumulate(covered_deg) - covered_deg > _MIN_BEND_DEG
    own_dps = speed_dps[: max(int(turned_back.argmax()), 1)] if turned_back.any() else speed_dps
    last = burst(smooth(own_dps, 1), STILL_DPS)[1]
    if covered_deg[last] < _MIN_BEND_DEG:
        return {}
    return {
        f"{name}_duration_s": (last + 1) / RATE_HZ,
        f"{name}_range_deg": float(covered_deg[last]),
        f"{name}_peak_velocity_dps": float(speed_dps[: last + 1].max()),
    }


def _vertical(window: Window, seen: Sighting) -> dict[str, float]:
    """Peak velocity and height, both negative for a sit-down; for a failed rise, of the way up."""
    found = climb(window, seen)
    sign = -1 if seen.kind == "stand_to_sit" else 1
    speed_ms = sign * found.velocity_ms[moving(window, seen)]
    covered_m = np.concatenate([[0.0], speed_ms.cumsum() / RATE_HZ])
    height_m = float((covered_m - np.minimum.accumulate(covered_m)).max())
    if found.height_error_m > _MAX_HEIGHT_ERROR * height_m:
        return {}
    return {"peak_vertical_velocity_ms": sign * float(speed_ms.max()), "height_gain_m": sign * height_m}


def _acceleration(window: Window, during: slice) -> dict[str, float]:
    """Of the magnitude, gravity included. The three-point filter halves the power at 4.6 Hz."""
    magnitude = norm(window.acc_ms2)
    padded = np.concatenate([magnitude[:1], magnitude, magnitude[-1:]])
    filtered = np.convolve(padded, [0.25, 0.5, 0.25], "valid")[during]
    return {
        "max_acceleration_ms2": float(filtered.max()),
        "min_acceleration_ms2": float(filtered.min()),
        "sparc": spectral_arc_length(magnitude[during]),
    }


def spectral_arc_length(signal: Floats) -> float:
    """SPARC: minus the length of the normalised spectrum's curve. Nearer zero is smoother."""
    size = 2 ** (int(np.ceil(np.log2(len(signal)))) + _SPARC_PADDING)
    spectrum = np.abs(np.fft.rfft(signal, size))[: int(_SPARC_CUTOFF_HZ * size / RATE_HZ) + 1]
    spectrum /= spectrum.max() + 1e-12
    last = int(np.flatnonzero(spectrum >= _SPARC_FLOOR).max(initial=1))
    return -float(np.hypot(1 / last, np.diff(spectrum[: last + 1])).sum())
