"""Give each epoch its class."""

import math
from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Final, Literal

import numpy as np

from livests.detection.activity.epochs import EPOCH_S, Epoch, Epochs, angle_deg, unit
from livests.detection.activity.postures import LumbarPostures, ThighPostures, Worn
from livests.detection.events import Placement, Transition
from livests.detection.frames import Floats

Activity = Literal[Worn, "not_worn"]
"""`unknown`: worn, but the posture cannot be told until the person walks or rises."""

# GGIR's rule for non-wear: an hour within 13 mg of standard deviation and 50 mg of range, which is 3°.
_NOT_WORN_S: Final = 3600.0
_STILL_G: Final = 0.013
_STILL_DEG: Final = 3.0
_LONGEST_STILL_GAP_S: Final = 300.0


@dataclass(frozen=True, slots=True)
class Classified:
    """One epoch, `EPOCH_S` long."""

    start_s: float
    activity: Activity
    mad_g: float
    intensity_g: float
    still_s: float
    """For how long before it the sensor had not moved. If it is not worn now, it was not worn then."""


class ActivityClassifier:
    """Causal: an epoch is classified when the next one ends, by when its transitions have been reported."""

    def __init__(self, placement: Placement, learnt: Mapping[str, Any] | None = None) -> None:
        self._postures = ThighPostures() if placement == "thigh" else LumbarPostures()
        self._postures.upright = _upright(learnt)
        self._epochs = Epochs()
        self._held: list[Epoch] = []
        self._moves: deque[Transition] = deque()
        self._still_since: Epoch | None = None
        self._last_s = -math.inf

    @property
    def learnt(self) -> dict[str, Any]:
        """What to give a later classifier on the same person, in JSON's types."""
        upright = self._postures.upright
        return {} if upright is None else {"upright": upright.tolist()}

    def feed(
        self,
        time_s: Floats,
        acc_ms2: Floats,
        events: Iterable[Transition] = (),
        detector_learnt: Mapping[str, Any] | None = None,
    ) -> list[Classified]:
        """Take the next samples, with what the detector returned for them and has learnt by now."""
        self._moves.extend(event for event in events if event.kind != "failed_rise")
        if not (complete := self._epochs.push(time_s, acc_ms2)):
            return []
        if isinstance(self._postures, ThighPostures) and detector_learnt is not None:
            self._postures.upright = _upright(detector_learnt)
        *ready, newest = self._held + complete
        self._held = [newest]
        return [self._classify(epoch) for epoch in ready]

    def flush(self) -> list[Classified]:
        """The stream has paused or ended: classify what is held."""
        ready, self._held = self._held + self._epochs.flush(), []
        return [self._classify(epoch) for epoch in ready]

    def _classify(self, epoch: Epoch) -> Classified:
        move = None
        while self._moves and _is_due(self._moves[0], epoch):
            move = self._moves.popleft().kind
        still_s = self._still_s(epoch)
        activity: Activity = "not_worn"
        if still_s >= _NOT_WORN_S:
            self._postures.taken_off()
        else:
            activity = self._postures.classify(epoch, move)
        return Classified(epoch.start_s, activity, epoch.mad_g, epoch.intensity_g, still_s)

    def _still_s(self, epoch: Epoch) -> float:
        since, gap_s, self._last_s = self._still_since, epoch.start_s - self._last_s, epoch.start_s
        if epoch.spread_g > _STILL_G:
            self._still_since = None
        elif since is None or gap_s > _LONGEST_STILL_GAP_S or angle_deg(epoch.up, since.up) > _STILL_DEG:
            self._still_since = epoch
        return epoch.start_s - self._still_since.start_s if self._still_since else 0.0


def _is_due(move: Transition, epoch: Epoch) -> bool:
    """Half done within the epoch, and known in time however large the blocks are."""
    end_s = epoch.start_s + EPOCH_S
    return (move.start_s + move.end_s) / 2 < end_s and move.detected_s < end_s + EPOCH_S / 2


def _upright(learnt: Mapping[str, Any] | None) -> Floats | None:
    """A stored direction that makes no sense is learnt again."""
    try:
        vector = np.array((learnt or {})["upright"], dtype=float).reshape(3)
    except (KeyError, TypeError, ValueError):
        return None
    return unit(vector) if 0.5 < math.hypot(*vector) < 2 else None
