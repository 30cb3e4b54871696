"""Send the outbox, oldest first, until each letter has its receipt."""

import asyncio
import json
import time
from typing import Final

from livests.home import messages
from livests.home.connection import Connection, wait_for
from livests.home.gateway.outbox import Letter, Outbox
from livests.home.gateway.timekeeper import Timekeeper
from livests.home.messages import Key, Receipt

# As in TCP: few letters at first and after a silence, more with each receipt. That keeps a thousand homes
# with a backlog from burying a collector that has just come back.
_WINDOW: Final = (4, 200)
_PATIENCE_S: Final = (2.0, 15.0)
_OFFER_AGAIN_S: Final = 3600.0
"""For letters that were refused, or that a failing disk hid."""


class Sender:
    def __init__(self, gateway: str, outbox: Outbox, keeper: Timekeeper) -> None:
        self._gateway, self._outbox, self._keeper = gateway, outbox, keeper
        self.news = asyncio.Event()
        """Set it when there may be something to send."""
        self.refused: set[Key] = set()
        """They stay in the outbox, for a collector that has been upgraded."""
        self._sent: dict[Key, int] = {}
        self._in_flight: set[Key] = set()
        self._just_stored: set[Key] = set()  # late receipts for letters that are being read again
        self._cursor, self._window = 0, _WINDOW[0]
        self._patience_s = _PATIENCE_S[0]
        self._progress_s = self._offered_s = time.monotonic()

    def take(self, receipt: Receipt) -> None:
        """A receipt counts however late it comes."""
        stored = [key for key in dict.fromkeys(receipt.stored) if key in self._sent]
        refused = [key for key in receipt.refused if key in self._sent and key not in stored]
        self._outbox.confirm([self._sent.pop(key) for key in stored])
        self._just_stored.update(stored)
        self.refused.difference_update(stored)
        self.refused.update(refused)
        self._in_flight.difference_update(stored, refused)
        if stored or refused:
            self._window = min(self._window + len(stored), _WINDOW[1])
            self._progress_s, self._patience_s = time.monotonic(), _PATIENCE_S[0]
        self.news.set()

    async def run(self, connection: Connection) -> None:
        self._start_over()
        while True:
            now_s = time.monotonic()
            if self._in_flight and now_s - self._progress_s > self._patience_s:
                self._patience_s = min(2 * self._patience_s, _PATIENCE_S[1])
                self._start_over()
            if now_s - self._offered_s > _OFFER_AGAIN_S:
                self.refused, self._offered_s = set(), now_s
                self._start_over()
            if not await self._send_some(connection):
                await wait_for(self.news, 1.0)

    def _start_over(self) -> None:
        self._cursor, self._window, self._in_flight = 0, _WINDOW[0], set()

    async def _send_some(self, connection: Connection) -> bool:
        room = self._window - len(self._in_flight)
        newest = self._outbox.newest
        if room <= 0 or self._cursor >= newest or not self._keeper.is_settled:
            return False
        self._just_stored.clear()
        due = await asyncio.to_thread(self._outbox.due, self._cursor, room)
        for number, letter in due:
            key, self._cursor = (letter.run, letter.seq), number
            if key not in self.refused and key not in self._just_stored:
                if not self._in_flight:
                    self._progress_s = time.monotonic()
                self._sent[key] = number
                self._in_flight.add(key)
                await connection.publish(messages.topic(self._gateway, letter.channel), self._payload(letter))
        if len(due) < room:
            self._cursor = max(self._cursor, newest)
        return bool(due)

    def _payload(self, letter: Letter) -> bytes:
        utc_s, trust = self._keeper.time_of(letter)
        envelope = {"run": letter.run, "seq": letter.seq, "time": messages.iso(utc_s), "clock": trust}
        return messages.encode(envelope | json.loads(letter.fields))
