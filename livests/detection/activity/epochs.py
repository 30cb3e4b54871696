"""Cut a stream into epochs, and describe the movement in each."""

import math
from dataclasses import dataclass
from typing import Final

import numpy as np

from livests.detection.frames import GRAVITY_MS2, Floats
from livests.detection.resampler import MAX_BRIDGE_S

EPOCH_S: Final = 5.0
"""The epoch of the mean amplitude deviation (MAD) in Löppönen 2021."""

_WALKING_MAD_G: Final = (0.035, 1.2)  # Löppönen 2022
# One rise also passes that MAD, but it is over in two seconds and it turns the sensor.
_WALKING_SECONDS: Final = 4
_WALKING_TURN_DEG: Final = 20.0
_INTENSITY_BAND_HZ: Final = (0.2, 8.0)  # van Lummel 2017, chapter 8
_MAX_MISSING_S: Final = 1.0
_ABSURD_MS2: Final = 1000.0  # beyond any sensor's range, so as useless as a NaN


@dataclass(frozen=True, slots=True)
class Epoch:
    start_s: float
    up: Floats
    """The direction of the mean acceleration, as a unit vector in the sensor's axes."""
    mad_g: float
    intensity_g: float
    spread_g: float
    """The standard deviation of the liveliest axis."""
    is_rhythmic: bool
    """Sustained movement about one direction: walking, if that direction is upright."""


class Epochs:
    """Epochs lie on a fixed grid, so they do not depend on the blocks. One that lacks data is left out."""

    def __init__(self) -> None:
        self._blocks: list[tuple[Floats, Floats]] = []
        self._end_s = -math.inf

    def push(self, time_s: Floats, acc_ms2: Floats) -> list[Epoch]:
        epochs = []
        while len(time_s) and time_s[-1] >= self._end_s:
            cut = int(time_s.searchsorted(self._end_s))
            self._blocks.append((time_s[:cut], acc_ms2[:cut]))
            epochs += self.flush()
            time_s, acc_ms2 = time_s[cut:], acc_ms2[cut:]
            self._end_s = (float(time_s[0]) // EPOCH_S + 1) * EPOCH_S
        self._blocks.append((time_s, acc_ms2))
        return epochs

    def flush(self) -> list[Epoch]:
        """Close the open epoch."""
        blocks, self._blocks = self._blocks, []
        if not blocks:
            return []
        time_s, acc_ms2 = (np.concatenate(parts) for parts in zip(*blocks, strict=True))
        usable = (np.abs(acc_ms2) < _ABSURD_MS2).all(axis=1)
        time_s, start_s = time_s[usable], self._end_s - EPOCH_S
        if not len(time_s):
            return []
        steps_s = np.diff(np.concatenate([[start_s], time_s, [self._end_s]]))
        if steps_s[steps_s > MAX_BRIDGE_S].sum() > _MAX_MISSING_S:
            return []
        return [_described(start_s, time_s, acc_ms2[usable] / GRAVITY_MS2)]


def unit(vector: Floats) -> Floats:
    return vector / max(math.hypot(*vector), 1e-9)


def angle_deg(one: Floats, other: Floats) -> float:
    """Between two unit vectors."""
    return math.degrees(math.acos(min(max(float(one @ other), -1.0), 1.0)))


def _described(start_s: float, time_s: Floats, acc_g: Floats) -> Epoch:
    magnitude_g = np.linalg.norm(acc_g, axis=1)
    deviation_g = np.abs(magnitude_g - magnitude_g.mean())
    mad_g = float(deviation_g.mean())
    is_rhythmic = _WALKING_MAD_G[0] <= mad_g <= _WALKING_MAD_G[1] and _is_sustained(acc_g, deviation_g)
    spread_g = float(acc_g.std(axis=0).max())
    return Epoch(start_s, unit(acc_g.mean(axis=0)), mad_g, _intensity_g(time_s, acc_g), spread_g, is_rhythmic)


def _is_sustained(acc_g: Floats, deviation_g: Floats) -> bool:
    seconds_g = [part.mean() for part in np.array_split(deviation_g, round(EPOCH_S))]
    lively = sum(second_g > deviation_g.mean() / 2 for second_g in seconds_g)
    early, late = (unit(half.mean(axis=0)) for half in np.array_split(acc_g, 2))
    return bool(lively >= _WALKING_SECONDS) and angle_deg(early, late) < _WALKING_TURN_DEG


def _intensity_g(time_s: Floats, acc_g: Floats) -> float:
    """The mean norm after a band-pass, made within the epoch so that it needs no later sample."""
    count = len(time_s)
    even_s = np.linspace(time_s[0], time_s[-1], count)
    spectrum = np.fft.rfft([np.interp(even_s, time_s, axis) for axis in acc_g.T])
    frequency_hz = np.arange(spectrum.shape[1]) / EPOCH_S
    spectrum[:, (frequency_hz < _INTENSITY_BAND_HZ[0]) | (frequency_hz > _INTENSITY_BAND_HZ[1])] = 0
    return float(np.linalg.norm(np.fft.irfft(spectrum, count), axis=0).mean())
