"""Two invented weeks for the demo's homes. They show the screens at work, and nothing about real people."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from livests.detection import Placement
from livests.home import messages
from livests.home.people import Person, Sex
from livests.home.store import Batch, Row, Store
from livests.home.summary.days import DAYTIME_HOURS

_DAYS = 15
_AWAKE_HOURS = range(7, 22)
_MOVEMENT_G = {"lying": 0.006, "sitting": 0.017, "standing": 0.05, "walking": 0.2}
_RUN = "history"


@dataclass(frozen=True)
class Story:
    gateway: str
    placement: Placement
    age: int
    sex: Sex
    zone: str
    rises_per_day: tuple[float, float]
    velocity_dps: tuple[float, float] = (58.0, 58.0)
    """Each in the first week and in the second."""
    capacity_dps: float | None = None
    battery_percent: int = 87
    away_days: tuple[int, ...] = ()
    """Counted back from today."""
    seated_h: float = 0.0
    """The daytime since the last rise."""
    offline_h: float = 0.0


STORIES = (
    Story("alder", "thigh", 76, "female", "Europe/Helsinki", (46, 47), (59, 60), 124.0, away_days=(9,)),
    Story("birch", "thigh", 84, "male", "Europe/London", (52, 24), (60, 45), 112.0),
    Story("cedar", "lumbar", 79, "male", "America/Chicago", (48, 50), battery_percent=14),
    Story("hazel", "thigh", 86, "female", "Europe/Madrid", (36, 35), (52, 51), seated_h=5.0),
    Story("rowan", "lumbar", 72, "female", "Australia/Sydney", (55, 52), offline_h=30.0),
)


def fill(store: Store, now_s: float, stories: Sequence[Story] = STORIES) -> None:
    """Store each story, up to the present."""
    for story in stories:
        today = datetime.fromtimestamp(now_s, UTC).date()
        tested = today - timedelta(_DAYS + 5) if story.capacity_dps else None
        store.describe(
            story.gateway, Person(today.year - story.age, story.sex, story.zone, story.capacity_dps, tested)
        )
        until_s = now_s - 3600 * story.offline_h
        batch = Batch(until_s)
        for seq, (channel, time_s, fields) in enumerate(_life(story, until_s)):
            envelope = {"run": _RUN, "seq": seq, "time": messages.iso(time_s), "clock": "checked"}
            payload = messages.encode({**envelope, "placement": story.placement, **fields}).decode()
            batch.rows.append(Row(story.gateway, _RUN, seq, channel, time_s, time_s, payload))
        if story.offline_h:
            last = messages.Status(run=_RUN, online=False, placement=story.placement, simulated=True)
            batch.statuses[story.gateway] = last
        store.commit(batch)


def _life(story: Story, until_s: float) -> Iterator[tuple[str, float, dict[str, Any]]]:
    chance, zone = random.Random(story.gateway), ZoneInfo(story.zone)
    today, first_s = datetime.fromtimestamp(until_s, zone).date(), until_s - _DAYS * 86_400
    stuck_s, up_minutes = _stuck_since_s(story, until_s, zone), 0
    for minute in range(_DAYS * 1440):
        time_s = first_s + 60 * minute
        local = datetime.fromtimestamp(time_s, zone)
        if _days_ago(local.date(), today) in story.away_days:
            continue
        week = int(_days_ago(local.date(), today) <= 7)
        is_awake, activity = local.hour in _AWAKE_HOURS, "sitting"
        if up_minutes:
            up_minutes, activity = up_minutes - 1, chance.choice(["standing", "standing", "walking"])
            if not up_minutes:
                yield "event", time_s + 58, _event("stand_to_sit", time_s + 58 - first_s)
        elif not is_awake and time_s < stuck_s:
            activity = "lying"
        elif time_s < stuck_s and chance.random() < _rise_chance(story.rises_per_day[week]):
            up_minutes = chance.randint(1, 7)
            yield (
                "event",
                time_s + 58,
                _event("sit_to_stand", time_s + 58 - first_s) | _measures(story, week, chance),
            )
        yield "minute", time_s, {"spans": [_span(activity, chance)]}


def _days_ago(day: date, today: date) -> int:
    return (today - day).days


def _rise_chance(rises_per_day: float) -> float:
    """For each seated minute, allowing four minutes on one's feet after each rise."""
    return rises_per_day / (60 * len(_AWAKE_HOURS) - 4 * rises_per_day)


def _stuck_since_s(story: Story, until_s: float, zone: ZoneInfo) -> float:
    left_minutes, time_s = story.seated_h * 60, until_s
    while left_minutes > 0:
        time_s -= 60
        left_minutes -= datetime.fromtimestamp(time_s, zone).hour in DAYTIME_HOURS
    return time_s


def _event(kind: str, start_s: float) -> dict[str, Any]:
    return {
        "kind": kind,
        "start_s": start_s,
        "end_s": start_s + 1.8,
        "detected_s": start_s + 2.0,
        "flags": [],
    }


def _measures(story: Story, week: int, chance: random.Random) -> dict[str, float]:
    if story.placement == "thigh":
        return {
            "mean_angular_velocity_dps": round(story.velocity_dps[week] * chance.lognormvariate(0, 0.27), 1)
        }
    usual = {"duration_s": 1.8, "max_acceleration_ms2": 11.7, "min_acceleration_ms2": 8.1, "sparc": -2.3}
    scatter = {"duration_s": 0.3, "sparc": 0.05}
    return {
        name: round(value * chance.lognormvariate(0, scatter.get(name, 0.1)), 3)
        for name, value in usual.items()
    }


def _span(activity: str, chance: random.Random) -> dict[str, Any]:
    movement_g = round(_MOVEMENT_G[activity] * chance.uniform(0.6, 1.4), 4)
    moderate = {"moderate_s": 60} if movement_g > 0.24 else {}
    return {
        "at_s": 0,
        "for_s": 60,
        "activity": activity,
        "intensity_g": movement_g,
        "mad_g": movement_g,
        **moderate,
    }
