"""Put a home's summary together: `summarise` from days, `Diary` from the database."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, tzinfo

from livests.home.messages import Event, Minute, read
from livests.home.people import zone_named
from livests.home.store import Home, Store
from livests.home.summary.alerts import Alert, day_alerts, equipment_alerts, urgency
from livests.home.summary.days import Day, day_of, day_span_s
from livests.home.summary.period import WEEK_DAYS, Period, comparable, period_of
from livests.home.summary.stretches import BACKDATING_S


@dataclass(frozen=True)
class Summary:
    home: Home
    zone: str
    days: tuple[Day, ...]
    """Every day of the range, with data or without."""
    period: Period
    alerts: tuple[Alert, ...]
    """As things stand now, whatever the range. Most urgent first."""


def zone_of(home: Home) -> tzinfo:
    """The team's word, else the gateway's, else UTC."""
    return zone_named(home.person.zone) or zone_named(home.status.zone if home.status else None) or UTC


def summarise(
    home: Home, days: Sequence[Day], recent: Sequence[Day], baseline: Sequence[Day], now_s: float
) -> Summary:
    """Pure. `recent` is the last week and today; `baseline` is the first week of valid days."""
    alerts = sorted([*equipment_alerts(home, now_s), *day_alerts(recent, baseline)], key=urgency)
    return Summary(home, str(zone_of(home)), tuple(days), period_of(days, home.person), tuple(alerts))


class Diary:
    """Reads days from the database. It works a day out again only when messages have been added to it."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._known: dict[str, dict[date, tuple[object, Day]]] = {}

    def summary(self, home: Home, first: date, last: date, now_s: float) -> Summary:
        """The days from `first` to `last` in the person's time zone, their figures, norms and alerts."""
        before, used = self._known.get(home.gateway, {}), {}

        def day(which: date) -> Day:
            if which not in used:
                used[which] = self._day(home, which, now_s, before.get(which))
            return used[which][1]

        today = local_date(home, now_s)
        recent = [day(which) for which in dates(today - timedelta(WEEK_DAYS), today)]
        baseline = self._baseline(home, day, comparable(recent), now_s)
        days = [day(which) for which in dates(first, last)]
        self._known[home.gateway] = used
        return summarise(home, days, recent, baseline, now_s)

    def _baseline(
        self, home: Home, day: Callable[[date], Day], recent: Sequence[Day], now_s: float
    ) -> list[Day]:
        days = (day(which) for which in self._dates_with_data(home, now_s))
        alike = (d for d in days if d.valid and (not recent or d.placement == recent[0].placement))
        return list(itertools.islice(alike, WEEK_DAYS))

    def _dates_with_data(self, home: Home, now_s: float) -> Iterator[date]:
        begin = home.person.baseline_from
        from_s = day_span_s(begin, zone_of(home))[0] if begin else -math.inf
        while (found_s := self._store.nearest_minute_s(home.gateway, from_s, now_s, last=False)) is not None:
            yield (which := local_date(home, found_s))
            from_s = max(day_span_s(which, zone_of(home))[1], found_s + 1)

    def _day(
        self, home: Home, which: date, now_s: float, known: tuple[object, Day] | None
    ) -> tuple[object, Day]:
        zone, store = zone_of(home), self._store
        from_s, until_s = day_span_s(which, zone)
        reach = (from_s - 60, until_s + BACKDATING_S)
        state = (zone, now_s >= until_s, store.count(home.gateway, ["minute", "event"], *reach))
        if known and known[0] == state:
            return known
        minutes = [m for text in store.payloads(home.gateway, "minute", *reach) if (m := read(Minute, text))]
        events = [e for text in store.payloads(home.gateway, "event", *reach) if (e := read(Event, text))]
        return state, day_of(which, zone, minutes, events, now_s)


def local_date(home: Home, utc_s: float) -> date:
    return datetime.fromtimestamp(utc_s, zone_of(home)).date()


def dates(first: date, last: date) -> list[date]:
    return [first + timedelta(offset) for offset in range((last - first).days + 1)]
