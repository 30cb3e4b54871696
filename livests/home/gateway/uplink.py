"""All that the gateway says and hears over MQTT."""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Final

import aiomqtt

from livests.home import messages
from livests.home.broker import Broker
from livests.home.connection import Connection, keep_connected, new_client_id, wait_for
from livests.home.gateway.examiner import Examiner
from livests.home.gateway.outbox import Outbox
from livests.home.gateway.sender import Sender
from livests.home.gateway.timekeeper import Timekeeper
from livests.home.messages import STATUS_INTERVAL_S, Command, Receipt
from livests.session import until_first_ends

_LOOK_S: Final = 1.0
_FIRST_REPEAT_S: Final = 2.0
_LIVE_INTERVAL_S: Final = 0.2
_FAREWELL_S: Final = 2.0


class Uplink:
    def __init__(
        self,
        gateway: str,
        run: str,
        outbox: Outbox,
        keeper: Timekeeper,
        status: Callable[[], dict[str, Any]],
        examiner: Examiner | None = None,
    ) -> None:
        self._gateway, self._run, self._keeper, self._status = gateway, run, keeper, status
        self._examiner = examiner
        self.sender = Sender(gateway, outbox, keeper)
        self.announcements: dict[str, bytes] = {}
        """Published, retained, on each connection."""
        self._commanded = asyncio.Event()
        # Kept, so that after a power cut the new connection replaces the dead one and its will.
        self._client_id = outbox.notes.get("client_id") or new_client_id()
        outbox.note({"client_id": self._client_id})

    async def run(self, broker: Broker, *, patient: bool) -> None:
        will = (self._topic("status"), messages.encode({"run": self._run, "online": False}))
        await keep_connected(broker, self._serve, client_id=self._client_id, will=will, patient=patient)

    def _topic(self, channel: messages.Channel) -> str:
        return messages.topic(self._gateway, channel)

    async def _serve(self, connection: Connection) -> None:
        await connection.subscribe(self._topic("receipt"), self._topic("command"))
        for topic, payload in self.announcements.items():
            await connection.publish(topic, payload, retain=True)
        jobs = [self._listen(connection), self._report(connection), self.sender.run(connection)]
        try:
            await until_first_ends(
                [*jobs, *([self._show(connection, self._examiner)] if self._examiner else [])]
            )
        except asyncio.CancelledError:
            # A clean disconnection sends no will.
            with suppress(aiomqtt.MqttError, TimeoutError):
                async with asyncio.timeout(_FAREWELL_S):
                    await self._publish_status(connection, self._status(), online=False)
            raise

    async def _listen(self, connection: Connection) -> None:
        async for topic, payload, retained in connection.messages():
            if retained:
                continue
            if topic == self._topic("receipt") and (receipt := messages.read(Receipt, payload)):
                self._take(receipt)
            elif topic == self._topic("command") and (command := messages.read(Command, payload)):
                self._obey(command)

    def _take(self, receipt: Receipt) -> None:
        if receipt.status and receipt.status[0] == self._run:
            self._keeper.check(receipt.time.timestamp(), receipt.status[1])
        self.sender.take(receipt)

    def _obey(self, command: Command) -> None:
        if self._examiner:
            self._examiner.obey(command)
            self._commanded.set()

    async def _report(self, connection: Connection) -> None:
        """On each change, and each minute. Sooner at first: a collector may be starting, or take an old will
        after the first status."""
        said, said_s, interval_s = None, 0.0, _FIRST_REPEAT_S / 2
        while True:
            status = self._status()
            is_worn = status.get("activity") != "not_worn"
            gist = (status.get("link"), status.get("faults"), is_worn, self._keeper.trust)
            if gist != said or time.monotonic() - said_s >= interval_s:
                said, said_s, interval_s = gist, time.monotonic(), min(2 * interval_s, STATUS_INTERVAL_S)
                await self._publish_status(connection, status, online=True)
            await asyncio.sleep(_LOOK_S)

    async def _publish_status(self, connection: Connection, status: dict[str, Any], *, online: bool) -> None:
        keeper = self._keeper
        times = {"time": messages.iso(keeper.utc_s()), "steady_s": keeper.steady_s(), "clock": keeper.trust}
        payload = messages.encode({"run": self._run, "online": online, **times, **status})
        await connection.publish(self._topic("status"), payload, retain=True)

    async def _show(self, connection: Connection, examiner: Examiner) -> None:
        while True:
            await wait_for(self._commanded, _LIVE_INTERVAL_S if examiner.is_watched else STATUS_INTERVAL_S)
            if examiner.is_watched:
                await connection.publish(self._topic("live"), messages.encode(examiner.live()))
