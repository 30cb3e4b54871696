"""Join the parts of the gateway, and keep them running."""

import asyncio
import json
import logging
import secrets
import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, Final, Self

import tzlocal

from firmware_protocols.clock import Clock
from livests._version import __version__
from livests.entries import Entry, LinkChange, Setup
from livests.errors import LivestsError
from livests.home import messages
from livests.home.broker import Broker
from livests.home.config import GatewayConfig
from livests.home.connection import wait_for
from livests.home.gateway import home_assistant, watchdog
from livests.home.gateway.examiner import Examiner
from livests.home.gateway.monitor import Monitor
from livests.home.gateway.outbox import Letter, Outbox
from livests.home.gateway.raw import RawFiles
from livests.home.gateway.timekeeper import Timekeeper
from livests.home.gateway.uplink import Uplink
from livests.home.people import zone_named
from livests.session import Feed, until_first_ends

_CHORES_S: Final = 1.0
_RESTART_S: Final = 5.0
_FAULT_SHOWN_S: Final = 3600.0

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Replay:
    fingerprint: str
    """Of the file and of all that changes how it is read."""
    start_utc_s: float
    """Used on the first start only."""


class Gateway:
    """A replay is computed again from its beginning after a restart, and gives the same messages under the
    same numbers. Those that were stored before are passed over."""

    def __init__(
        self,
        config: GatewayConfig,
        setup: Setup,
        clock: Clock,
        replay: Replay | None = None,
        wall_s: Callable[[], float] = time.time,
    ) -> None:
        self._config, self._learnt_note = config, f"learnt {config.placement}"
        self._zone = config.zone or _local_zone()
        self.outbox = Outbox(config.data_dir, config.id)
        self.keeper = Timekeeper(self.outbox, clock.now_s, wall_s)
        self._run, self._seq, self._replayed = secrets.token_hex(6), 0, 0
        self._replay_note = f"replay {replay.fingerprint}" if replay else None
        self._added = asyncio.Event()
        self._replaying: asyncio.Task[None] | None = None
        self._resumed = self._resume(replay) if replay else {}
        learnt = self._resumed.get("learnt", self.outbox.notes.get(self._learnt_note)) or {}
        self.monitor = Monitor(setup, clock, learnt, self._post_detected)
        quota_bytes = round(config.quota_mb * 1e6)
        self.raw = RawFiles(config.data_dir / "raw", quota_bytes, self.monitor.setup_now, self._local)
        self.monitor.taps.append(self._record)
        self.examiner = Examiner(self.monitor, self._post, lambda: self.raw.new_path(clock.now_s(), "_test"))
        self.uplink = Uplink(config.id, self._run, self.outbox, self.keeper, self.status, self.examiner)
        if config.home_assistant:
            self.uplink.announcements = home_assistant.discovery(config.id)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        try:
            self.examiner.end()
            if self._replay_note is None:  # an interrupted replay must not end its last minute early
                self.monitor.end()
        finally:
            self.raw.close()
            self.outbox.close()

    @property
    def resumes_at_s(self) -> float:
        """How far an earlier start had come with this replay."""
        return float(self._resumed.get("at_s", 0.0))

    async def run(self, broker: Broker, feed: Feed) -> None:
        """Until cancelled; on a replay, until the collector has confirmed everything."""
        if self._replay_note:
            jobs = [self._replay(feed, self._replay_note), self.uplink.run(broker, patient=False)]
        else:
            jobs = [
                _for_ever("sensor link", lambda: feed(self.monitor)),
                _for_ever("network link", lambda: self.uplink.run(broker, patient=True)),
            ]
        await until_first_ends([*jobs, self._do_chores()])

    def status(self) -> dict[str, Any]:
        monitor, health = self.monitor, self.monitor.pipeline.health()
        return {
            "zone": self._zone,
            "placement": monitor.placement,
            "link": health.state,
            "silent_s": round(max(monitor.clock.now_s() - monitor.heard_s, 0.0), 1),
            "battery_percent": health.battery_percent,
            "activity": monitor.activity if health.state == "streaming" else None,
            "last_rise": None if monitor.rose_s is None else messages.iso(self.keeper.utc_s(monitor.rose_s)),
            "backlog": self.outbox.backlog,
            "faults": self._faults(),
            "simulated": monitor.setup.simulated,
            "program": __version__,
        }

    def _faults(self) -> list[str]:
        refused = len(self.uplink.sender.refused)
        is_recent = self.monitor.clock.now_s() - self.monitor.faulted_s < _FAULT_SHOWN_S
        faults = [
            self.outbox.loss,
            self.outbox.failure and f"Messages wait in memory: {self.outbox.failure}.",
            self.raw.failure and f"Raw data is not recorded: {self.raw.failure}.",
            f"The collector refuses {refused} messages. Upgrade it." if refused else None,
            "The analysis failed and started again. See the gateway's log." if is_recent else None,
        ]
        return [fault for fault in faults if fault]

    def _resume(self, replay: Replay) -> dict[str, Any]:
        note = f"replay {replay.fingerprint}"
        learnt = self.outbox.notes.get(self._learnt_note) or {}
        begun = {"run": secrets.token_hex(6), "start_s": replay.start_utc_s, "learnt": learnt, "seq": 0}
        resumed: dict[str, Any] = self.outbox.notes.get(note) or begun
        self.outbox.note({note: resumed})
        self.keeper.fix(resumed["start_s"])
        return resumed

    async def _replay(self, feed: Feed, note: str) -> None:
        self._replaying = asyncio.current_task()
        if self._resumed["seq"]:
            _log.info("This file was played before. Carrying on from %.0f s.", self.resumes_at_s)
        if not self._resumed.get("done"):
            await feed(self.monitor)
            self.examiner.end()
            self.monitor.end()
            self.outbox.note({note: {**self.outbox.notes[note], "done": True}})
        if self.outbox.backlog:
            _log.info("The replay has ended. Waiting for the collector to confirm the last messages.")
        while self.outbox.backlog > (refused := len(self.uplink.sender.refused)):  # noqa: ASYNC110
            await asyncio.sleep(0.05)
        if refused:
            raise LivestsError(f"The collector refused {refused} messages. Upgrade it, then run this again.")

    def _record(self, entry: Entry, link: LinkChange | None) -> None:
        if entry.at_s >= self.resumes_at_s:
            self.raw.add(entry, link)

    def _post_detected(self, channel: messages.Stored, steady_s: float, fields: dict[str, Any]) -> None:
        if channel == "event" and self.examiner.is_testing:
            fields = {**fields, "in_test": True}
        notes: dict[str, Any] = {self._learnt_note: self.monitor.learnt}
        if self._replay_note is None:
            self._post(channel, steady_s, fields, notes)
            return
        if self._replaying and self._replaying.cancelling():
            return  # stopping the sensor flushes the pipeline, which an unbroken replay would not do here
        self._replayed += 1
        if self._replayed > self._resumed["seq"]:
            notes[self._replay_note] = {
                **self._resumed,
                "seq": self._replayed,
                "at_s": self.keeper.steady_s(),
            }
            self._add((self._resumed["run"], self._replayed), channel, steady_s, fields, notes)

    def _post(
        self,
        channel: messages.Stored,
        steady_s: float,
        fields: dict[str, Any],
        notes: dict[str, Any] | None = None,
    ) -> None:
        self._seq += 1
        self._add((self._run, self._seq), channel, steady_s, fields, notes or {})

    def _add(
        self,
        key: messages.Key,
        channel: messages.Stored,
        steady_s: float,
        fields: dict[str, Any],
        notes: dict[str, Any],
    ) -> None:
        self.keeper.watch()
        text = json.dumps(
            {**fields, "placement": self._config.placement}, separators=(",", ":"), allow_nan=False
        )
        self.outbox.add(
            Letter(*key, channel, self.keeper.era_name, steady_s, text), notes | self.keeper.progress()
        )
        self._added.set()
        self.uplink.sender.news.set()

    def _local(self, steady_s: float) -> datetime:
        return datetime.fromtimestamp(self.keeper.utc_s(steady_s), zone_named(self._zone) or UTC)

    async def _do_chores(self) -> None:
        logged: list[str] = []
        while True:
            self.keeper.watch()
            self.examiner.end_if_abandoned()
            await asyncio.to_thread(self.outbox.save)
            watchdog.pat()
            faults = self._faults()
            for fault in (fault for fault in faults if fault not in logged):
                _log.warning("%s", fault)
            logged = faults
            await wait_for(self._added, _CHORES_S)


async def _for_ever(name: str, job: Callable[[], Awaitable[object]]) -> None:
    """A fault in one part must not end the others."""
    while True:
        try:
            await job()
        except Exception:
            _log.exception("The %s failed and starts again. Please report this.", name)
        await asyncio.sleep(_RESTART_S)


def _local_zone() -> str | None:
    try:
        return tzlocal.get_localzone_name()
    except (LookupError, ValueError, OSError):
        return None
