"""The Short Physical Performance Battery: balance, walking and chair stands, in that order."""

import math
from dataclasses import replace
from typing import Any

from livests.assessments import five_stands, rises
from livests.assessments import sppb_scores as scores
from livests.assessments.battery import NOT_DONE, UNABLE, Battery, Outcome, Step, after
from livests.assessments.last_word import with_last_word
from livests.assessments.trial import Assessment, Result, Status, Trial, hundredths

_STANCES = {
    "side_by_side_s": ("Side by side", "with your feet together, side by side"),
    "semi_tandem_s": ("Semi-tandem", "with one heel beside the other big toe"),
    "tandem_s": ("Tandem", "with one heel in front of the other toes"),
}
_PARTS = {"balance_points": "balance", "gait_points": "walking", "chair_points": "chair stands"}
_CHAIR_FIGURES = (
    "time_seated_s",
    "marker_time_s",
    "failed_rises",
    "capacity_dps",
    "kinematics",
    "factor_score",
    "factor_score_basis",
    "end_s",
)
_FASTEST_WALK_MS = 4.0  # a faster "walk" is a slip of the thumb
_OUTCOMES = ("chair_time_s",)


def judge(trial: Trial) -> Status:
    variant = replace(trial.setup.variant, repetitions=5, ending="standing")
    trial = replace(trial, setup=replace(trial.setup, variant=variant))
    battery = Battery(trial)
    figures = {**_balance(battery), **_gait(battery, variant.course_m), **_chair(battery, trial)}
    return battery.status("sppb", figures, _conclude)


def _conclude(trial: Trial, result: Result) -> Result:
    result = with_last_word(trial, result, _OUTCOMES)
    figures = dict(result.figures)
    if override := figures["override"]:
        override["sensor"]["chair_points"] = figures["chair_points"]
        figures["chair_points"] = scores.chair_points(figures["chair_time_s"])
    missing = [part for name, part in _PARTS.items() if figures[name] is None]
    total = None if missing else sum(figures[name] for name in _PARTS)
    problems = result.problems or (
        (f"There is no total, because this was not done: {', '.join(missing)}.",) if missing else ()
    )
    return replace(result, figures={"total_points": total, **figures}, problems=problems)


def _balance(battery: Battery) -> dict[str, Any]:
    figures: dict[str, Any] = dict.fromkeys(_STANCES)
    points: int | None = 0
    failed = False
    for name, (label, feet) in _STANCES.items():
        if failed:
            battery.leave_out(label, "stop rule")
            continue
        say = f'Say: "Stand {feet}, for ten seconds. Ready, begin." Press go as you let go.'
        outcome = battery.do(Step(label, "stance", say, _stance))
        figures[name] = held_s = outcome.figures.get("time_s")
        if outcome.state == "not done" or points is None:
            points = None
        elif held_s is not None:
            points += scores.tandem_points(held_s) if name == "tandem_s" else scores.held(held_s)
        failed = outcome.state == "unable" or (held_s is not None and not scores.held(held_s))
    return {"balance_points": points, **figures}


def _stance(trial: Trial) -> tuple[Status, Outcome | None]:
    go_s, slip = trial.marks[0].time_s, trial.first("mark", "stop")
    held_s = min(slip.time_s - go_s if slip else math.inf, scores.STANCE_S)
    running = Status(
        "running", "Press forward if a foot moves or they grab support. It ends itself at 10 s.", start_s=go_s
    )
    broken_off = trial.ended and not slip and trial.now_s < go_s + held_s
    outcome = NOT_DONE if broken_off else Outcome("done", f"{hundredths(held_s):.2f} s", {"time_s": held_s})
    return after(trial, running, go_s + held_s, outcome)


def _gait(battery: Battery, course_m: int) -> dict[str, Any]:
    say = f'Say: "Walk the {course_m} metres at your usual pace. Ready, begin." Press go at their first step.'
    outcomes = [battery.do(Step("First walk", "walk", say, _walk))]
    if outcomes[0].state == "unable":
        battery.leave_out("Second walk", "stop rule")
    else:
        outcomes.append(battery.do(Step("Second walk", "walk", say, _walk)))
    times_s = [outcome.figures["time_s"] for outcome in outcomes if outcome.state == "done"]
    best_s = min(times_s, default=None)
    unable = 0 if any(outcome.state == "unable" for outcome in outcomes) else None
    return {
        "gait_points": unable if best_s is None else scores.walk_points(best_s, course_m),
        "course_m": course_m,
        "walk_times_s": times_s,
        "walk_time_s": best_s,
        "gait_speed_ms": course_m / best_s if best_s else None,
    }


def _walk(trial: Trial) -> tuple[Status, Outcome | None]:
    go_s, end = trial.marks[0].time_s, trial.first("mark", "stop")
    running = Status(
        "running", "Press forward as the first foot is across the line. Stop means unable.", start_s=go_s
    )
    if end is None:
        return running, NOT_DONE if trial.ended else None
    time_s = end.time_s - go_s
    outcome = (
        UNABLE if end.kind == "stop" else Outcome("done", f"{hundredths(time_s):.2f} s", {"time_s": time_s})
    )
    if end.kind == "mark" and time_s * _FASTEST_WALK_MS < trial.setup.variant.course_m:
        outcome = Outcome(
            "not done", "too short", warnings=(f"{time_s:.2f} s is too short for a walk, and is left out.",)
        )
    return after(trial, running, end.time_s, outcome)


def _chair(battery: Battery, trial: Trial) -> dict[str, Any]:
    say = 'Say: "Fold your arms. When I say go, stand up once, without using them."'
    if battery.do(Step("Single rise", "rise", say, _single_rise)).state == "unable":
        battery.leave_out("Five stands", "stop rule")
        return {"chair_points": 0, "chair_time_s": None}
    outcome = battery.do(Step("Five stands", "stands", five_stands.instruction(trial), _five))
    time_s = outcome.figures.get("time_s")
    points = (
        0
        if outcome.state == "unable"
        else scores.chair_points(time_s)
        if time_s and not outcome.problems
        else None
    )
    extras = {name: outcome.figures[name] for name in _CHAIR_FIGURES if name in outcome.figures}
    return {"chair_points": points, "chair_time_s": time_s, **extras}


def _single_rise(trial: Trial) -> tuple[Status, Outcome | None]:
    """The sensor or the tester may say that they stood. Only the tester can see arms being used."""
    go, said = trial.marks[0], trial.first("stop") or trial.first("mark")
    cycles = rises.cycles_of(trial.events, go.pressed_s, math.inf)[:1]
    running = Status("running", "Press stop if they cannot, or use their arms.", 1, cycles, go.time_s)
    if not said and not cycles:
        return rises.under_way(trial, running), NOT_DONE if trial.ended else None
    end_s = said.time_s if said else cycles[0].rise.end_s
    status, outcome = after(
        trial, running, end_s, UNABLE if said and said.kind == "stop" else Outcome("done", "stood")
    )
    return replace(status, offers={"advance": None}) if status.stage == "finishing" else status, outcome


def _five(trial: Trial) -> tuple[Status, Outcome | None]:
    status = five_stands.measure(trial, five_stands.SPPB_LIMIT_S)
    if status.stage != "done" or status.result is None:
        return status, None
    result, time_s = status.result, status.result.figures["time_s"]
    if time_s is not None:
        return status, Outcome(
            "done", f"{hundredths(time_s):.2f} s", result.figures, result.problems, result.warnings
        )
    stopped = trial.first("stop") or status.clock_s(trial.now_s) >= five_stands.SPPB_LIMIT_S - 1e-6
    if not stopped:
        return status, NOT_DONE
    # Too few rises score 0, unless the sensor may have missed some or the tester marked a fifth stand.
    doubts = result.problems if len(result.problems) > 1 or trial.first("mark") else ()
    return status, Outcome("done", "in doubt", result.figures, doubts) if doubts else replace(
        UNABLE, figures=result.figures
    )


ASSESSMENT = Assessment("Short Physical Performance Battery", judge, _OUTCOMES)
