"""Keep one sensor streaming, whatever the radio does."""

from collections.abc import Callable, Sequence
from typing import NoReturn

from firmware_protocols.family import Family
from firmware_protocols.types import ProtocolError, Request, StreamInfo
from livests.acquisition.connection import Connection
from livests.acquisition.errors import LinkError
from livests.acquisition.radio import SEARCH_S, Radio
from livests.acquisition.timing import sleep
from livests.acquisition.watchdog import Watchdog
from livests.entries import Entry, LinkChange, LinkState, Packet

BACKOFF_S = (0.1, 0.5, 1.0, 2.0, 5.0)
"""From the start of one try to that of the next."""
_SEARCH_AGAIN_S = 3.0  # short, because a second sensor cannot reconnect during a search
_STEADY_S = 5.0  # a connection that lasted this long resets the backoff
_FIRST_TRIES = 3  # first connections often fail for no lasting reason
_BATTERY_INTERVAL_S = 60.0
_CATCH_UP_S = 0.1


class Link:
    """Finds, starts and watches a sensor, and reports every packet and change to `deliver`."""

    def __init__(
        self,
        radio: Radio,
        name: str,
        request: Request,
        deliver: Callable[[Entry], None],
        *,
        sensor: int = 0,
        patient: bool = False,
        backoff_s: Sequence[float] = BACKOFF_S,
    ) -> None:
        """A `patient` link also waits for ever for a sensor that it has never reached."""
        self._radio, self._clock = radio, radio.clock
        self._name, self._request, self._deliver, self._sensor = name, request, deliver, sensor
        self._keeps_trying, self._backoff_s = patient, backoff_s
        self._failures, self._search_s = 0, SEARCH_S
        self._watchdog: Watchdog | None = None

    async def run(self) -> NoReturn:
        """Stream until cancelled, then stop the sensor. Raises LinkError only before the first stream."""
        self._report("searching", self._name)
        try:
            while True:
                tried_s = self._clock.now_s()
                await self._try_once()
                due_s = tried_s + self._backoff_s[min(self._failures, len(self._backoff_s)) - 1]
                await sleep(self._clock, max(due_s - self._clock.now_s(), self._backoff_s[0]))
        finally:
            self._report("stopped")

    async def _try_once(self) -> None:
        try:
            found = await self._radio.find(self._name, self._search_s)
        except LinkError as error:
            self._failed(error, may_retry=False)
            return
        self._report("connecting", f"{found.name} ({found.address})")
        connection = Connection(self._radio, found, self._sensor, self._pass_on)
        info = None
        try:
            await connection.open()
            info = await connection.run(found.family.start(self._request))
            # From now on only this very sensor will do, not another of the same name.
            self._name, self._keeps_trying, self._search_s = found.address, True, _SEARCH_AGAIN_S
            self._report("streaming", found.name, info)
            await self._watch(connection, found.family, info)
        except (LinkError, ProtocolError) as error:
            self._failed(error, may_retry=self._failures + 1 < _FIRST_TRIES)
        finally:
            self._watchdog = None
            await connection.close(found.family.stop(info))

    async def _watch(self, connection: Connection, family: Family, info: StreamInfo) -> NoReturn:
        began_s = asked_s = self._clock.now_s()
        self._watchdog = watchdog = Watchdog(family.decoder(info), info, began_s)
        try:
            while True:
                await connection.idle(watchdog.due_s - self._clock.now_s())
                if watchdog.due_s <= self._clock.now_s() + _CATCH_UP_S:
                    # After a stall of our own, what the system has queued must get a moment to arrive.
                    due_s = watchdog.due_s
                    await connection.idle(_CATCH_UP_S)
                    if watchdog.due_s == due_s:
                        raise LinkError(watchdog.complaint)
                elif self._clock.now_s() - asked_s >= _BATTERY_INTERVAL_S:
                    asked_s = self._clock.now_s()
                    await connection.try_briefly(family.ask_battery(info), watchdog.due_s - asked_s)
        finally:
            if self._clock.now_s() - began_s > _STEADY_S:
                self._failures = 0

    def _pass_on(self, packet: Packet) -> None:
        self._deliver(packet)
        if self._watchdog and packet.via == "notify":
            self._watchdog.hear(packet)

    def _failed(self, error: Exception, *, may_retry: bool) -> None:
        self._failures += 1
        self._report("lost", str(error))
        if not (self._keeps_trying or may_retry):
            raise LinkError(str(error)) from error

    def _report(self, state: LinkState, detail: str = "", info: StreamInfo | None = None) -> None:
        self._deliver(LinkChange(self._clock.now_s(), self._sensor, state, detail, info))
