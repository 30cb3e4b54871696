"""Reasons to distrust a trial."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from livests.acquisition.stream import Gap
from livests.assessments.rises import Start, between
from livests.assessments.trial import Cycle, Trial
from livests.detection.events import Transition

# The fastest people rise in about 0.45 s, so a longer gap could hold a whole rise.
HIDES_A_RISE_S = 0.4
# A gap over the moment that starts or stops the clock moves it by up to the gap's length.
BLURS_A_MOMENT_S = 0.2
# With packets cut out of real tests at every position, gaps this near a start or an end moved it.
_FIRST_STRETCH_S, _LAST_STRETCH_S = 0.5, 1.2
# Without a go, a gap this close before the first rise may hold an earlier one.
_BEFORE_MOVEMENT_S = 5.0
_SEEN_SEATED_S = 1.0  # a thigh that starts on its feet takes sit-downs for rises
_FASTEST_LUMBAR_CYCLE_S = 1.6  # on the body model, all cycles of 1.6 s are counted
_LATE_START_S = 3.0  # far beyond any reaction time
_MARKER_DISAGREES_S = 1.0  # stopwatch and sensor differ by a reaction time, about 0.3 s
_DISAGREEMENT_S = 0.6  # lumbar and thigh see a rise end about 0.3 s apart


def gaps_over(trial: Trial, longer_than_s: float, from_s: float, until_s: float) -> list[Gap]:
    """Gaps that touch the span, counting an outage that has not ended yet."""
    gaps = [*trial.gaps, Gap(trial.data_s, until_s)] if trial.data_s < until_s else trial.gaps
    return [g for g in gaps if g.duration_s > longer_than_s and g.end_s > from_s and g.start_s < until_s]


def is_blurred(trial: Trial, end_s: float) -> bool:
    """Whether the movement that ends then has a gap in its last stretch."""
    return bool(gaps_over(trial, BLURS_A_MOMENT_S, end_s - _LAST_STRETCH_S, end_s + 0.05))


def signal_problems(trial: Trial, start: Start, end_s: float, *, timed_end: bool) -> Iterator[str]:
    """`timed_end` says that the sensor, not a bell or a marker, set `end_s`."""
    from_s = start.time_s - (_BEFORE_MOVEMENT_S if start.by == "movement" else 0.0)
    if gaps := gaps_over(trial, HIDES_A_RISE_S, from_s, end_s):
        longest = max(gaps, key=lambda gap: gap.duration_s)
        lost = f"{longest.duration_s:.1f} s, {max(longest.start_s - start.time_s, 0):.1f} s into the trial"
        yield f"The signal was lost for {lost}, which could hide a repetition."
    elif start.by == "movement" and start.time_s < BLURS_A_MOMENT_S:
        yield "The signal began during the first movement, so the start is unknown."
    elif start.by == "movement" and gaps_over(
        trial, BLURS_A_MOMENT_S, start.time_s - 0.05, start.time_s + _FIRST_STRETCH_S
    ):
        yield "The signal was lost at the first movement, so the start is uncertain."
    elif timed_end and is_blurred(trial, end_s):
        yield "The signal was lost just as the trial ended, so the end is uncertain."


def order_problems(events: Sequence[Transition], start: Start) -> Iterator[str]:
    """Rises and sit-downs must alternate, beginning from the seat."""
    moves = [e for e in events if e.kind != "failed_rise"]
    if moves and moves[0].kind == "stand_to_sit" and moves[0].start_s > start.time_s:
        yield "A sit-down came first: the person was not seated at go, or the first rise was missed."
    for before, after in pairwise(moves):
        if before.kind == after.kind:
            what = "rises" if before.kind == "sit_to_stand" else "sit-downs"
            when = f"{after.start_s - start.time_s:.1f} s in"
            yield f"Two {what} in a row were seen, {when}, so the count may be wrong."
            return


def pace_problems(trial: Trial, cycles: Sequence[Cycle], end_s: float) -> Iterator[str]:
    """The lumbar detector can lose a very fast rhythm. It then looks as if the person had paused."""
    if trial.setup.sensors[0].placement != "lumbar":
        return
    stands_s = [-math.inf, *(cycle.rise.end_s for cycle in cycles), end_s]
    for before_s, cycle, next_s in zip(stands_s, cycles, stands_s[2:], strict=False):
        pace_s = min(
            cycle.rise.end_s - before_s, cycle.sit.end_s - cycle.rise.start_s if cycle.sit else math.inf
        )
        if pace_s < _FASTEST_LUMBAR_CYCLE_S and next_s - cycle.rise.end_s > 1.7 * pace_s:
            yield "The stands were too fast for a lumbar sensor, and some may be missing. Use the thigh."
            return


def common_warnings(trial: Trial, start: Start, end_s: float, events: Sequence[Transition]) -> Iterator[str]:
    if start.early_s:
        yield f"The person moved {start.early_s:.1f} s before go, so the clock runs from that movement."
    if start.by == "movement" and start.time_s < _SEEN_SEATED_S:
        yield "The signal begins just before the first movement. Check that the person was seated then."
    if events and (idle_s := events[0].start_s - start.time_s) > _LATE_START_S:
        yield f"The first movement came {idle_s:.1f} s after go, and that wait is part of the trial."
    if any("saturated" in event.flags for event in events):
        yield "The sensor went beyond its range. Check that its strap is tight."
    if disagreement := _disagreement(trial, start, end_s, events):
        yield disagreement


def _disagreement(trial: Trial, start: Start, end_s: float, events: Sequence[Transition]) -> str | None:
    if trial.second_opinion is None or not trial.has_seen(end_s + 2.0):
        return None
    ours = [event for event in events if event.kind == "sit_to_stand"]
    theirs = [e for e in between(trial.second_opinion, start.from_s, end_s) if e.kind == "sit_to_stand"]
    other = f"The {trial.setup.sensors[1].placement} sensor disagrees"
    if len(theirs) != len(ours):
        return f"{other}: it counted {len(theirs)} rises, not {len(ours)}."
    if ours and abs(difference_s := theirs[-1].end_s - ours[-1].end_s) > _DISAGREEMENT_S:
        side = "later" if difference_s > 0 else "earlier"
        return f"{other}: its last rise ends {abs(difference_s):.1f} s {side}."
    return None


def marker_time_s(trial: Trial) -> float | None:
    """The tester's own time: from go to her last mark, or to stop if she set none."""
    go, end = trial.first("go"), trial.last("mark") or trial.first("stop")
    return end.time_s - go.time_s if go and end else None


def marker_warnings(trial: Trial, end_s: float) -> Iterator[str]:
    mark = trial.last("mark")
    if mark and abs(mark.time_s - end_s) > _MARKER_DISAGREES_S:
        side = "after" if mark.time_s > end_s else "before"
        yield f"The tester's mark came {abs(mark.time_s - end_s):.1f} s {side} the sensor's end."
