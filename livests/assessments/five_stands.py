"""The five-times sit-to-stand test, and its variants with another count or a seated end."""

from dataclasses import replace

from livests.assessments import checks, kinematics, rises
from livests.assessments.factor_score import factor_figures
from livests.assessments.last_word import with_last_word
from livests.assessments.power import power_figures
from livests.assessments.rises import Start
from livests.assessments.trial import Assessment, Cycle, Result, Status, Trial

SPPB_LIMIT_S = 60.0
"""The SPPB stops here. On its own the test goes on, since a slow result is still a result."""
_SIT_WAIT_S = 15.0
_OUTCOMES = ("repetitions", "time_s")
_OWN_PACE = 3  # van Lummel 2017, chapter 8


def instruction(trial: Trial) -> str:
    variant = trial.setup.variant
    pace = "at your own pace" if variant.repetitions == _OWN_PACE else "as quickly as you can"
    end = "and end seated" if variant.ending == "seated" else "without stopping"
    return (
        f'Say: "Fold your arms. When I say go, stand up straight {variant.repetitions} times, {pace}, {end}."'
    )


def judge(trial: Trial) -> Status:
    status = measure(trial)
    if status.result is None:
        return status
    result = with_last_word(trial, status.result, _OUTCOMES, ("time_standing_s", "time_seated_s"))
    variant, figures = trial.setup.variant, result.figures
    # Alcazar's equation is for five whole cycles.
    seated_s = figures["time_s"] if variant.ending == "seated" else figures.get("time_seated_s")
    rise_s = seated_s / 10 if result.valid and seated_s and figures["repetitions"] == 5 else None
    return replace(status, result=replace(result, figures={**figures, **power_figures(trial.setup, rise_s)}))


def measure(trial: Trial, limit_s: float = rises.GIVE_UP_S) -> Status:
    """What the sensor says, before the tester's last word."""
    goal, seated = trial.setup.variant.repetitions, trial.setup.variant.ending == "seated"
    start = rises.find_start(trial)
    if start is None:
        return rises.before_start(trial, "5xsts", Status("ready", instruction(trial), goal))
    halt_s = trial.halt_s(start.time_s + limit_s * max(goal / 5, 1))
    cycles = rises.cycles_of(trial.events, start.from_s, halt_s)[:goal]
    last = cycles[-1] if len(cycles) == goal else None
    if last and not seated:
        return _completed(trial, start, cycles, last.rise.end_s)
    if last and last.sit and rises.middle_s(last.sit) <= halt_s:
        return _completed(trial, start, cycles, rises.seated_s(last.sit))
    moment = "touch the seat" if seated else "stand fully"
    status = Status(
        "running", f"Count aloud. Mark when they {moment} the last time.", goal, cycles, start.time_s
    )
    if trial.now_s < halt_s and not trial.ended:
        return rises.under_way(trial, status)
    if not trial.has_seen(halt_s + rises.SETTLE_S):
        return replace(status, stage="finishing", prompt=rises.WAITING, end_s=halt_s)
    result = _result(trial, start, cycles, halt_s, complete=False)
    return replace(status, stage="done", prompt=rises.ENDED, end_s=halt_s, result=result)


def _completed(trial: Trial, start: Start, cycles: tuple[Cycle, ...], end_s: float) -> Status:
    rise, sit = cycles[-1].rise, cycles[-1].sit
    if sit and sit.start_s > end_s + _SIT_WAIT_S:
        cycles, sit = (*cycles[:-1], Cycle(rise, None)), None
    settled = sit is not None or trial.first("stop") or trial.has_seen(end_s + _SIT_WAIT_S)
    done = trial.ended or trial.first("cancel") or (settled and trial.now_s >= end_s + rises.LATE_MARK_S)
    prompt = rises.ENDED if done else 'Say: "Stop."' if sit else 'Say: "Stop, and sit down."'
    result = _result(trial, start, cycles, end_s, complete=True)
    return Status("done" if done else "finishing", prompt, len(cycles), cycles, start.time_s, end_s, result)


def _result(trial: Trial, start: Start, cycles: tuple[Cycle, ...], end_s: float, *, complete: bool) -> Result:
    variant = trial.setup.variant
    events = rises.between(trial.events, start.from_s, end_s)
    all_risen = len(cycles) == variant.repetitions
    problems = list(checks.signal_problems(trial, start, end_s, timed_end=complete))
    problems += [*checks.order_problems(events, start), *checks.pace_problems(trial, cycles, end_s)]
    warnings = list(checks.common_warnings(trial, start, end_s, events))
    if not complete:
        seen = f"Only {len(cycles)} of {variant.repetitions} rises were seen."
        problems.insert(0, "The last sit-down was not seen." if all_risen else seen)
    else:
        warnings += checks.marker_warnings(trial, end_s)
        if end_s - start.time_s > SPPB_LIMIT_S and variant.repetitions == 5:
            warnings.append(f"It took over {SPPB_LIMIT_S:.0f} s, which the SPPB scores as unable.")
    variables = {} if problems else kinematics.variables(cycles)
    figures = {
        "repetitions": len(cycles),
        "time_s": end_s - start.time_s if complete else None,
        "time_standing_s": cycles[-1].rise.end_s - start.time_s if all_risen else None,
        "time_seated_s": _time_seated_s(trial, start, cycles[-1]) if all_risen else None,
        "marker_time_s": checks.marker_time_s(trial),
        "ending": variant.ending,
        "start": start.by,
        "start_s": start.time_s,
        "end_s": end_s,
        "failed_rises": sum(event.kind == "failed_rise" for event in events),
        "capacity_dps": None if problems else kinematics.capacity_dps(cycles),
        "kinematics": variables,
        **factor_figures(variables if variant.repetitions == 5 else {}, variant.score_model),
    }
    return Result("5xsts", trial.number, figures, tuple(problems), tuple(warnings))


def _time_seated_s(trial: Trial, start: Start, last: Cycle) -> float | None:
    if last.sit is None:
        return None
    sat_s = rises.seated_s(last.sit)
    hidden = checks.gaps_over(trial, checks.HIDES_A_RISE_S, last.rise.end_s, sat_s)
    return None if hidden or checks.is_blurred(trial, sat_s) else sat_s - start.time_s


ASSESSMENT = Assessment("Timed chair stands", judge, _OUTCOMES)
