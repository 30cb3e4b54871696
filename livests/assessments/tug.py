"""The Timed Up and Go, in the six phases of van Lummel 2017, chapter 4."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from livests.assessments import checks, rises
from livests.assessments.last_word import with_last_word
from livests.assessments.rises import Start
from livests.assessments.trial import Assessment, Cycle, Result, Status, Trial
from livests.detection.turns import Turn

PHASES = {
    "rise": "Rise",
    "walk_out": "Walk out",
    "turn": "Turn",
    "walk_back": "Walk back",
    "turn_to_sit": "Turn to sit",
    "sit": "Sit down",
}
_OUTCOMES = ("time_s",)
_READY = 'Say: "When I say go, stand up, walk to the line at your normal pace, turn, walk back and sit down."'
_NO_TURNS = "Walks and turns are missing: they need a sensor with a gyroscope on the lower back."
_SHORTEST_UP_S = 2.5  # nobody walks six metres and turns twice in less


def judge(trial: Trial) -> Status:
    start = rises.find_start(trial)
    if start is None:
        return rises.before_start(trial, "tug", Status("ready", _READY, task="tug", steps=_steps([])))
    halt_s = trial.halt_s(start.time_s + rises.GIVE_UP_S)
    cycles = rises.cycles_of(trial.events, start.from_s, halt_s)[:1]
    sit = cycles[0].sit if cycles else None
    complete = sit is not None and rises.middle_s(sit) <= halt_s
    end_s = sit.end_s if sit and complete else halt_s
    turns = [
        t for t in trial.turns or () if cycles and cycles[0].rise.start_s < (t.start_s + t.end_s) / 2 < end_s
    ]
    phases = _phases(cycles[0] if complete else Cycle(cycles[0].rise, None), turns) if cycles else []
    prompt = "Stay beside them. Mark when they are seated again."
    status = Status("running", prompt, None, cycles, start.time_s, task="tug", steps=_steps(phases))
    if not complete and trial.now_s < halt_s and not trial.ended:
        return rises.under_way(trial, status)
    if not trial.has_seen(end_s + rises.SETTLE_S):  # the last turn is reported after the sit-down
        return replace(status, stage="finishing", prompt=rises.WAITING, end_s=end_s)
    result = _result(trial, start, cycles[0] if complete else None, turns, phases, end_s)
    done = trial.ended or not complete or trial.now_s >= end_s + rises.LATE_MARK_S
    return replace(
        status, stage="done" if done else "finishing", prompt=rises.ENDED, end_s=end_s, result=result
    )


def _phases(cycle: Cycle, turns: Sequence[Turn]) -> list[dict[str, Any]]:
    """The phases known so far. Where people blend two, the boundary is the middle of the overlap."""
    rise, sit = cycle.rise, cycle.sit
    spans = [_phase("rise", rise.start_s, rise.end_s)]
    if len(turns) == 2 or (len(turns) == 1 and sit is None):
        for walk, name, turn in zip(("walk_out", "walk_back"), ("turn", "turn_to_sit"), turns, strict=False):
            start_s = max(turn.start_s, spans[-1]["end_s"])
            extras = {"angle_deg": abs(turn.angle_deg), "peak_velocity_dps": turn.peak_velocity_dps}
            spans += [
                _phase(walk, spans[-1]["end_s"], start_s),
                _phase(name, start_s, max(turn.end_s, start_s)) | extras,
            ]
    if sit:
        last, start_s = spans[-1], sit.start_s
        if start_s < last["end_s"]:
            start_s = (max(start_s, last["start_s"]) + min(last["end_s"], sit.end_s)) / 2
        if last["phase"] == "turn_to_sit":
            last |= _phase("turn_to_sit", last["start_s"], start_s)
        spans.append(_phase("sit", start_s, sit.end_s))
    return spans


def _phase(name: str, start_s: float, end_s: float) -> dict[str, Any]:
    return {"phase": name, "start_s": start_s, "end_s": end_s, "duration_s": end_s - start_s}


def _steps(phases: Sequence[dict[str, Any]]) -> tuple[tuple[str, str], ...]:
    known = {phase["phase"]: f"{phase['duration_s']:.2f} s" for phase in phases}
    return tuple((label, known.get(name, "-")) for name, label in PHASES.items())


def _result(
    trial: Trial,
    start: Start,
    cycle: Cycle | None,
    turns: Sequence[Turn],
    phases: list[dict[str, Any]],
    end_s: float,
) -> Result:
    events = rises.between(trial.events, start.from_s, end_s)
    problems = [] if cycle else ["No rise followed by a sit-down was seen."]
    problems += checks.signal_problems(trial, start, end_s, timed_end=cycle is not None)
    problems += checks.order_problems(events, start)
    warnings = list(checks.common_warnings(trial, start, end_s, events))
    if cycle and cycle.sit:
        warnings += checks.marker_warnings(trial, end_s)
        if cycle.sit.start_s - cycle.rise.end_s < _SHORTEST_UP_S or (trial.turns is not None and not turns):
            problems.append("The person sat down again without walking the course and turning.")
        elif trial.turns is None:
            warnings.append(_NO_TURNS)
        elif len(turns) != 2:
            warnings.append(f"Walks and turns are missing: {len(turns)} turns were seen, not 2.")
    # As in that chapter, the test runs to the end of the sit-down, when the back is against the chair.
    figures = {
        "time_s": end_s - start.time_s if cycle else None,
        "time_seated_s": rises.seated_s(cycle.sit) - start.time_s if cycle and cycle.sit else None,
        "marker_time_s": checks.marker_time_s(trial),
        "start": start.by,
        "start_s": start.time_s,
        "end_s": end_s,
        "failed_rises": sum(event.kind == "failed_rise" for event in events),
        "peak_turning_velocity_dps": max(t.peak_velocity_dps for t in turns) if len(turns) == 2 else None,
        "phases": phases,
    }
    return with_last_word(
        trial,
        Result("tug", trial.number, figures, tuple(problems), tuple(warnings)),
        _OUTCOMES,
        ("time_seated_s",),
    )


ASSESSMENT = Assessment("Timed Up and Go", judge, _OUTCOMES, needs_turns=True)
