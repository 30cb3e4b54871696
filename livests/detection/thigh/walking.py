"""Recognises walking, and learns from it which way is upright."""

import math
from collections.abc import Mapping
from typing import Any, Final, NamedTuple

import numpy as np

from livests.detection.frames import GRAVITY_MS2, Floats
from livests.detection.thigh import history as h
from livests.detection.thigh.geometry import Direction, angle_deg, angles_deg, blend, direction, dot, unit

EPOCH_S: Final = 2.0

# Set between the clusters of walking, cycling and seated jiggling in the Lendt and HAR70+ recordings.
_MIN_MOVEMENT_G: Final = 0.12
_WALKING_ABOVE_HZ: Final = 2.05
_MAX_VERTICAL_SHARE: Final = 0.6
_MAX_DRIFT_DEG: Final = 14.0

_SAME_BOUT_DEG: Final = 12.0
_BOUT_PAUSE_EPOCHS: Final = 3
_EPOCHS_TO_LEARN: Final = 3
_EPOCHS_TO_RELEARN: Final = 7
# Pedalling, stairs and crouched walking stay within this angle, so only long walking is believed there.
_AMBIGUOUS_DEG: Final = 60.0
_EPOCHS_TO_RELEARN_AMBIGUOUS: Final = 15
_SAME_MOUNTING_DEG: Final = 20.0
_REFINING_SHARE: Final = 0.03


class Epoch(NamedTuple):
    """Two seconds in which the thigh swung steadily about one direction."""

    number: int
    mean: Direction
    walking: bool
    smooth: bool
    """The swing had no heel strikes, as in pedalling."""


def rhythmic_epochs(history: h.History, first_new: int) -> dict[int, Epoch]:
    """The rhythmic ones among the epochs that the new frames complete, by their last frame's number."""
    size = history.frames(EPOCH_S)
    first, stop = first_new // size, history.count // size
    if first == stop:
        return {}
    acc = np.ascontiguousarray(history.between(first * size, stop * size - 1)[:, h.MOVEMENT].T)
    acc = np.moveaxis(acc.reshape(3, -1, size), 0, -1)
    mean, frequency_hz, vertical_share, rhythmic = _describe(acc, history.rate_hz)
    rough = frequency_hz > _WALKING_ABOVE_HZ
    walking = rough & (vertical_share < _MAX_VERTICAL_SHARE)
    return {
        (first + k + 1) * size - 1: Epoch(first + k, tuple(mean[k].tolist()), bool(walking[k]), not rough[k])
        for k in np.flatnonzero(rhythmic).tolist()
    }


def _describe(acc: Floats, rate_hz: float) -> tuple[Floats, Floats, Floats, Floats]:
    """For (epochs, frames, 3): direction, mean frequency, share of power along gravity, and rhythm."""
    half = acc.shape[1] // 2
    early, late = acc[:, :half].mean(axis=1), acc[:, half:].mean(axis=1)
    mean = (early + late) / 2
    up, swing, step = unit(mean), acc - mean[:, None], acc[:, 1:] - acc[:, :-1]
    power = dot(swing, swing).mean(axis=1) + 1e-9
    step_ratio = np.minimum(np.sqrt(dot(step, step).mean(axis=1) / power) / 2, 1)
    vertical_share = np.square(dot(swing, up[:, None])).mean(axis=1) / power
    steady = angles_deg(unit(early), unit(late)) < _MAX_DRIFT_DEG
    rhythmic = steady & (power > (_MIN_MOVEMENT_G * GRAVITY_MS2) ** 2)
    return up, np.arcsin(step_ratio) * rate_hz / np.pi, vertical_share, rhythmic


class Upright:
    """The direction of "up" in the sensor's axes when the person is on their feet."""

    def __init__(self, learnt: Mapping[str, Any] | None) -> None:
        self.direction = _stored_direction(learnt)
        self.walked = self.direction is not None and learnt is not None and learnt.get("walked") is True
        """Whether it comes from walking, which outranks the top of a rise."""
        self._bout: Epoch | None = None
        self._bout_epochs = 0

    @property
    def learnt(self) -> dict[str, Any]:
        return {} if self.direction is None else {"upright": list(self.direction), "walked": self.walked}

    def assume(self, upright: Direction | None) -> None:
        """Start again from a standing pose, or from nothing."""
        self.direction, self.walked = upright, False

    def interrupt(self) -> None:
        """Whatever came before is not part of the next bout."""
        self._bout = None

    def observe(self, epoch: Epoch) -> bool:
        """Learn from an epoch. True if the sensor turns out to sit otherwise than was thought."""
        if not epoch.walking:
            return False
        mean = self._extend_bout(epoch)
        if self._bout_epochs < _EPOCHS_TO_LEARN:
            return False
        off_deg = 180.0 if self.direction is None else angle_deg(mean, self.direction)
        if self.direction is not None and self.walked:
            if off_deg < _SAME_MOUNTING_DEG:
                self.direction = blend(self.direction, epoch.mean, _REFINING_SHARE)
                return False
            needed = _EPOCHS_TO_RELEARN if off_deg > _AMBIGUOUS_DEG else _EPOCHS_TO_RELEARN_AMBIGUOUS
            if self._bout_epochs < needed:
                return False
        self.direction, self.walked = mean, True
        return off_deg >= _SAME_MOUNTING_DEG

    def _extend_bout(self, epoch: Epoch) -> Direction:
        """Add the epoch to the bout, and return the bout's mean."""
        bout = self._bout
        # Until there is something to lose, a few steps at a time add up.
        pause = _BOUT_PAUSE_EPOCHS if self.direction is not None else math.inf
        if (
            bout is None
            or epoch.number > bout.number + 1 + pause
            or angle_deg(epoch.mean, bout.mean) > _SAME_BOUT_DEG
        ):
            self._bout, self._bout_epochs = epoch, 1
        else:
            self._bout_epochs += 1
            self._bout = epoch._replace(mean=blend(bout.mean, epoch.mean, 1 / min(self._bout_epochs, 30)))
        return self._bout.mean


def _stored_direction(learnt: Mapping[str, Any] | None) -> Direction | None:
    """A stored direction that makes no sense is simply learnt again."""
    try:
        x, y, z = map(float, (learnt or {})["upright"])
    except (KeyError, TypeError, ValueError):
        return None
    return direction(x, y, z) if 0.5 < math.hypot(x, y, z) < 2 else None
