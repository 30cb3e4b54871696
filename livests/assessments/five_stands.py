"""The five-times sit-to-stand test."""

import math

from livests.assessments import checks
from livests.assessments.rises import Start, between, cycles_of, find_start, seated_s
from livests.assessments.trial import Assessment, Cycle, Result, Status, Trial

GOAL = 5
_SPPB_LIMIT_S = 60.0  # the SPPB stops here; we time on, since a slow result is still a result
_GIVE_UP_S = 180.0
_SETTLE_S = 1.5  # a rise under way at the stop is reported within this
_LATE_MARK_S = 3.0  # a press this soon after the last stand is the tester's mark, not "next trial"
_SIT_WAIT_S = 15.0
_MARKER_DISAGREES_S = 1.0  # stopwatch and sensor differ by a reaction time, about 0.3 s

_READY = 'Say: "Fold your arms. When I say go, stand up straight five times, as quickly as you can."'


def judge(trial: Trial) -> Status:
    start = find_start(trial)
    if start is None:
        nothing = Result(
            "5xsts",
            trial.number,
            {"repetitions": 0, "time_s": None, "time_seated_s": None},
            ("No rise was seen.",),
        )
        unused = trial.ended and trial.setup.hands_free and trial.number == 1
        return Status("done", "", GOAL, result=nothing) if unused else Status("ready", _READY, GOAL)
    halt = trial.first("stop") or trial.first("cancel")
    halt_s = min(halt.time_s if halt else math.inf, start.time_s + _GIVE_UP_S)
    if trial.ended:
        halt_s = min(halt_s, max(trial.now_s, trial.data_s))
    cycles = cycles_of(trial.events, start.from_s, halt_s)[:GOAL]
    if len(cycles) == GOAL:
        return _completed(trial, start, cycles)
    if trial.now_s < halt_s and not trial.ended:
        if trial.now_s < start.time_s:
            return Status("countdown", 'Say "Go" at the long tone.', GOAL, cycles, start.time_s)
        return Status(
            "running", "Count aloud. Mark the moment of the fifth full stand.", GOAL, cycles, start.time_s
        )
    if not trial.has_seen(halt_s + _SETTLE_S):
        return Status("finishing", "Waiting for the last samples.", GOAL, cycles, start.time_s, halt_s)
    result = _result(trial, start, cycles, halt_s, None)
    return Status("done", "The trial has ended.", GOAL, cycles, start.time_s, halt_s, result)


def _completed(trial: Trial, start: Start, cycles: tuple[Cycle, ...]) -> Status:
    end_s, sit = cycles[-1].rise.end_s, cycles[-1].sit
    if sit and sit.start_s > end_s + _SIT_WAIT_S:
        cycles, sit = (*cycles[:-1], Cycle(cycles[-1].rise, None)), None
    sat_s = seated_s(sit) if sit else None
    if sat_s and (
        checks.is_blurred(trial, sat_s) or checks.gaps_over(trial, checks.HIDES_A_RISE_S, end_s, sat_s)
    ):
        sat_s = None
    settled = sit is not None or trial.first("stop") or trial.has_seen(end_s + _SIT_WAIT_S)
    done = trial.ended or trial.first("cancel") or (settled and trial.now_s >= end_s + _LATE_MARK_S)
    result = _result(trial, start, cycles, end_s, sat_s)
    prompt = "The trial has ended." if done else 'Say: "Stop, and sit down."'
    return Status("done" if done else "finishing", prompt, GOAL, cycles, start.time_s, end_s, result)


def _result(
    trial: Trial, start: Start, cycles: tuple[Cycle, ...], end_s: float, sat_s: float | None
) -> Result:
    complete = len(cycles) == GOAL
    events = between(trial.events, start.from_s, end_s)
    time_s = end_s - start.time_s if complete else None
    go, end_mark = trial.first("go"), trial.last("mark") or trial.first("stop")
    marker_time_s = end_mark.time_s - go.time_s if go and end_mark else None

    problems = [] if complete else [f"Only {len(cycles)} of {GOAL} rises were seen."]
    problems += checks.signal_problems(trial, start, end_s, timed_end=complete)
    problems += checks.order_problems(events, start)
    warnings = list(checks.common_warnings(trial, start, end_s, events))
    if time_s and time_s > _SPPB_LIMIT_S:
        warnings.append(f"It took over {_SPPB_LIMIT_S:.0f} s, which the SPPB scores as unable.")
    if complete and end_mark and abs(end_mark.time_s - end_s) > _MARKER_DISAGREES_S:
        side = "after" if end_mark.time_s > end_s else "before"
        warnings.append(
            f"The tester's marker came {abs(end_mark.time_s - end_s):.1f} s {side} the last stand."
        )

    figures = {
        "repetitions": len(cycles),
        "time_s": time_s,
        "time_standing_s": time_s,
        "time_seated_s": None if sat_s is None else sat_s - start.time_s,
        "marker_time_s": marker_time_s,
        "start": start.by,
        "start_s": start.time_s,
        "failed_rises": sum(event.kind == "failed_rise" for event in events),
    }
    return checks.with_last_word(
        trial, Result("5xsts", trial.number, figures, tuple(problems), tuple(warnings))
    )


ASSESSMENT = Assessment("Five-times chair stand", judge)
