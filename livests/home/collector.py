"""Store what gateways send, and only then say so."""

import asyncio
import logging
import time
from collections.abc import Callable
from typing import Final

from livests.home import messages
from livests.home.broker import Broker
from livests.home.connection import Connection, keep_connected
from livests.home.database import DatabaseError
from livests.home.intake import MODELS, Intake
from livests.home.store import Store

_GROUP: Final = "livests"
_BATCH_MESSAGES: Final = 500
"""Also keeps a receipt within the size of a payload."""
_LINGER_S: Final = 0.02  # fewer commits and receipts, at no delay that anyone sees
_RETRY_S: Final = 1.0

_log = logging.getLogger(__name__)


class Collector:
    def __init__(self, store: Store, now_s: Callable[[], float] = time.time) -> None:
        self._store, self._now_s = store, now_s
        self.listening = asyncio.Event()
        self.confirmed = 0
        """Messages for which it has sent a receipt, repeats included."""
        self._failure = ""
        self._warned: set[tuple[str, str]] = set()

    async def run(self, broker: Broker, *, shared: bool = True) -> None:
        """Until cancelled. With `shared`, all such collectors on the broker divide the messages."""
        prefix = f"$share/{_GROUP}/" if shared else ""
        # Any version, so that a newer gateway's messages are counted and not overlooked.
        topics = [f"{prefix}livests/+/+/{channel}" for channel in (*MODELS, "status")]

        async def serve(connection: Connection) -> None:
            await connection.subscribe(*topics)
            self.listening.set()
            await self._keep_storing(connection)

        await keep_connected(broker, serve, mqtt5=shared)

    async def _keep_storing(self, connection: Connection) -> None:
        """Whatever came during one commit goes into the next, so batches grow with the load."""
        while True:
            intake = Intake(await connection.batch(_BATCH_MESSAGES, _LINGER_S), self._now_s())
            if not await self._committed(intake):
                await asyncio.sleep(_RETRY_S)
                continue
            now = messages.iso(self._now_s())
            sent = [
                connection.publish(
                    messages.topic(gateway, "receipt"), messages.encode({"time": now, **vars(answer)})
                )
                for gateway, answer in intake.answers.items()
            ]
            for outcome in await asyncio.gather(*sent, return_exceptions=True):
                if outcome is not None:
                    raise outcome
            self.confirmed += len(intake.batch.rows)

    async def _committed(self, intake: Intake) -> bool:
        try:
            await asyncio.to_thread(self._store.commit, intake.batch)
        except DatabaseError as error:
            if str(error) != self._failure:
                _log.warning("%s Meanwhile the gateways keep their messages.", error)
            self._failure = str(error)
            return False
        if self._failure:
            _log.info("The database works again.")
        self._failure = ""
        for key, item in intake.batch.set_aside.items():
            if key not in self._warned:
                self._warned.add(key)
                _log.warning("Set aside a message on %s as %s: %s.", item.topic, item.reason, item.detail)
        return True
