"""The report of one recording."""

from collections.abc import Sequence
from typing import Any

from firmware_protocols.registry import FAMILIES
from livests.assessments import figures
from livests.assessments.change import best
from livests.assessments.norms import comparisons
from livests.assessments.registry import ASSESSMENTS
from livests.assessments.rises import cycles_of
from livests.assessments.trial import Cycle, Result, Status
from livests.assessments.tug import PHASES
from livests.details import describe
from livests.history import PastVisit, changes
from livests.reports.chart import Chart
from livests.reports.page import render
from livests.review import Review
from livests.tilt import BREAK_S, FULL_SCALE_DEG

_BEFORE_S, _AFTER_S = 2.0, 4.0
# Heading, the rise's measure, decimals and definition. A column appears if some rise has that measure.
_MEASURES = (
    ("Lean °", "flexion_range_deg", 0, "how far the trunk leans forward"),
    ("Lean °/s", "flexion_peak_velocity_dps", 0, "the peak speed of that lean"),
    ("Up m/s", "peak_vertical_velocity_ms", 2, "the peak upward speed of the lower back"),
    ("Height m", "height_gain_m", 2, "the height gained"),
    ("Mean °/s", "mean_angular_velocity_dps", 0, "the thigh's mean angular velocity"),
    ("Peak °/s", "peak_angular_velocity_dps", 0, "its peak"),
)


def visit_report(review: Review, history: Sequence[PastVisit]) -> str:
    setup, chosen = review.setup, best(review.results)
    trials = [_trial(review, status.result, status) for status in review.statuses() if status.result]
    return render(
        "visit.html",
        title=ASSESSMENTS[setup.assessment].title if setup.assessment else "Recording",
        review=review,
        person=describe(setup),
        figures=figures,
        best=chosen,
        trials=trials,
        whole=None if trials else _movement(review, 0.0, review.duration_s, None),
        norms=comparisons(chosen, setup) if chosen else [],
        changes=changes(history, chosen) if chosen else [],
        sensors=[_quality(review, index) for index in range(len(setup.sensors))],
    )


def _trial(review: Review, result: Result, status: Status) -> dict[str, Any]:
    start_s = result.figures.get("start_s", 0.0)
    end_s = result.figures.get("end_s", review.duration_s)
    return {
        "result": result,
        "steps": status.steps,
        **_movement(review, start_s, end_s, result, status.cycles),
    }


def _movement(
    review: Review, start_s: float, end_s: float, result: Result | None, cycles: Sequence[Cycle] = ()
) -> dict[str, Any]:
    """The signal and the repetitions. Times are counted from `start_s`."""
    from_s, until_s = (
        max(start_s - _BEFORE_S, 0.0),
        max(min(end_s + _AFTER_S, review.duration_s), start_s + 1),
    )
    review.tilt.zero(from_s)
    time_s, angle_deg = review.tilt.degrees(from_s, until_s)
    top_deg = max(FULL_SCALE_DEG[review.setup.sensors[0].placement], float(angle_deg.max(initial=0.0)))
    chart = Chart(from_s - start_s, until_s - start_s, top_deg)
    signs = {"sit_to_stand": "▲", "stand_to_sit": "▼", "failed_rise": "×"}
    spans = [(str(e.kind), e.start_s, e.end_s, signs[e.kind]) for e in review.events[0]]
    spans += [("gap", gap.start_s, gap.end_s, "") for sensor, gap in review.gaps if sensor == 0]
    phases = result.figures.get("phases", ()) if result else ()
    spans += [
        ("turn" if "angle_deg" in p else "walk", p["start_s"], p["end_s"], PHASES[p["phase"]])
        for p in phases
        if p["phase"] not in ("rise", "sit")
    ]
    cycles = cycles or cycles_of(review.events[0], start_s, end_s)
    return {
        "zero_s": start_s,
        "chart": chart,
        "line": chart.path(time_s - start_s, angle_deg, BREAK_S),
        "spans": [
            (kind, a - start_s, b - start_s, sign) for kind, a, b, sign in spans if b > from_s and a < until_s
        ],
        "marks": [
            mark
            for mark in review.marks
            if from_s <= mark.time_s <= until_s and mark.kind not in ("next", "override")
        ],
        "cycles": cycles,
        "measures": [
            column for column in _MEASURES if any(column[1] in cycle.rise.measures for cycle in cycles)
        ],
    }


def _quality(review: Review, index: int) -> dict[str, Any]:
    health = review.health(index)
    gaps_s = [gap.duration_s for sensor, gap in review.gaps if sensor == index]
    return {
        "worn": review.setup.sensors[index],
        "health": health,
        "family": FAMILIES[health.info.family].title if health.info else "never streamed",
        "gaps": len(gaps_s),
        "longest_s": max(gaps_s, default=0.0),
        "rises": sum(event.kind == "sit_to_stand" for event in review.events[index]),
    }
