"""The start of a trial, and the rises that belong to it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from livests.assessments.trial import Cycle, Result, Status, Trial
from livests.detection.events import Transition

# People lean forward in expectation. Only leaving the seat, or moving this long before go, is a false start.
_ANTICIPATION_S = 0.5
# Without a go, a failed attempt this close before the first rise is where the trial began.
_RETRY_S = 10.0

GIVE_UP_S = 180.0
"""A trial that waits for the person ends after this long."""
SETTLE_S = 1.5
"""A movement under way at the end of a trial is reported within this."""
LATE_MARK_S = 3.0
"""A press this soon after a trial ended itself is the tester's mark, not "next trial"."""
ENDED = "The trial has ended."
WAITING = "Waiting for the last samples."


@dataclass(frozen=True, slots=True)
class Start:
    time_s: float
    by: Literal["marker", "movement"]
    from_s: float
    """Events that end after this belong to the trial."""
    early_s: float = 0.0
    """By how much the person beat the go marker."""


def find_start(trial: Trial) -> Start | None:
    go = trial.first("go")
    if go is None:
        return _first_movement(trial.events) if trial.starts_itself else None
    rise = next((e for e in trial.events if e.kind == "sit_to_stand" and e.end_s > go.pressed_s), None)
    if rise and (rise.start_s < go.time_s - _ANTICIPATION_S or (rise.seat_off_s or math.inf) < go.time_s):
        return Start(rise.start_s, "movement", go.pressed_s, go.time_s - rise.start_s)
    return Start(go.time_s, "marker", go.pressed_s)


def before_start(trial: Trial, assessment: str, ready: Status) -> Status:
    """A replay that ends with no rise in it still gives a result, which says so."""
    if not (trial.ended and trial.starts_itself):
        return ready
    nothing = Result(assessment, trial.number, {"repetitions": 0, "time_s": None}, ("No rise was seen.",))
    return replace(ready, stage="done", prompt=ENDED, result=nothing)


def under_way(trial: Trial, running: Status) -> Status:
    if running.start_s is not None and trial.now_s < running.start_s:
        return replace(running, stage="countdown", prompt='Say "Go" at the long tone.')
    return running


def _first_movement(events: Sequence[Transition]) -> Start | None:
    rise = next((event for event in events if event.kind == "sit_to_stand"), None)
    if rise is None:
        return None
    start_s = rise.start_s
    for event in reversed(events[: events.index(rise)]):
        if event.kind != "failed_rise" or start_s - event.end_s > _RETRY_S:
            break
        start_s = event.start_s
    return Start(start_s, "movement", start_s)


def middle_s(event: Transition) -> float:
    return (event.start_s + event.end_s) / 2


def between(events: Sequence[Transition], from_s: float, until_s: float) -> list[Transition]:
    """The events that end after `from_s` and are half done by `until_s`."""
    return [event for event in events if event.end_s > from_s and middle_s(event) <= until_s]


def cycles_of(events: Sequence[Transition], from_s: float, until_s: float) -> tuple[Cycle, ...]:
    """The rises in that span, each with its sit-down, which may lie beyond it."""
    moves = [event for event in between(events, from_s, math.inf) if event.kind != "failed_rise"]
    return tuple(
        Cycle(rise, after if after and after.kind == "stand_to_sit" else None)
        for rise, after in zip(moves, [*moves[1:], None], strict=False)
        if rise.kind == "sit_to_stand" and middle_s(rise) <= until_s
    )


def seated_s(sit: Transition) -> float:
    return sit.end_s if sit.seat_on_s is None else sit.seat_on_s
