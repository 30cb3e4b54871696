"""What needs the care team's attention. Pure. An alert is a reason to call, not a diagnosis."""

import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Final, Literal, get_args

from livests.home.messages import STATUS_INTERVAL_S, Status
from livests.home.people import Person
from livests.home.store import Home
from livests.home.summary.days import Day
from livests.home.summary.norms import SMALLEST_DETECTABLE
from livests.home.summary.period import MIN_DAYS, comparable, observed_hours, period_of, rises_per_day
from livests.home.summary.wording import FIGURES, duration

Kind = Literal[
    "no_rise",
    "offline",
    "sensor_silent",
    "not_worn",
    "decline",
    "invalid_days",
    "gateway_fault",
    "low_battery",
]
"""Most urgent first."""

_OFFLINE_S: Final = 3 * STATUS_INTERVAL_S
# The rest are our own choices; nothing is published. Ten minutes is more than a visit to the letter box.
_SILENT_S: Final = 600.0
_LOW_BATTERY_PERCENT: Final = 20
_SEATED_WITHOUT_BASELINE_S: Final = 4 * 3600.0
_SEATED_AT_LEAST_S: Final = 3 * 3600.0
_SEATED_TIMES_USUAL: Final = 1.5


@dataclass(frozen=True)
class Alert:
    kind: Kind
    text: str


def urgency(alert: Alert) -> int:
    """Lowest for the most urgent."""
    return get_args(Kind).index(alert.kind)


def is_online(home: Home, now_s: float) -> bool:
    return home.online and home.heard_s is not None and now_s - home.heard_s <= _OFFLINE_S


def equipment_alerts(home: Home, now_s: float) -> Iterator[Alert]:
    if home.status is None or home.heard_s is None:
        yield Alert("offline", "The gateway has not reported yet.")
    elif not is_online(home, now_s):
        yield Alert("offline", f"Gateway offline; last heard {duration(now_s - home.heard_s)} ago.")
    else:
        yield from _reported(home.status)


def _reported(status: Status) -> Iterator[Alert]:
    if status.silent_s is not None and status.silent_s >= _SILENT_S:
        yield Alert("sensor_silent", f"Sensor silent for {duration(status.silent_s)}.")
    elif status.activity == "not_worn":
        yield Alert("not_worn", "Sensor not worn, or no movement at all, for over an hour.")
    yield from (Alert("gateway_fault", fault) for fault in status.faults)
    if status.battery_percent is not None and status.battery_percent <= _LOW_BATTERY_PERCENT:
        yield Alert("low_battery", f"Sensor battery at {status.battery_percent} %.")


def day_alerts(recent: Sequence[Day], baseline: Sequence[Day]) -> list[Alert]:
    """`recent` ends with today."""
    return [*_no_rise(recent, baseline), *_decline(recent, baseline), *_invalid_days(recent)]


def _invalid_days(recent: Sequence[Day]) -> Iterator[Alert]:
    """Without valid days no decline can show, and a quiet board would pass for good news."""
    past = recent[-3:-1]
    if len(past) == 2 and all(day.covered_s and not day.valid for day in past):
        yield Alert("invalid_days", f"The last two days give no figures: {past[-1].remarks[0]}.")


def _no_rise(recent: Sequence[Day], baseline: Sequence[Day]) -> Iterator[Alert]:
    """Only observed daytime counts, so neither a night nor an outage raises it."""
    seated_s = 0.0
    for day in reversed(recent):
        seated_s += day.detail.seated_s[-1]
        if len(day.detail.seated_s) > 1:
            break
    limit_s, usual = _SEATED_WITHOUT_BASELINE_S, ""
    if len(baseline) >= MIN_DAYS:
        usual_s = statistics.median(max(day.detail.seated_s) for day in baseline)
        limit_s = max(_SEATED_AT_LEAST_S, _SEATED_TIMES_USUAL * usual_s)
        usual = f"; usually {duration(usual_s)} at most"
    if seated_s > limit_s:
        yield Alert("no_rise", f"No rise in {duration(seated_s)} of observed daytime{usual}.")


def _decline(recent: Sequence[Day], baseline: Sequence[Day]) -> Iterator[Alert]:
    """Like with like: as many days on each side, none shared, and the same hours of the clock."""
    now = comparable(recent)
    then = [day for day in baseline if day.valid and now and day.placement == now[0].placement]
    count = min(len(now), len(then), len({day.date for day in (*then, *now)}) // 2)
    if count < MIN_DAYS:
        return
    then, now = then[:count], now[-count:]
    if then[-1].date >= now[0].date:
        return
    hours = observed_hours(then) & observed_hours(now)
    periods = [period_of(days, Person()) for days in (then, now)]
    for name, smallest in SMALLEST_DETECTABLE.items():
        before, after = (period.figure(name) for period in periods)
        if name == "rises_per_day":
            before, after = rises_per_day(then, hours), rises_per_day(now, hours)
        if before is not None and after is not None and before - after > smallest:
            figure = FIGURES[name]
            change = f"from {before:.{figure.decimals}f} to {figure.text(after)}"
            yield Alert("decline", f"{figure.label} fell {change} since {then[0].date}.")
