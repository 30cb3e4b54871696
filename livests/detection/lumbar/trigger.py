"""Decides, from the network's outputs step by step, that a transition has just ended."""

from dataclasses import dataclass
from typing import Final

from livests.detection.events import Kind, Mode, Posture
from livests.detection.lumbar.network import AGE_OFFSET_S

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


# Chosen by cross-validation by person; see docs/validation.md.
DEMANDS: Final[dict[Mode, Demand]] = {
    "test": Demand(steps=1, likely=4.0, unsure=8.0, unlikely=25.0),
    "home": Demand(steps=8, likely=14.0, unsure=14.0, unlikely=25.0),
}


class Trigger:
    """Sums the evidence for one outcome for as long as the network keeps to it."""

    def __init__(self, mode: Mode) -> None:
        self._demand = DEMANDS[mode]
        self._outcome = self._steps = 0
        self._last_step = -2
        self._evidence = 0.0
        self._spent = False

    def weighing(self, step: int) -> Kind | None:
        """The kind for which evidence was still being gathered at this step."""
        return _KINDS[self._outcome - 1] if step == self._last_step and not self._spent else None

    def hear(self, step: int, logits: list[float], posture: Posture | None) -> Kind | None:
        """Take a step at which some event leads; return its kind if that settles it."""
        second, best = sorted(logits)[-2:]
        outcome = logits.index(best)
        if (outcome, step) != (self._outcome, self._last_step + 1):
            self._outcome, self._steps, self._evidence, self._spent = outcome, 0, 0.0, False
        self._last_step = step
        self._steps += 1
        self._evidence += best - second
        kind = _KINDS[outcome - 1]
        if self._spent or self._steps < self._demand.steps or self._evidence < self._needed(kind, posture):
            return None
        self._spent = True
        return kind

    def _needed(self, kind: Kind, posture: Posture | None) -> float:
        if posture is None:
            return self._demand.unsure
        likely = (posture == "standing") == (kind == "stand_to_sit")
        return self._demand.likely if likely else self._demand.unlikely


def sighting(kind: Kind, now_s: float, ages: list[float]) -> Sighting:
    """Read the network's ages, and put them in order."""
    start_s, lift_s, end_s = (now_s - root * root + AGE_OFFSET_S for root in ages)
    end_s = min(end_s, now_s)
    lift_s = min(lift_s, end_s - 0.25)
    return Sighting(kind, min(start_s, (lift_s + end_s) / 2), lift_s, end_s)
