"""Keep one sensor streaming, whatever the radio does."""

from collections.abc import Callable
from typing import NoReturn

from firmware_protocols.types import Request, StreamInfo
from livests.acquisition.connection import DROPPED, Connection
from livests.acquisition.errors import RADIO_FAILURES, LinkError, explain
from livests.acquisition.radio import Found, Radio
from livests.acquisition.timing import sleep, wait
from livests.entries import Entry, LinkChange, LinkState

SILENCE_S = 1.5
"""How long past its normal frame interval a sensor may be quiet. A dead daemon gives no other sign."""
_BACKOFF_S = (0.1, 0.5, 1.0, 2.0, 5.0, 10.0)
_STEADY_S = 5.0  # a connection that lasted this long resets the backoff
_FIRST_TRIES = 3  # first connections often fail for no lasting reason
_BATTERY_INTERVAL_S = 60.0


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
    ) -> None:
        """A `patient` link also waits for ever for a sensor that it has never reached."""
        self._radio, self._clock = radio, radio.clock
        self._name, self._request, self._deliver, self._sensor = name, request, deliver, sensor
        self._keeps_trying = patient
        self._failures = 0

    async def run(self) -> NoReturn:
        """Stream until cancelled, then stop the sensor. Raises LinkError only before the first stream."""
        self._report("searching", self._name)
        try:
            while True:
                await self._try_once()
                await sleep(self._clock, _BACKOFF_S[min(self._failures, len(_BACKOFF_S)) - 1])
        finally:
            self._report("stopped")

    async def _try_once(self) -> None:
        try:
            found = await self._radio.find(self._name)
        except LinkError as error:
            self._failed(error, may_retry=False)
            return
        self._report("connecting", f"{found.name} ({found.address})")
        connection = Connection(self._radio, found, self._sensor, self._deliver)
        info = None
        try:
            await connection.open()
            info = await connection.run(found.family.start(self._request))
            # From now on only this very sensor will do, not another of the same name.
            self._name, self._keeps_trying = found.address, True
            self._report("streaming", found.name, info)
            await self._watch(connection, found, info)
        except RADIO_FAILURES as error:
            self._failed(error, may_retry=self._failures + 1 < _FIRST_TRIES)
        finally:
            await connection.close(found.family.stop(info))

    async def _watch(self, connection: Connection, found: Found, info: StreamInfo) -> NoReturn:
        began_s = asked_s = self._clock.now_s()
        limit_s = info.frame_interval_s + SILENCE_S
        while True:
            now_s = self._clock.now_s()
            if now_s - began_s > _STEADY_S:
                self._failures = 0
            if now_s - asked_s >= _BATTERY_INTERVAL_S:
                asked_s = now_s
                await connection.run(found.family.ask_battery(info))
            left_s = max(connection.last_heard_s, began_s) + limit_s - now_s
            # After a stall of our own, what the system has queued must first get a moment to arrive.
            if await wait(self._clock, connection.dropped, left_s if left_s > 0 else 0.1):
                raise LinkError(DROPPED)
            if left_s <= 0 and connection.last_heard_s < now_s:
                raise LinkError("The sensor has gone silent. Bring it closer and check its battery.")

    def _failed(self, error: BaseException, *, may_retry: bool) -> None:
        self._failures += 1
        self._report("lost", explain(error))
        if not (self._keeps_trying or may_retry):
            raise LinkError(explain(error)) from error

    def _report(self, state: LinkState, detail: str = "", info: StreamInfo | None = None) -> None:
        self._deliver(LinkChange(self._clock.now_s(), self._sensor, state, detail, info))
