"""All homes as they are now: figures from the database, and events straight from the broker."""

import asyncio
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Final

from livests.home import messages
from livests.home.broker import Broker
from livests.home.connection import Connection, keep_connected
from livests.home.database import DatabaseError
from livests.home.messages import STATUS_INTERVAL_S, Event
from livests.home.store import Home, Store
from livests.home.summary import Alert, Diary, Summary
from livests.home.summary.alerts import equipment_alerts, urgency
from livests.home.summary.reading import local_date
from livests.session import until_first_ends

TREND_DAYS: Final = 14
_HOMES_INTERVAL_S: Final = 2.0
_SUMMARY_INTERVAL_S: Final = 30.0
_COMMIT_S: Final = 0.5
"""After an event, the time that the collector is given to store it."""
_COLLECTOR_LATE_S: Final = 10.0


@dataclass
class Watched:
    home: Home
    summary: Summary | None = None
    """Two weeks and today. None until it has been read."""
    last_event: Event | None = None
    alerts: list[Alert] = field(default_factory=list)
    due_s: float = 0.0

    def note(self, event: Event | None) -> None:
        """A backlog brings old events."""
        if event and (self.last_event is None or event.time >= self.last_event.time):
            self.last_event = event


class Overview:
    def __init__(
        self, store: Store, only: Sequence[str] = (), now_s: Callable[[], float] = time.time
    ) -> None:
        self._only = only
        self._store, self._diary, self.now_s = store, Diary(store), now_s
        self.homes: dict[str, Watched] = {}
        self.changed: set[str] = set()
        """The homes with news. Whoever shows them empties it."""
        self.has_event = False
        """Whether that news cannot wait."""
        self.set_aside = 0
        self._troubles = {"broker": "Connecting to the broker.", "database": "", "collector": ""}
        self._alive_s: dict[str, float] = {}

    @property
    def troubles(self) -> list[str]:
        """Why what is shown may be out of date."""
        return [text for text in self._troubles.values() if text]

    def ranked(self) -> list[Watched]:
        """Those who need attention first."""
        return sorted(
            self.homes.values(),
            key=lambda w: (urgency(w.alerts[0]) if w.alerts else math.inf, w.home.gateway),
        )

    async def run(self, broker: Broker) -> None:
        hear = keep_connected(
            broker, self._listen, on_trouble=lambda text: self._troubles.update(broker=text)
        )
        await until_first_ends([hear, self._keep_reading()])

    async def _listen(self, connection: Connection) -> None:
        for gateway in self._only or ["+"]:
            await connection.subscribe(messages.topic(gateway, "event"), messages.topic(gateway, "status"))
        self._troubles["broker"] = ""
        async for topic, payload, retained in connection.messages():
            if retained or (where := messages.address(topic)) is None:
                continue
            if where.channel == "status" and (status := messages.read(messages.Status, payload)):
                if status.online:
                    self._alive_s[where.gateway] = self.now_s()
            elif where.channel == "event" and (event := messages.read(Event, payload)):
                watched = self.homes.setdefault(where.gateway, Watched(Home(where.gateway)))
                watched.note(event)
                watched.due_s = min(watched.due_s, time.monotonic() + _COMMIT_S)
                self.changed.add(where.gateway)
                self.has_event = True

    async def _keep_reading(self) -> None:
        while True:
            try:
                await self._read_homes()
                await self._read_summaries(until_s=time.monotonic() + _HOMES_INTERVAL_S)
                self._troubles["database"] = ""
            except DatabaseError as error:
                self._troubles["database"] = f"Figures are not being updated. {error}"
                await asyncio.sleep(_HOMES_INTERVAL_S)

    async def _read_homes(self) -> None:
        homes, set_aside = await asyncio.to_thread(
            lambda: (self._store.homes(self._only), self._store.set_aside())
        )
        self.set_aside = sum(item.total for item in set_aside)
        for home in homes:
            earlier = self.homes.get(home.gateway)
            if earlier is None or earlier.home != home:
                self.changed.add(home.gateway)
            watched = self.homes[home.gateway] = earlier or Watched(home)
            watched.home = home
            self._assess(watched)
        heard_s, now_s = {home.gateway: home.heard_s or 0.0 for home in homes}, self.now_s()
        is_behind = any(
            now_s - alive_s > _COLLECTOR_LATE_S
            and heard_s.get(gateway, 0.0) < alive_s - 1.5 * STATUS_INTERVAL_S
            for gateway, alive_s in self._alive_s.items()
        )
        stalled = "Gateways are reporting, but no collector stores it here. Start 'livests home collect'."
        self._troubles["collector"] = stalled if is_behind else ""

    async def _read_summaries(self, until_s: float) -> None:
        """One home at a time, so that the board answers while a thousand are being read."""
        while (now_s := time.monotonic()) < until_s:
            watched = min(self.homes.values(), key=lambda each: each.due_s, default=None)
            if watched is None or watched.due_s > now_s:
                await asyncio.sleep(_COMMIT_S / 2)
                continue
            watched.due_s = now_s + _SUMMARY_INTERVAL_S
            watched.summary, event = await asyncio.to_thread(self._read, watched.home)
            watched.note(event)
            self._assess(watched)
            self.changed.add(watched.home.gateway)

    def _read(self, home: Home) -> tuple[Summary, Event | None]:
        now_s = self.now_s()
        today = local_date(home, now_s)
        summary = self._diary.summary(home, today - timedelta(TREND_DAYS), today, now_s)
        return summary, self._store.last_event(home.gateway, now_s + STATUS_INTERVAL_S)

    def _assess(self, watched: Watched) -> None:
        slow = watched.summary.alerts if watched.summary else ()
        personal = [alert for alert in slow if alert.kind in ("no_rise", "decline", "invalid_days")]
        alerts = sorted([*equipment_alerts(watched.home, self.now_s()), *personal], key=urgency)
        if [alert.kind for alert in alerts] != [alert.kind for alert in watched.alerts]:
            self.changed.add(watched.home.gateway)
        watched.alerts = alerts
