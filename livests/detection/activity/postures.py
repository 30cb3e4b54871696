"""What an epoch means at each placement."""

from typing import Final, Literal

import numpy as np

from livests.detection.activity.epochs import EPOCH_S, Epoch, angle_deg, unit
from livests.detection.events import Kind
from livests.detection.frames import Floats

Worn = Literal["lying", "sitting", "standing", "walking", "unknown"]

# The thigh detector's bounds: people stand at up to 33° and sit at 41° or more in the Lendt recordings.
_THIGH_UPRIGHT_DEG: Final = 37.0
_THIGH_LEVEL_DEG: Final = 65.0  # where a rise may begin in Löppönen 2022
# Two thirds of the way from the back to the side; a crossed leg rolls less.
_ROLLED_DEG: Final = 60.0
_ROLLED_EPOCHS: Final = 3
# Two thirds of the way from upright to level; deep armchairs and stooping stay short of it.
_TRUNK_LYING_DEG: Final = 60.0
_SAME_WALK_DEG: Final = 15.0
_REMOUNTED_DEG: Final = 30.0
_REFINING_SHARE: Final = 0.05
# Nobody stands this long without a step. It bounds the harm of a sit-down that was missed.
_LONGEST_STAND_S: Final = 300.0


class ThighPostures:
    """The thigh is level in sitting and in lying, so lying shows only once the person rolls over."""

    def __init__(self) -> None:
        self.upright: Floats | None = None
        """Given by the thigh detector, so that postures and rises agree."""
        self._is_doubted = False
        self._seat: Floats | None = None
        self._rolled = 0

    def taken_off(self) -> None:
        self._is_doubted = True

    def classify(self, epoch: Epoch, move: Kind | None) -> Worn:
        if self.upright is None:
            return "walking" if epoch.is_rhythmic else "unknown"
        tilt_deg = angle_deg(epoch.up, self.upright)
        if tilt_deg < _THIGH_UPRIGHT_DEG:
            self._seat, self._rolled = None, 0
            self._is_doubted &= not epoch.is_rhythmic
        if self._is_doubted:
            return "unknown"
        if tilt_deg < _THIGH_UPRIGHT_DEG:
            return "walking" if epoch.is_rhythmic else "standing"
        if tilt_deg > _THIGH_LEVEL_DEG and self._rolled < _ROLLED_EPOCHS:
            across = unit(epoch.up - (epoch.up @ self.upright) * self.upright)
            self._seat = across if self._seat is None else self._seat
            self._rolled = self._rolled + 1 if angle_deg(across, self._seat) > _ROLLED_DEG else 0
        return "lying" if self._rolled >= _ROLLED_EPOCHS else "sitting"


class LumbarPostures:
    """The trunk is upright in sitting and in standing, so the last transition or walk decides."""

    def __init__(self) -> None:
        self.upright: Floats | None = None
        """Learnt from walking, or until then from the end of a rise."""
        self._before: Epoch | None = None
        self._posture: Worn = "unknown"
        self._stood_s = 0.0

    def taken_off(self) -> None:
        self.upright, self._posture, self._stood_s = None, "unknown", 0.0

    def classify(self, epoch: Epoch, move: Kind | None) -> Worn:
        before, self._before = self._before, epoch
        if before and epoch.start_s - before.start_s > EPOCH_S and self._posture == "standing":
            self._posture, self._stood_s = "unknown", 0.0  # the gap may hold a sit-down
        self._learn(epoch, before)
        if move:
            self._posture, self._stood_s = "standing" if move == "sit_to_stand" else "sitting", 0.0
        elif self.upright is None and self._posture == "standing":
            self.upright = epoch.up
        if self.upright is not None and angle_deg(epoch.up, self.upright) > _TRUNK_LYING_DEG:
            return self._level(before, self.upright)
        if epoch.is_rhythmic and move != "stand_to_sit":
            self._posture, self._stood_s = "standing", 0.0
            return "walking"
        self._stood_s += EPOCH_S
        if self.upright is not None and self._stood_s > _LONGEST_STAND_S:
            self._posture = "sitting"
        return self._posture

    def _level(self, before: Epoch | None, upright: Floats) -> Worn:
        """One epoch may be a stoop. Whoever gets up from lying sits first."""
        if before and angle_deg(before.up, upright) <= _TRUNK_LYING_DEG:
            return self._posture
        self._posture = "sitting"
        return "lying"

    def _learn(self, epoch: Epoch, before: Epoch | None) -> None:
        if not (before and before.is_rhythmic and epoch.is_rhythmic):
            return
        if angle_deg(epoch.up, before.up) > _SAME_WALK_DEG:
            return
        if self.upright is None or angle_deg(epoch.up, self.upright) > _REMOUNTED_DEG:
            self.upright = unit(np.add(epoch.up, before.up))
        else:
            self.upright = unit(self.upright + _REFINING_SHARE * (epoch.up - self.upright))
