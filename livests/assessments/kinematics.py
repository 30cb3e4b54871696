"""Figures over a trial's cycles: van Lummel's 24 variables (2017, chapter 7), capacity and slowing."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean, median, stdev

from livests.assessments.trial import Cycle

_MOVES = ("rise", "sit")
_STROKES = tuple(f"{move}_{stroke}" for move in _MOVES for stroke in ("flexion", "extension"))
_PHASES = (*_MOVES, *_STROKES, "standing", "sitting")

VARIABLES = (
    *(f"{phase}_duration_s" for phase in _PHASES),
    *(f"{stroke}_{what}" for stroke in _STROKES for what in ("range_deg", "peak_velocity_dps")),
    *(f"{phase}_cv_percent" for phase in _PHASES),
)

# The shortest pause in chapter 7's table 1. Fast repetitions have none, and zero has no variation.
_MIN_PAUSE_S = 0.04
_MIN_FOR_VARIATION = 3
_ENDS = 3  # slowing compares this many cycles at each end


def variables(cycles: Sequence[Cycle]) -> dict[str, float]:
    """Over the complete cycles, each from a rise to the next. What some cycle lacks is left out."""
    rows = [_measured(cycle, following) for cycle, following in pairwise(cycles) if cycle.sit]
    shared = [name for name in VARIABLES if rows and all(name in row for row in rows)]
    found = {name: fmean(row[name] for row in rows) for name in shared}
    for phase in _PHASES if len(rows) >= _MIN_FOR_VARIATION else ():
        if mean_s := found.get(f"{phase}_duration_s"):
            found[f"{phase}_cv_percent"] = 100 * stdev(row[f"{phase}_duration_s"] for row in rows) / mean_s
    return found


def _measured(cycle: Cycle, following: Cycle) -> dict[str, float]:
    assert cycle.sit is not None
    row = {
        "standing_duration_s": max(cycle.sit.start_s - cycle.rise.end_s, _MIN_PAUSE_S),
        "sitting_duration_s": max(following.rise.start_s - cycle.sit.end_s, _MIN_PAUSE_S),
    }
    for move, event in zip(_MOVES, (cycle.rise, cycle.sit), strict=True):
        row |= {f"{move}_{name}": float(value) for name, value in event.measures.items()}
        row[f"{move}_duration_s"] = event.end_s - event.start_s
    return row


def capacity_dps(cycles: Sequence[Cycle]) -> float | None:
    """The median thigh velocity of the rises (Löppönen 2023, section 4.3.1), if most of them have one."""
    known = [v for cycle in cycles if (v := cycle.rise.measures.get("mean_angular_velocity_dps")) is not None]
    return float(median(known)) if len(known) > len(cycles) / 2 else None


def cycle_times_s(cycles: Sequence[Cycle]) -> list[float]:
    """From each full stand to the next."""
    return [after.rise.end_s - before.rise.end_s for before, after in pairwise(cycles)]


def slowing_percent(times_s: Sequence[float]) -> float | None:
    """How much longer the last three take than the first three."""
    if len(times_s) < 2 * _ENDS:
        return None
    return 100 * (fmean(times_s[-_ENDS:]) / fmean(times_s[:_ENDS]) - 1)
