"""Published cut-offs and norms, each with its source. None is given outside the ages that it covers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from livests.assessments.trial import Result, hundredths
from livests.entries import Person, Setup

_OLDER_YEARS = 60  # the consensus cut-offs are for older adults
_BOHANNON_S = {60: 11.4, 70: 12.6, 80: 14.8}
# By the first year of each five: the CDC's lower limit, and the 75th percentile of Rikli and Jones.
# The 25th percentile equals that limit. For men of 85 to 89 the sources disagree on the 75th.
_THIRTY_SECONDS: Mapping[str, Mapping[int, tuple[int, int | None]]] = {
    "male": {
        60: (14, 19),
        65: (12, 18),
        70: (12, 17),
        75: (11, 17),
        80: (10, 15),
        85: (8, None),
        90: (7, 12),
    },
    "female": {60: (12, 17), 65: (11, 16), 70: (10, 15), 75: (10, 15), 80: (9, 14), 85: (8, 13), 90: (4, 11)},
}
_ONE_MINUTE = {
    "male": {20: (41, 50, 57), 75: (25, 30, 37)},
    "female": {20: (39, 47, 55), 75: (22, 27, 30)},
}
_LOW_POWER_W_PER_KG = {"male": 2.53, "female": 2.01}
_TOLEDO_YEARS = 65
_PEOPLE = {"male": "men", "female": "women"}


@dataclass(frozen=True)
class Comparison:
    rule: str
    """What the source calls a poor result."""
    source: str
    met: bool
    """Whether this result is such a one."""

    def __str__(self) -> str:
        return f"{'YES' if self.met else 'no '} {self.rule} ({self.source})"


def comparisons(result: Result, setup: Setup) -> list[Comparison]:
    """None for a result that is not valid. These are screening limits, not diagnoses."""
    if not result.valid:
        return []
    figures, person = result.figures, setup.person
    older = person.age_years is None or person.age_years >= _OLDER_YEARS
    match result.assessment:
        case "5xsts" if figures["repetitions"] == 5 and older:
            return list(_five_stands(hundredths(figures["time_s"]), person))
        case "30s":
            return list(_thirty_seconds(figures, person))
        case "1min":
            return list(_one_minute(figures["repetitions"], person))
        case "tug" if older:
            return list(_tug(hundredths(figures["time_s"])))
        case "sppb" if older:
            return list(_sppb(figures, person))
    return []


def _five_stands(time_s: float, person: Person) -> Iterator[Comparison]:
    yield Comparison("Over 15 s: low strength in older adults", "EWGSOP2", time_s > 15)
    yield Comparison("Over 14 s: limited mobility in older adults", "WHO ICOPE", time_s > 14)
    yield Comparison("12 s or more: low performance in older adults", "AWGS 2019", time_s >= 12)
    decade = (person.age_years or 0) // 10 * 10
    if limit_s := _BOHANNON_S.get(decade):
        rule = f"Over {limit_s} s: worse than average at {decade} to {decade + 9}"
        yield Comparison(rule, "Bohannon 2006", time_s > limit_s)


def _thirty_seconds(figures: Mapping[str, Any], person: Person) -> Iterator[Comparison]:
    if person.sex is None or person.age_years is None:
        return
    band, count, people = person.age_years // 5 * 5, figures["repetitions"], _PEOPLE[person.sex]
    if limits := _THIRTY_SECONDS[person.sex].get(band):
        (low, high), who = limits, f"{people} of {band} to {band + 4}"
        yield Comparison(f"Under {low}: below average for {who}", "CDC STEADI", count < low)
        if high:
            yield Comparison(
                f"Under the middle half, {low} to {high}, of {who}", "Rikli and Jones", count < low
            )
    if figures.get("power_w_per_kg") and person.age_years >= _TOLEDO_YEARS:
        limit = _LOW_POWER_W_PER_KG[person.sex]
        rule = f"Under {limit} W/kg: low power in older {people}"
        yield Comparison(rule, "Garcia-Aguirre et al.", hundredths(figures["power_w_per_kg"]) < limit)


def _one_minute(count: int, person: Person) -> Iterator[Comparison]:
    band = (person.age_years or 0) // 5 * 5
    if person.sex and (quartiles := _ONE_MINUTE[person.sex].get(band)):
        low, median, high = quartiles
        who = f"{_PEOPLE[person.sex]} of {band} to {band + 4}"
        rule = f"Under the middle half, {low} to {high} (median {median}), of {who}"
        yield Comparison(rule, "Strassmann 2013", count < low)


def _tug(time_s: float) -> Iterator[Comparison]:
    yield Comparison("12 s or more: older adult at risk of falling", "CDC STEADI", time_s >= 12)
    yield Comparison("20 s or more: low performance in older adults", "EWGSOP2", time_s >= 20)


def _sppb(figures: Mapping[str, Any], person: Person) -> Iterator[Comparison]:
    yield Comparison(
        "9 points or fewer: low performance in older adults", "AWGS 2019", figures["total_points"] <= 9
    )
    if figures["gait_speed_ms"]:
        slow = hundredths(figures["gait_speed_ms"]) <= 0.8
        yield Comparison("0.8 m/s or slower: low performance in older adults", "EWGSOP2", slow)
    if figures["chair_time_s"]:
        yield from _five_stands(hundredths(figures["chair_time_s"]), person)
