"""Turn minutes into one timeline of what was seen."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Final

from livests.home.messages import Minute

BACKDATING_S: Final = 3720.0
"""Non-wear is recognised after an hour, so that much of the next day can still change this one."""
_TOUCHING_S: Final = 5.0  # a check of the gateway's clock may shift it by a few seconds


@dataclass(frozen=True, slots=True)
class Stretch:
    """A minute or less of one activity. Times are Unix seconds."""

    start_s: float
    end_s: float
    activity: str
    is_observed: bool
    """Whether a rise would have been seen."""
    intensity_g: float
    mad_g: float
    moderate_share: float

    @property
    def length_s(self) -> float:
        return self.end_s - self.start_s

    def continues(self, before: "Stretch") -> bool:
        return self.activity == before.activity and self.start_s - before.end_s < _TOUCHING_S


def timeline(minutes: Sequence[Minute], from_s: float, until_s: float) -> list[Stretch]:
    """In order, cut to the span, and never covering a moment twice."""
    stretches, unworn, done_s = [], [], from_s
    for minute in minutes:
        minute_s = minute.time.timestamp()
        for span in minute.spans:
            start_s = minute_s + span.at_s
            if span.activity == "not_worn":
                unworn.append((start_s, start_s - span.still_s))
            start_s, end_s = max(start_s, done_s), min(start_s + span.for_s, until_s)
            if end_s > start_s:
                # The thigh detector sees no rise until it knows which way is upright.
                is_blind = span.activity == "unknown" and minute.placement == "thigh"
                is_observed = span.activity != "not_worn" and not is_blind
                movement = (span.intensity_g, span.mad_g, span.moderate_s / span.for_s)
                stretches.append(Stretch(start_s, end_s, span.activity, is_observed, *movement))
                done_s = end_s
    unworn.sort()
    return [_backdated(stretch, unworn) for stretch in stretches] if unworn else stretches


def _backdated(stretch: Stretch, unworn: Sequence[tuple[float, float]]) -> Stretch:
    middle_s = (stretch.start_s + stretch.end_s) / 2
    following = bisect_right(unworn, (middle_s,))
    if following < len(unworn) and unworn[following][1] <= middle_s:
        return replace(stretch, activity="not_worn", is_observed=False)
    return stretch


def overlap_s(minutes: Sequence[Minute]) -> float:
    """For how long two minutes claim the same moment."""
    total_s = done_s = 0.0
    for minute in minutes:
        if minute.spans:
            minute_s, last = minute.time.timestamp(), minute.spans[-1]
            start_s, end_s = minute_s + minute.spans[0].at_s, minute_s + last.at_s + last.for_s
            if done_s - start_s > _TOUCHING_S:
                total_s += min(done_s, end_s) - start_s
            done_s = max(done_s, end_s)
    return total_s
