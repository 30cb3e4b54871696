"""A connection to the broker that comes back by itself."""

import asyncio
import logging
import random
import secrets
import socket
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import suppress
from typing import Final, NamedTuple, TypeAlias, cast

import aiomqtt

from livests.errors import LivestsError
from livests.home.broker import PASSWORD_VARIABLE, Broker

_KEEPALIVE_S: Final = 30
_TIMEOUT_S: Final = 20.0
_BACKOFF_S: Final = (0.5, 1.0, 2.0, 2.0, 5.0, 10.0, 30.0)
_STEADY_S: Final = 10.0
_INBOX_MESSAGES: Final = 20_000  # what overflows has had no receipt, so it comes again

_log = logging.getLogger(__name__)
_library_log = logging.getLogger("livests.mqtt")
_library_log.setLevel(logging.CRITICAL)  # it warns of every dropped message and every busy moment


Inbox: TypeAlias = asyncio.Queue[aiomqtt.Message]


class Incoming(NamedTuple):
    topic: str
    payload: bytes
    retained: bool


class Connection:
    """Its methods raise `aiomqtt.MqttError` once the connection has broken."""

    def __init__(self, client: aiomqtt.Client, inbox: Inbox) -> None:
        self._client, self._inbox = client, inbox

    async def subscribe(self, *topics: str) -> None:
        codes = await self._client.subscribe([(topic, 0) for topic in topics])
        _heed_cancellation()
        for topic, code in zip(topics, codes, strict=False):
            if getattr(code, "value", code) >= 0x80:  # type: ignore[operator]
                raise aiomqtt.MqttError(f"not authorized to subscribe to {topic} ({code})")

    async def publish(self, topic: str, payload: bytes, *, retain: bool = False) -> None:
        """At QoS 0: no acknowledgement of a broker's means stored, so we have receipts of our own."""
        await self._client.publish(topic, payload, retain=retain)
        _heed_cancellation()

    async def messages(self) -> AsyncIterator[Incoming]:
        async for message in self._client.messages:
            yield _incoming(message)

    async def batch(self, limit: int, linger_s: float) -> list[Incoming]:
        """The next message, and those that wait behind it a moment later."""
        first = await anext(self._client.messages)
        await asyncio.sleep(linger_s if self._inbox.qsize() < limit else 0)
        # Past aiomqtt's iterator, which starts a task for each message.
        rest = [self._inbox.get_nowait() for _ in range(min(self._inbox.qsize(), limit - 1))]
        return [_incoming(message) for message in (first, *rest)]


def _incoming(message: aiomqtt.Message) -> Incoming:
    return Incoming(message.topic.value, message.payload, bool(message.retain))


async def keep_connected(
    broker: Broker,
    serve: Callable[[Connection], Awaitable[object]],
    *,
    client_id: str | None = None,
    will: tuple[str, bytes] | None = None,
    mqtt5: bool = False,
    patient: bool = False,
    on_trouble: Callable[[str], object] = _log.warning,
) -> None:
    """Call `serve` on each new connection, until it returns.

    Unless `patient`, a broker that rejects the very first login is an error, for someone to mend now.
    """
    # Hard to guess, since whoever connects under a client's id throws that client out.
    client_id = client_id or new_client_id()
    loop, failures, said = asyncio.get_running_loop(), 0, ""
    while True:
        began_s, inbox = loop.time(), Inbox(_INBOX_MESSAGES)
        try:
            async with _client(broker, client_id, will, mqtt5, inbox) as client:
                _heed_cancellation()
                _log.info("Connected to the broker at %s.", broker)
                patient, said = True, ""
                await serve(Connection(client, inbox))
                return
        except (aiomqtt.MqttError, OSError) as error:
            _heed_cancellation()
            trouble, is_rejection = _explained(broker, error)
        if is_rejection and not patient:
            raise LivestsError(trouble)
        if trouble != said:
            on_trouble(f"{(said := trouble)} Trying again.")
        failures = (
            0 if loop.time() - began_s > _STEADY_S + _TIMEOUT_S else min(failures + 1, len(_BACKOFF_S) - 1)
        )
        # Spread out, so that homes do not all return in the same second.
        await asyncio.sleep(_BACKOFF_S[failures] * random.uniform(0.5, 1.0))


def new_client_id() -> str:
    return f"livests{secrets.token_hex(8)}"


async def wait_for(event: asyncio.Event, timeout_s: float) -> None:
    """Until the event or the timeout, in real time. Clears the event."""
    with suppress(TimeoutError):
        async with asyncio.timeout(timeout_s):
            await event.wait()
    event.clear()


def _client(
    broker: Broker, client_id: str, will: tuple[str, bytes] | None, mqtt5: bool, inbox: Inbox
) -> aiomqtt.Client:
    return aiomqtt.Client(
        broker.host,
        broker.port,
        username=broker.username,
        password=broker.password,
        tls_context=broker.tls,
        identifier=client_id,
        protocol=aiomqtt.ProtocolVersion.V5 if mqtt5 else aiomqtt.ProtocolVersion.V311,
        will=aiomqtt.Will(*will, qos=1, retain=True) if will else None,
        keepalive=_KEEPALIVE_S,
        timeout=_TIMEOUT_S,
        queue_type=cast("type[Inbox]", lambda maxsize: inbox),
        socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
        logger=_library_log,
    )


def _heed_cancellation() -> None:
    """Before Python 3.12, the `wait_for` inside aiomqtt swallows a cancellation that meets a result."""
    if (task := asyncio.current_task()) and task.cancelling():
        raise asyncio.CancelledError


def _explained(broker: Broker, error: Exception) -> tuple[str, bool]:
    cause = str(error).casefold()
    if "certificate_verify_failed" in cause:
        why = cause.partition("verify failed: ")[2].partition(" (")[0].rstrip(".")
        remedy = "Check --ca-file, the host name and this computer's clock."
        return f"The certificate of the broker at {broker} is not trusted: {why}. {remedy}", True
    if "authori" in cause or "password" in cause:
        remedy = f"Check the user name, and the certificate or the password in {PASSWORD_VARIABLE}."
        return f"The broker at {broker} refused us ({error}). {remedy}", True
    if "protocol version" in cause:
        return f"The broker at {broker} lacks MQTT 5. Run one collector with --unshared.", True
    if "disconnect" in cause or "could not publish" in cause:
        return f"The connection to the broker at {broker} broke.", False
    remedy = (
        "Check the network, the port, mqtt:// against mqtts://, and whether it wants a client certificate."
    )
    return f"The broker at {broker} cannot be reached ({error}). {remedy}", False
