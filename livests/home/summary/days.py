"""One local day of one person. Pure."""

import math
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta, tzinfo
from typing import Final

from livests.detection.events import Placement
from livests.home.messages import Event, Minute
from livests.home.summary.norms import LUMBAR_FEATURES
from livests.home.summary.stretches import Stretch, overlap_s, timeline

DAYTIME_HOURS: Final = range(8, 20)  # Adamowicz 2020
VALID_DAYTIME_S: Final = 10 * 3600.0
"""Of those twelve hours. The rest allows for a shower and an errand."""
_LUMBAR_RISES: Final = 10  # Adamowicz 2020
_FASTEST_DPS: Final = math.degrees(4.0)  # Löppönen 2022 drops faster rises
_GLIMPSE_S: Final = 180.0  # less would show as no rises in 0.0 hours
_HARMLESS_OVERLAP_S: Final = 120.0


@dataclass(frozen=True)
class Spread:
    median: float
    variation: float | None
    """The standard deviation over the size of the mean. None for a single value."""


@dataclass(frozen=True)
class Time:
    """The time spent in one activity. A gap in the data ends a period."""

    total_s: float
    periods: float
    mean_period_s: float
    longest_period_s: float
    intensity_g: float


@dataclass(frozen=True)
class Detail:
    """What period figures and alerts are made from."""

    rises_by_hour: tuple[int, ...]
    observed_s_by_hour: tuple[float, ...]
    values: dict[str, tuple[float, ...]]
    """Each rise's velocity, or its lumbar features."""
    seated_s: tuple[float, ...]
    """The observed daytime between one sign of being up and the next. The last is still running."""


@dataclass(frozen=True)
class Day:
    """A figure that was not measured is None, never zero."""

    date: date
    valid: bool
    remarks: tuple[str, ...]
    """Why it is not valid, and other doubts."""
    placement: Placement | None
    length_s: float
    """23 or 25 hours when the clocks change."""
    covered_s: float
    """With data."""
    observed_s: float
    """With data in which a rise would have been seen."""
    daytime_observed_s: float
    rises: int | None
    """Those seen, outside remote tests."""
    failed_rises: int | None
    """At home, only the lower back shows them."""
    velocity_dps: Spread | None
    features: dict[str, Spread]
    """Lumbar, from the daytime, on a day with ten rises."""
    activity: dict[str, Time]
    mad_g: float | None
    moderate_min: float | None
    detail: Detail = field(repr=False)


def day_span_s(day: date, zone: tzinfo) -> tuple[float, float]:
    """From its local midnight to the next, in Unix seconds."""
    start, end = (datetime.combine(day + timedelta(days), time(), zone) for days in (0, 1))
    return start.timestamp(), end.timestamp()


def spread(values: Sequence[float]) -> Spread:
    mean = abs(statistics.fmean(values))
    variation = statistics.stdev(values) / mean if len(values) > 1 and mean > 1e-9 else None
    return Spread(statistics.median(values), variation)


def day_of(day: date, zone: tzinfo, minutes: Sequence[Minute], events: Sequence[Event], now_s: float) -> Day:
    """`minutes` and `events` are in order of time, and may reach beyond the day."""
    from_s, until_s = day_span_s(day, zone)
    stretches = timeline(minutes, from_s, until_s)
    minutes = [minute for minute in minutes if from_s - 60 < minute.time.timestamp() < until_s]
    events = [event for event in events if from_s <= event.time.timestamp() < until_s]
    rises = [event for event in events if event.kind == "sit_to_stand" and not event.in_test]
    detail = _detail(stretches, rises, zone)
    observed_s = sum(detail.observed_s_by_hour)
    daytime_s = sum(detail.observed_s_by_hour[hour] for hour in DAYTIME_HOURS)
    placements = {message.placement for message in (*minutes, *events)}
    flaws = [*_flaws(minutes, placements, daytime_s, is_over=now_s >= until_s)]
    unchecked = any(minute.clock == "unchecked" for minute in minutes)
    was_seen = bool(rises) or observed_s >= _GLIMPSE_S
    failed = sum(event.kind == "failed_rise" and not event.in_test for event in events)
    spreads = {name: spread(values) for name, values in detail.values.items()}
    worn = [stretch for stretch in stretches if stretch.activity != "not_worn"]
    return Day(
        day,
        valid=not flaws,
        remarks=(*flaws, *(["timed by the gateway's clock alone"] if unchecked else [])),
        placement=next(iter(placements)) if len(placements) == 1 else None,
        length_s=until_s - from_s,
        covered_s=sum(stretch.length_s for stretch in stretches),
        observed_s=observed_s,
        daytime_observed_s=daytime_s,
        rises=len(rises) if was_seen else None,
        failed_rises=failed if was_seen and placements == {"lumbar"} else None,
        velocity_dps=spreads.pop("velocity_dps", None),
        features=spreads,
        activity=_activities(stretches),
        mad_g=_weighted(worn, "mad_g") if worn else None,
        moderate_min=sum(s.length_s * s.moderate_share for s in worn) / 60 if worn else None,
        detail=detail,
    )


def _flaws(
    minutes: Sequence[Minute], placements: set[Placement], daytime_s: float, *, is_over: bool
) -> Iterator[str]:
    if not placements:
        yield "no data"
    elif not is_over:
        yield "not over yet"
    elif daytime_s < VALID_DAYTIME_S:
        yield "too little observed"
    if any(minute.clock == "guessed" for minute in minutes):
        yield "the gateway's clock was wrong"
    if overlap_s(minutes) > _HARMLESS_OVERLAP_S:
        yield "two streams overlap, so rises may count twice"
    if len(placements) > 1:
        yield "the placement changed"


def _detail(stretches: Sequence[Stretch], rises: Sequence[Event], zone: tzinfo) -> Detail:
    rises_by_hour, observed_s = [0] * 24, [0.0] * 24
    for rise in rises:
        rises_by_hour[rise.time.astimezone(zone).hour] += 1
    rises_s, seated_s = [rise.time.timestamp() for rise in reversed(rises)], [0.0]
    for stretch in stretches:
        hour = datetime.fromtimestamp((stretch.start_s + stretch.end_s) / 2, zone).hour
        # Walking counts too: the rise before it may have fallen into a gap.
        was_up = stretch.activity == "walking"
        while rises_s and rises_s[-1] < stretch.end_s:
            was_up = bool(rises_s.pop())
        if stretch.is_observed:
            observed_s[hour] += stretch.length_s
        if was_up:
            seated_s.append(0.0)
        elif stretch.is_observed and hour in DAYTIME_HOURS:
            seated_s[-1] += stretch.length_s
    seated_s += [0.0] * len(rises_s)
    return Detail(tuple(rises_by_hour), tuple(observed_s), _values(rises, zone), tuple(seated_s))


def _values(rises: Sequence[Event], zone: tzinfo) -> dict[str, tuple[float, ...]]:
    velocities = (rise.mean_angular_velocity_dps for rise in rises if rise.placement == "thigh")
    values = {"velocity_dps": tuple(v for v in velocities if v is not None and 0 < v <= _FASTEST_DPS)}
    lumbar = [r for r in rises if r.placement == "lumbar" and r.time.astimezone(zone).hour in DAYTIME_HOURS]
    for name in LUMBAR_FEATURES:
        measured = tuple(value for rise in lumbar if (value := getattr(rise, name)) is not None)
        values[name] = measured if len(measured) >= _LUMBAR_RISES else ()
    return {name: found for name, found in values.items() if found}


def _activities(stretches: Sequence[Stretch]) -> dict[str, Time]:
    periods_s: dict[str, list[float]] = {}
    for before, stretch in zip([None, *stretches], stretches, strict=False):
        lengths_s = periods_s.setdefault(stretch.activity, [])
        if before is None or not stretch.continues(before):
            lengths_s.append(0.0)
        lengths_s[-1] += stretch.length_s
    return {
        activity: Time(
            sum(lengths_s),
            len(lengths_s),
            statistics.fmean(lengths_s),
            max(lengths_s),
            _weighted([stretch for stretch in stretches if stretch.activity == activity], "intensity_g"),
        )
        for activity, lengths_s in periods_s.items()
    }


def _weighted(stretches: Sequence[Stretch], name: str) -> float:
    return statistics.fmean([getattr(s, name) for s in stretches], [s.length_s for s in stretches])
