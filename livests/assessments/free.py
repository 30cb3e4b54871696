"""Events and markers, with no protocol."""

import math

from livests.assessments import checks, rises
from livests.assessments.last_word import with_last_word
from livests.assessments.trial import Assessment, Result, Status, Trial


def judge(trial: Trial) -> Status:
    # Go is all the protocol there is: it tells the detector which posture is sitting.
    go = trial.first("go")
    if go is None and not trial.starts_itself:
        return Status(
            "ready", "Seat the person, then press go. After that they may do anything.", task="free"
        )
    start_s, halt_s = go.time_s if go else 0.0, trial.halt_s(math.inf)
    cycles = rises.cycles_of(trial.events, start_s, halt_s)
    if halt_s == math.inf:
        return Status(
            "running", "Mark or note whatever you like. Stop ends it.", None, cycles, start_s, task="free"
        )
    if not trial.has_seen(halt_s + rises.SETTLE_S):
        return Status("finishing", rises.WAITING, None, cycles, start_s, halt_s, task="free")
    events = rises.between(trial.events, start_s, halt_s)
    lost = checks.gaps_over(trial, checks.HIDES_A_RISE_S, start_s, min(halt_s, trial.now_s - rises.SETTLE_S))
    problems = (
        f"The signal was lost for {sum(gap.duration_s for gap in lost):.1f} s, which could hide rises.",
    )
    figures = {
        "repetitions": len(cycles),
        "time_s": halt_s - start_s,
        "start_s": start_s,
        "end_s": halt_s,
        "failed_rises": sum(event.kind == "failed_rise" for event in events),
        "marks_s": [mark.time_s for mark in trial.marks if mark.kind == "mark"],
    }
    result = with_last_word(
        trial, Result("free", trial.number, figures, problems if lost else ()), ("repetitions",)
    )
    return Status("done", rises.ENDED, None, cycles, start_s, halt_s, result, task="free")


ASSESSMENT = Assessment("Free recording", judge, ("repetitions",))
