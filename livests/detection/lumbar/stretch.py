"""Runs the network along one unbroken stretch of frames, and times and measures what it notices."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Final

import numpy as np

from livests.detection.events import Mode, Phase, Posture, Transition
from livests.detection.frames import Frames
from livests.detection.lumbar import network
from livests.detection.lumbar.features import FRAMES_PER_STEP, STEP_S, FeatureStream
from livests.detection.lumbar.kinematics import measure
from livests.detection.lumbar.orientation import RATE_HZ
from livests.detection.lumbar.timing import ready_s, settle
from livests.detection.lumbar.trail import Trail
from livests.detection.lumbar.trigger import Sighting, Trigger
from livests.detection.lumbar.vetoes import vetoed

# Rest before a transition, and movement after it, that help to find the drift of the velocity.
_BEFORE_S: Final = 4.0
_AFTER_S: Final = 1.2
_MOTION_STEPS: Final = round(12 / STEP_S)
# So that the phase does not flicker, a movement must last a little and may pause a little.
_FLICKER_STEPS: Final = 2
_PAUSE_STEPS: Final = round(0.6 / STEP_S)
# The quickest movement that could lie between two of the same kind.
_BETWEEN_S: Final = 0.3


@dataclass(slots=True)
class _Open:
    """An event that waits for frames: first to be timed, then to be measured."""

    seen: Sighting
    first: int
    settle_at: int
    measure_at: int
    event: Transition | None = None


class Stretch:
    """Everything that a long gap makes stale."""

    def __init__(self, mode: Mode, posture: Posture | None, weights: network.Weights) -> None:
        self.posture = posture
        self.posture_since_s: float | None = None
        self._trail = Trail()
        self._features = FeatureStream()
        self._network = network.Network(weights)
        self._trigger = Trigger(mode)
        self._origin_s = 0.0
        self._steps = 0
        self._motion_logits = np.zeros((3, 0), np.float32)
        self._open: list[_Open] = []
        self._last_seen: Sighting | None = None
        self._last_end_s = -np.inf

    @property
    def pending(self) -> tuple[Transition, ...]:
        return tuple(item.event for item in self._open if item.event)

    @property
    def now_s(self) -> float | None:
        return self._origin_s + self._trail.count / RATE_HZ if self._trail.count else None

    def under_way(self) -> tuple[Phase, float] | None:
        """The movement that seems to be going on since the last event, and when it began."""
        leading = self._motion_logits.argmax(axis=0)
        time_s = self._origin_s + np.arange(self._steps - len(leading), self._steps) * STEP_S
        if self._last_seen:
            leading[time_s < self._last_seen.end_s] = 0
        moving = np.flatnonzero(leading)
        if not len(moving):
            return None
        if len(leading) - moving[-1] > _PAUSE_STEPS and not self._trigger.weighing(self._steps - 1):
            return None
        moving = moving[leading[moving] == leading[moving[-1]]]
        moving = moving[np.flatnonzero(np.diff(moving) > _PAUSE_STEPS).max(initial=-1) + 1 :]
        if len(moving) < _FLICKER_STEPS:
            return None
        return "rising" if leading[moving[-1]] == 1 else "lowering", float(time_s[moving[0]])

    def push(self, frames: Frames) -> Iterator[Transition]:
        if not self._trail.count:
            self._origin_s = float(frames.time_s[0]) - 0.5 / RATE_HZ
        self._trail.extend(frames)
        first_step, self._steps = self._steps, self._trail.count // FRAMES_PER_STEP
        if self._steps > first_step:
            outputs = self._outputs(first_step)
            logits = outputs[network.OUTCOME]
            leads = np.flatnonzero(logits[1:].max(axis=0) > logits[0])
            for step, column in zip((first_step + leads).tolist(), outputs[:, leads].T.tolist(), strict=True):
                yield from self._advance((step + 1) * FRAMES_PER_STEP - 1)
                self._consider(step, column)
        yield from self._advance(self._trail.count)

    def close(self) -> Iterator[Transition]:
        """Finish the open events with the frames that there are."""
        count = self._trail.count
        if seen := self._trigger.take(self._steps - 1, self.posture, last_chance=True):
            self._notice(seen, count)
        for item in self._open:
            item.settle_at, item.measure_at = min(item.settle_at, count), min(item.measure_at, count)
        yield from self._advance(count)

    def _outputs(self, first_step: int) -> network.Singles:
        fresh = self._trail.between(first_step * FRAMES_PER_STEP, self._steps * FRAMES_PER_STEP)
        outputs = self._network.push(
            self._features.push(fresh.acc_ms2, fresh.up, fresh.turn_dps, fresh.faults)
        )
        motion = np.concatenate([self._motion_logits, outputs[network.MOTION, -_MOTION_STEPS:]], axis=1)
        self._motion_logits = motion[:, -_MOTION_STEPS:]
        return outputs

    def _consider(self, step: int, outputs: list[float]) -> None:
        count = (step + 1) * FRAMES_PER_STEP
        self._trigger.hear(step, self._origin_s + (step + 1) * STEP_S, outputs)
        seen = self._trigger.weighing(step)
        # Falling back can pass for the top of a rise for a moment, so a rise must lead until it is over.
        if seen and seen.kind == "sit_to_stand" and count < self._frame(ready_s(seen)):
            return
        if seen := self._trigger.take(step, self.posture):
            self._notice(seen, count)

    def _notice(self, seen: Sighting, count: int) -> None:
        """Open an event, now that `count` frames have shown it, unless it cannot be one."""
        first, last = self._frame(seen.start_s - _BEFORE_S), self._last_seen
        began_unseen = self._frame(seen.lift_s) < 1
        if began_unseen or (last and _same_movement(last, seen)):
            return
        if vetoed(self._trail.recent(first, count), seen):
            return
        for item in self._open:
            item.settle_at = min(item.settle_at, count)
        settle_at = max(count, self._frame(ready_s(seen)))
        measure_at = max(settle_at, self._frame(seen.end_s + _AFTER_S), *(o.measure_at for o in self._open))
        self._open.append(_Open(seen, first, settle_at, measure_at))
        self._last_seen = seen
        self.posture = "standing" if seen.kind == "sit_to_stand" else "sitting"
        self.posture_since_s = seen.end_s

    def _frame(self, time_s: float) -> int:
        return round((time_s - self._origin_s) * RATE_HZ)

    def _advance(self, count: int) -> Iterator[Transition]:
        """Time, then measure, the events for which `count` frames are enough."""
        for item in self._open:
            if item.event is None and item.settle_at <= count:
                window = self._trail.recent(item.first, item.settle_at)
                item.event = settle(window, item.seen, self._last_end_s)
                self._last_end_s = item.event.end_s
        while self._open and (item := self._open[0]).event and item.measure_at <= count:
            window = self._trail.recent(item.first, item.measure_at)
            del self._open[0]
            yield replace(item.event, measures=measure(window, item.seen, item.event))


def _same_movement(earlier: Sighting, later: Sighting) -> bool:
    """Two of a kind cannot touch, but in a fast test a sit-down begins as the rise ends."""
    if later.kind == earlier.kind:
        return later.lift_s < earlier.end_s + _BETWEEN_S
    return (later.lift_s + later.end_s) / 2 < earlier.end_s
