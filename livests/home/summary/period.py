"""Figures over several days. Pure."""

import statistics
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Final

from livests.detection.events import Placement
from livests.home.people import Person
from livests.home.summary.days import Day, Spread, Time, spread
from livests.home.summary.norms import LUMBAR_FEATURES, Norms, norms_for

MIN_DAYS: Final = 3  # Löppönen 2022 and Adamowicz 2020
WEEK_DAYS: Final = 7
_FASTEST_RISES: Final = 10  # Löppönen 2022


@dataclass(frozen=True)
class Period:
    """From the valid days alone. With fewer than three, every figure is None."""

    valid_days: int
    placement: Placement | None = None
    rises_per_day: float | None = None
    hours_of_day: int | None = None
    """How many of the clock's 24 hours `rises_per_day` stands for."""
    mean_velocity_dps: float | None = None
    max_velocity_dps: float | None = None
    capacity_dps: float | None = None
    capacity_date: date | None = None
    reserve_dps: float | None = None
    features: dict[str, Spread] = field(default_factory=dict)
    activity: dict[str, Time] = field(default_factory=dict)
    """On the mean valid day."""
    mad_g: float | None = None
    moderate_min_per_day: float | None = None
    norms: Norms | None = None
    remarks: tuple[str, ...] = ()

    def figure(self, name: str) -> float | None:
        """One of its own, or the median of a lumbar feature."""
        return self.features[name].median if name in self.features else getattr(self, name, None)


def comparable(days: Sequence[Day]) -> list[Day]:
    """The valid days with the latest placement: two placements do not count alike."""
    valid = [day for day in days if day.valid]
    return [day for day in valid if day.placement == valid[-1].placement]


def observed_hours(days: Sequence[Day]) -> set[int]:
    """The hours of the clock that were observed on at least a third of the days."""
    needed_s = 3600 * len(days) / 3
    return {hour for hour in range(24) if sum(d.detail.observed_s_by_hour[hour] for d in days) >= needed_s}


def rises_per_day(days: Sequence[Day], hours: Collection[int]) -> float:
    """Each hour's rises over the time observed in that hour, so that a gap lowers nothing."""
    return sum(
        sum(day.detail.rises_by_hour[hour] for day in days)
        * (3600 / sum(day.detail.observed_s_by_hour[hour] for day in days))
        for hour in hours
    )


def period_of(days: Sequence[Day], person: Person) -> Period:
    valid = comparable(days)
    if len(valid) < MIN_DAYS:
        return Period(len(valid), remarks=(f"Figures need {MIN_DAYS} valid days; this has {len(valid)}.",))
    hours, placement = observed_hours(valid), valid[-1].placement
    medians_dps = [day.velocity_dps.median for day in valid if day.velocity_dps]
    fastest_dps = sorted(_pooled(valid, "velocity_dps"))[-_FASTEST_RISES:]
    max_dps = statistics.median(fastest_dps) if len(fastest_dps) == _FASTEST_RISES else None
    age = valid[-1].date.year - person.birth_year if person.birth_year else None
    period = Period(
        len(valid),
        placement,
        rises_per_day(valid, hours),
        len(hours),
        mean_velocity_dps=statistics.fmean(medians_dps) if len(medians_dps) >= MIN_DAYS else None,
        max_velocity_dps=max_dps,
        capacity_dps=person.capacity_dps,
        capacity_date=person.capacity_date,
        reserve_dps=person.capacity_dps - max_dps if person.capacity_dps and max_dps else None,
        features={name: spread(values) for name in LUMBAR_FEATURES if (values := _pooled(valid, name))},
        activity=_mean_activity(valid),
        mad_g=statistics.fmean(day.mad_g or 0.0 for day in valid),
        moderate_min_per_day=statistics.fmean(day.moderate_min or 0.0 for day in valid),
        norms=norms_for(placement, age, person.sex) if placement and age else None,
    )
    return replace(period, remarks=tuple(_remarks(period, person, sum(day.valid for day in days))))


def _pooled(days: Sequence[Day], name: str) -> list[float]:
    found = [day.detail.values[name] for day in days if name in day.detail.values]
    return [value for values in found for value in values] if len(found) >= MIN_DAYS else []


def _mean_activity(days: Sequence[Day]) -> dict[str, Time]:
    means = {}
    for name in sorted({name for day in days for name in day.activity}):
        times = [day.activity[name] for day in days if name in day.activity]
        total_s, periods = sum(time.total_s for time in times), sum(time.periods for time in times)
        intensity_g = sum(time.intensity_g * time.total_s for time in times) / total_s
        longest_s = max(time.longest_period_s for time in times)
        means[name] = Time(
            total_s / len(days), periods / len(days), total_s / periods, longest_s, intensity_g
        )
    return means


def _remarks(period: Period, person: Person, all_valid_days: int) -> Iterator[str]:
    if period.hours_of_day != 24:
        yield f"Rises a day stand for the {period.hours_of_day} hours observed; a whole day may have more."
    if period.valid_days < all_valid_days:
        yield "Days with the earlier placement are left out."
    if period.max_velocity_dps and period.valid_days > WEEK_DAYS:
        yield "Maximal velocity grows with the period, and the norms come from a week at most."
    if period.norms is None:
        is_known = person.birth_year and (person.sex or period.placement == "lumbar")
        yield (
            "There is no norm for this age."
            if is_known
            else "For norms, give age and sex: livests home person"
        )
    elif period.placement == "lumbar":
        yield "The lumbar reference values come from another detector, which times a rise differently."
