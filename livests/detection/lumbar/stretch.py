"""Runs the network along one unbroken stretch of frames, and times and measures what it notices."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Final

import numpy as np

from livests.detection.events import Kind, Mode, Posture, Transition
from livests.detection.frames import Frames
from livests.detection.lumbar import network
from livests.detection.lumbar.features import FRAMES_PER_STEP, STEP_S, FeatureStream
from livests.detection.lumbar.kinematics import measure
from livests.detection.lumbar.orientation import RATE_HZ
from livests.detection.lumbar.timing import ready_s, settle
from livests.detection.lumbar.trail import Trail
from livests.detection.lumbar.trigger import Sighting, Trigger, sighting

# Rest before a transition, and movement after it, that help to find the drift of the velocity.
_BEFORE_S: Final = 4.0
_AFTER_S: Final = 1.2
_MOTION_STEPS: Final = round(12 / STEP_S)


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
        count = self._trail.count
        return float(self._trail.between(count - 1, count).time_s[0]) if count else None

    def under_way(self) -> tuple[Kind, float] | None:
        """The movement that seems to be going on, and for how many seconds."""
        leading = self._motion_logits.argmax(axis=0)[::-1]
        if weighing := self._trigger.weighing(self._steps - 1):
            leading[: (leading > 0).argmax()] = 2 if weighing == "stand_to_sit" else 1
        steps = int(np.append(leading != leading[:1], True).argmax())
        # A single step is more often a flicker than a movement.
        if steps < 2 or leading[0] == 0:
            return None
        return "sit_to_stand" if leading[0] == 1 else "stand_to_sit", steps * STEP_S

    def push(self, frames: Frames) -> Iterator[Transition]:
        self._trail.extend(frames)
        first_step, self._steps = self._steps, self._trail.count // FRAMES_PER_STEP
        if self._steps > first_step:
            outputs = self._outputs(first_step)
            logits = outputs[network.OUTCOME]
            for at in np.flatnonzero(logits[1:].max(axis=0) > logits[0]).tolist():
                step = first_step + at
                if kind := self._trigger.hear(step, logits[:, at].tolist(), self.posture):
                    yield from self._notice(
                        kind, (step + 1) * FRAMES_PER_STEP, outputs[network.AGES, at].tolist()
                    )
        yield from self._advance(self._trail.count)

    def close(self) -> Iterator[Transition]:
        """Finish the open events with the frames that there are."""
        for item in self._open:
            item.settle_at = min(item.settle_at, self._trail.count)
            item.measure_at = min(item.measure_at, self._trail.count)
        yield from self._advance(self._trail.count)

    def _outputs(self, first_step: int) -> network.Singles:
        fresh = self._trail.between(first_step * FRAMES_PER_STEP, self._steps * FRAMES_PER_STEP)
        outputs = self._network.push(
            self._features.push(fresh.acc_ms2, fresh.up, fresh.turn_dps, fresh.faults)
        )
        motion = np.concatenate([self._motion_logits, outputs[network.MOTION, -_MOTION_STEPS:]], axis=1)
        self._motion_logits = motion[:, -_MOTION_STEPS:]
        return outputs

    def _notice(self, kind: Kind, count: int, ages: list[float]) -> Iterator[Transition]:
        """Open an event, now that `count` frames have shown it."""
        now_s = float(self._trail.between(count - 1, count).time_s[0]) + 0.5 / RATE_HZ
        seen, last = sighting(kind, now_s, ages), self._last_seen

        def frame(time_s: float) -> int:
            return count + round((time_s - now_s) * RATE_HZ)

        began_unseen = frame(seen.lift_s) < 1
        if began_unseen or (last and (seen.lift_s + seen.end_s) / 2 < last.end_s):
            return
        first, settle_at = frame(seen.start_s - _BEFORE_S), max(count, frame(ready_s(seen)))
        for item in self._open:
            item.settle_at = min(item.settle_at, count)
        self._open.append(_Open(seen, first, settle_at, max(settle_at, frame(seen.end_s + _AFTER_S))))
        self._last_seen = seen
        self.posture = "standing" if kind == "sit_to_stand" else "sitting"
        self.posture_since_s = seen.end_s
        yield from self._advance(count)

    def _advance(self, count: int) -> Iterator[Transition]:
        for item in [item for item in self._open if item.event is None and item.settle_at <= count]:
            item.event = settle(self._trail.recent(item.first, item.settle_at), item.seen, self._last_end_s)
            if item.event is None:
                self._open.remove(item)
            else:
                self._last_end_s = item.event.end_s
        while self._open and (item := self._open[0]).event and item.measure_at <= count:
            window = self._trail.recent(item.first, item.measure_at)
            del self._open[0]
            yield replace(item.event, measures=measure(window, item.seen, item.event))
