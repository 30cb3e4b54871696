"""Decides, from the network's outputs step by step, that a transition has just ended."""

import math
from dataclasses import dataclass
from typing import Final

from livests.detection.events import Kind, Mode, Posture
from livests.detection.lumbar.network import AGE_OFFSET_S, AGES, OUTCOME

_KINDS: Final[tuple[Kind, ...]] = ("sit_to_stand", "stand_to_sit", "failed_rise")


@dataclass(frozen=True, slots=True)
class Sighting:
    """A transition as the network dates it, to about a tenth of a second."""

    kind: Kind
    start_s: float
    lift_s: float
    """When the height began to change."""
    end_s: float
    """When it ceased to."""


@dataclass(frozen=True, slots=True)
class Demand:
    """How much evidence makes an event: the sum, over consecutive steps, of its lead in log odds."""

    steps: int
    likely: float
    """From the posture in which the movement normally starts."""
    unsure: float
    unlikely: float
    """From the other posture, which means that an event was missed or this one is false."""
    brisk_s: float
    """A slower change of height is fainter and has more look-alikes, so it needs that much more evidence."""
    slowest_s: float


# Chosen by cross-validation by person. The slowest rise at home is Adamowicz's.
DEMANDS: Final[dict[Mode, Demand]] = {
    "test": Demand(steps=2, likely=6.0, unsure=10.0, unlikely=18.0, brisk_s=1.5, slowest_s=math.inf),
    "home": Demand(steps=8, likely=14.0, unsure=16.0, unlikely=25.0, brisk_s=1.5, slowest_s=4.5),
}


class Trigger:
    """Sums the evidence for one outcome for as long as the network keeps to it."""

    def __init__(self, mode: Mode) -> None:
        self._demand = DEMANDS[mode]
        self._seen: Sighting | None = None
        self._steps = 0
        self._last_step = -2
        self._evidence = 0.0
        self._spent = False

    def weighing(self, step: int) -> Sighting | None:
        """The event for which evidence was still being gathered at this step."""
        return self._seen if step == self._last_step and not self._spent else None

    def hear(self, step: int, now_s: float, outputs: list[float]) -> None:
        """Take the network's outputs for a step at which some event leads."""
        logits = outputs[OUTCOME]
        second, best = sorted(logits)[-2:]
        kind = _KINDS[logits.index(best) - 1]
        if step != self._last_step + 1 or self._seen is None or kind != self._seen.kind:
            self._steps, self._evidence, self._spent = 0, 0.0, False
        self._last_step = step
        if not self._spent:
            self._seen = _sighting(kind, now_s, outputs[AGES])
            self._steps += 1
            self._evidence += best - second

    def take(self, step: int, posture: Posture | None, *, last_chance: bool = False) -> Sighting | None:
        """The event that the evidence so far settles, once. At a stream's end there is no waiting."""
        seen, demand = self.weighing(step), self._demand
        if seen is None or (self._steps < demand.steps and not last_chance):
            return None
        duration_s = seen.end_s - seen.lift_s
        needed = self._needed(seen.kind, posture) * max(duration_s / demand.brisk_s, 1)
        self._spent = self._evidence >= needed and duration_s <= demand.slowest_s
        return seen if self._spent else None

    def _needed(self, kind: Kind, posture: Posture | None) -> float:
        if posture is None:
            return self._demand.unsure
        likely = (posture == "standing") == (kind == "stand_to_sit")
        return self._demand.likely if likely else self._demand.unlikely


def _sighting(kind: Kind, now_s: float, ages: list[float]) -> Sighting:
    """Read the network's ages, and put them in order."""
    start_s, lift_s, end_s = (now_s - root * root + AGE_OFFSET_S for root in ages)
    end_s = min(end_s, now_s)
    lift_s = min(lift_s, end_s - 0.25)
    return Sighting(kind, min(start_s, (lift_s + end_s) / 2), lift_s, end_s)
