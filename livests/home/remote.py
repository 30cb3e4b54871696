"""The clinician's side of a remote test."""

import asyncio
import secrets
import time
from typing import Final

from livests.home import messages
from livests.home.broker import Broker
from livests.home.connection import Connection, keep_connected
from livests.home.messages import Command, Live
from livests.session import until_first_ends

_HELLO_INTERVAL_S: Final = 2.0
_STALE_S: Final = 1.5
_ANSWER_S: Final = 3.0


class Remote:
    def __init__(self, gateway: str) -> None:
        self.gateway = gateway
        self.trouble = ""
        """Why the broker cannot be reached."""
        self._live: Live | None = None
        self._heard_s = self._sent_s = 0.0
        self._sent_id: str | None = None
        self._commands: asyncio.Queue[Command] = asyncio.Queue()

    @property
    def live(self) -> Live | None:
        """None rather than a view that has gone stale."""
        return self._live if time.monotonic() - self._heard_s < _STALE_S else None

    @property
    def clock_s(self) -> float | None:
        """The test's clock, moved on since the last message."""
        if (live := self.live) is None or live.test is None:
            return None
        is_moving = live.stage in ("countdown", "running")
        return live.clock_s + (time.monotonic() - self._heard_s if is_moving else 0.0)

    @property
    def is_answered(self) -> bool:
        return self._sent_id is None or (self._live is not None and self._live.answers == self._sent_id)

    @property
    def refusal(self) -> str | None:
        """Why the latest command did nothing."""
        if self.is_answered:
            return self._live.refusal if self._live and self._sent_id else None
        return "The gateway did not answer that key." if time.monotonic() - self._sent_s > _ANSWER_S else None

    def send(self, action: messages.RemoteAction, assessment: str | None = None) -> None:
        """With the ticket of this moment, so that a command that is held up can only be refused."""
        self._sent_id, self._sent_s = secrets.token_hex(8), time.monotonic()
        ticket, test = (self._live.ticket, self._live.test) if self._live else (None, None)
        command = Command(id=self._sent_id, action=action, ticket=ticket, assessment=assessment, test=test)
        self._commands.put_nowait(command)

    async def end(self) -> None:
        """End the test, if one runs, and give the gateway a moment to confirm."""
        if self.live and self.live.test:
            self.send("end")
            while not self.is_answered and not self.refusal:  # noqa: ASYNC110
                await asyncio.sleep(0.05)

    async def run(self, broker: Broker) -> None:
        await keep_connected(broker, self._serve, on_trouble=lambda text: setattr(self, "trouble", text))

    async def _serve(self, connection: Connection) -> None:
        await connection.subscribe(messages.topic(self.gateway, "live"))
        self.trouble = ""
        await until_first_ends([self._listen(connection), self._speak(connection), self._greet()])

    async def _listen(self, connection: Connection) -> None:
        async for topic, payload, retained in connection.messages():
            is_ours = topic == messages.topic(self.gateway, "live") and not retained
            if is_ours and (live := messages.read(Live, payload)):
                self._live, self._heard_s = live, time.monotonic()

    async def _speak(self, connection: Connection) -> None:
        while True:
            payload = (await self._commands.get()).model_dump_json(exclude_none=True).encode()
            await connection.publish(messages.topic(self.gateway, "command"), payload)

    async def _greet(self) -> None:
        while True:
            self._commands.put_nowait(Command(id=secrets.token_hex(8), action="hello"))
            await asyncio.sleep(_HELLO_INTERVAL_S)
