"""Two single rises from each of three seat heights (van Lummel 2017, chapter 6)."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean
from typing import Any

from livests.assessments import checks, rises
from livests.assessments.battery import NOT_DONE, UNABLE, Battery, Outcome, Step, after
from livests.assessments.last_word import with_last_word
from livests.assessments.trial import Assessment, Result, Status, Trial

HEIGHTS_PERCENT = (100, 90, 80)
_RISES_EACH = 2
_STAND_S = 10.0
_SAY = 'Say: "Fold your arms. When I say go, stand up at your own pace, and stand still."'


def judge(trial: Trial) -> Status:
    battery = Battery(trial)
    heights = [_height(battery, trial, percent) for percent in trial.setup.variant.height_order]
    figures = {"repetitions": sum(height["rises"] for height in heights), "heights": heights}
    return battery.status("seat-heights", figures, _conclude)


def _conclude(trial: Trial, result: Result) -> Result:
    if result.valid and all(height["state"] == "not done" for height in result.figures["heights"]):
        result = replace(result, problems=("No rise was measured at any height.",))
    return with_last_word(trial, result, ("repetitions",))


def _height(battery: Battery, trial: Trial, percent: int) -> dict[str, Any]:
    full_m = trial.setup.variant.seat_height_m
    seat = f"{percent} % ({full_m * percent:.0f} cm)" if full_m else f"{percent} %"
    say = f"Set the seat to {seat}. {_SAY}"
    outcomes: list[Outcome] = []
    for number in range(1, _RISES_EACH + 1):
        label = f"{percent} %, rise {number}"
        if outcomes and outcomes[-1].state != "done":
            battery.leave_out(label, "left out")
        else:
            outcomes.append(battery.do(Step(label, "rise", say, _rise)))
    measured = [outcome.figures for outcome in outcomes if outcome.state == "done" and outcome.figures]
    state = "done" if measured else "unable" if UNABLE in outcomes else "not done"
    return {"height_percent": percent, "state": state, "rises": len(measured), **_means(measured)}


def _means(measured: Sequence[Any]) -> dict[str, float]:
    names = [name for name in (measured[0] if measured else ()) if all(name in each for each in measured)]
    return {name: fmean(each[name] for each in measured) for name in names}


def _rise(trial: Trial) -> tuple[Status, Outcome | None]:
    start, stop = rises.find_start(trial), trial.first("stop")
    assert start is not None
    cycles = rises.cycles_of(trial.events, start.from_s, trial.halt_s(float("inf")))[:1]
    if not cycles:
        running = Status("running", "Press stop if they cannot rise from this height.", 1, (), start.time_s)
        if stop is None:
            return rises.under_way(trial, running), NOT_DONE if trial.ended else None
        return after(trial, running, stop.time_s, UNABLE)
    rise = cycles[0].rise
    duration_s = rise.end_s - rise.start_s
    outcome = Outcome("done", f"{duration_s:.2f} s", {**rise.measures, "duration_s": duration_s})
    if checks.gaps_over(trial, checks.BLURS_A_MOMENT_S, rise.start_s, rise.end_s):
        outcome = Outcome(
            "done", "signal lost", warnings=("The signal was lost during this rise, so it is left out.",)
        )
    standing = Status(
        "running", 'Say: "Stand still." At the tone, have them sit down.', 1, cycles, rise.end_s
    )
    return after(
        trial,
        standing,
        min(rise.end_s + _STAND_S, max(stop.time_s, rise.end_s) if stop else float("inf")),
        outcome,
    )


ASSESSMENT = Assessment("Three seat heights", judge)
