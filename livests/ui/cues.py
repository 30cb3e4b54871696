"""When to make which sound."""

import math

from livests.assessments.trial import Stage, Status
from livests.ui.sound import Cue

_ALARM_EVERY_S = 5.0


class Cues:
    def __init__(self) -> None:
        self._stage: Stage = "ready"
        self._second: int | None = None
        self._alarm_due_s = -math.inf

    def due(self, status: Status | None, now_s: float, *, alarmed: bool, clock_s: float) -> list[Cue]:
        """`now_s` is on the samples' timeline, which stands still before the first; `clock_s` always runs."""
        cues = [] if status is None else self._of_trial(status, now_s)
        if not alarmed:
            self._alarm_due_s = -math.inf
        elif clock_s >= self._alarm_due_s:
            self._alarm_due_s = clock_s + _ALARM_EVERY_S
            cues.append("alarm")
        return cues

    def _of_trial(self, status: Status, now_s: float) -> list[Cue]:
        before, self._stage = self._stage, status.stage
        second, self._second = self._second, seconds_to_go(status, now_s)
        if self._second is not None:
            return ["tick"] if self._second != second else []
        if before in ("ready", "countdown") and status.stage == "running":
            return ["go"]
        return (
            ["end"] if before == "running" and status.stage != "running" and status.end_s is not None else []
        )


def seconds_to_go(status: Status, now_s: float) -> int | None:
    if status.stage != "countdown" or status.start_s is None:
        return None
    return max(math.ceil(status.start_s - now_s - 1e-6), 1)
