"""Check what gateways send, and sort it into a batch to store and the receipts to send after. Pure."""

import json
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Final

from pydantic import ValidationError

from livests.home import messages
from livests.home.connection import Incoming
from livests.home.messages import MAX_PAYLOAD_BYTES, VERSION, Address, Dated, Key, Numbered, Status
from livests.home.store import Batch, Row, SetAside

MODELS: Final[dict[str, type[Dated]]] = {
    "event": messages.Event,
    "minute": messages.Minute,
    "result": messages.Outcome,
}
_KEPT_BYTES: Final = 4096


@dataclass
class Answer:
    """A receipt, but for its time."""

    stored: list[Key] = field(default_factory=list)
    refused: list[Key] = field(default_factory=list)
    status: tuple[str, float] | None = None


class _Unusable(Exception):
    """Its arguments are the reason and a detail."""


class Intake:
    def __init__(self, incoming: Iterable[Incoming], received_s: float) -> None:
        self.batch = Batch(received_s)
        self.answers: defaultdict[str, Answer] = defaultdict(Answer)
        for message in incoming:
            where = messages.address(message.topic)
            try:
                self._take(message, where)
            except _Unusable as error:
                self._set_aside(message, where, *error.args)

    def _take(self, message: Incoming, where: Address | None) -> None:
        # A retained status is no sign of life, and an empty one only clears it.
        if message.topic.endswith("/status") and (message.retained or not message.payload):
            return
        if where is None:
            raise _Unusable("malformed", "the topic names no valid version and gateway")
        text = _checked(message.payload, where.version)
        try:
            if where.channel == "status":
                self._status(where.gateway, Status.model_validate_json(text))
            elif where.channel in MODELS:
                self._dated(where, MODELS[where.channel].model_validate_json(text), text)
        except ValidationError as error:
            first = error.errors()[0]
            raise _Unusable("malformed", f"{'.'.join(map(str, first['loc']))}: {first['msg']}") from None

    def _dated(self, where: Address, dated: Dated, text: str) -> None:
        times_s = (dated.time.timestamp(), self.batch.received_s)
        self.batch.rows.append(Row(where.gateway, dated.run, dated.seq, where.channel, *times_s, text))
        self.answers[where.gateway].stored.append((dated.run, dated.seq))

    def _status(self, gateway: str, status: Status) -> None:
        if status.time is None:
            self.batch.wills.add((gateway, status.run))
            return
        self.batch.statuses[gateway] = status
        self.batch.wills.discard((gateway, status.run))
        if status.steady_s is not None:
            self.answers[gateway].status = (status.run, status.steady_s)

    def _set_aside(self, message: Incoming, where: Address | None, reason: str, detail: str) -> None:
        gateway = where.gateway if where else ""
        earlier = self.batch.set_aside.get((gateway, reason))
        total = 1 + (earlier.total if earlier else 0)
        sample = (_storable(detail), _storable(message.topic), message.payload[:_KEPT_BYTES])
        self.batch.set_aside[gateway, reason] = SetAside(
            gateway, reason, total, self.batch.received_s, *sample
        )
        # Told so, the gateway keeps the message and goes on with the next.
        if where and where.version == VERSION and (numbered := messages.read(Numbered, message.payload)):
            self.answers[gateway].refused.append((numbered.run, numbered.seq))


def _checked(payload: bytes, topic_version: int) -> str:
    """The payload as plain ASCII JSON, which any database can hold and any reader parse."""
    if len(payload) > MAX_PAYLOAD_BYTES:
        raise _Unusable("oversized", f"{len(payload)} bytes, and the limit is {MAX_PAYLOAD_BYTES}")
    if topic_version > VERSION:
        raise _Unusable("newer", f"version {topic_version}; upgrade the collector")
    try:
        fields = json.loads(payload)
        text = json.dumps(fields, separators=(",", ":"), allow_nan=False)
    except (ValueError, RecursionError):
        raise _Unusable("malformed", "not JSON") from None
    version = fields.get("v") if isinstance(fields, dict) else None
    if type(version) is int and version > VERSION:
        raise _Unusable("newer", f"version {version}; upgrade the collector")
    if type(version) is not int or version != topic_version:
        raise _Unusable("malformed", "no version, or not the topic's")
    return text


def _storable(text: str) -> str:
    return ascii(text[:200])[1:-1]
