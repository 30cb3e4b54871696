"""One connection to one sensor: carries out a family's scripts and passes on every packet."""

import asyncio
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from bleak import BleakClient
from bleak.backends.characteristic import BleakGATTCharacteristic

from firmware_protocols.steps import Expect, Pause, Read, Script, Step, Subscribe, Unsubscribe, Write
from firmware_protocols.types import ProtocolError
from livests.acquisition.errors import CALL_TIMEOUT_S, LinkError, bluetooth_call
from livests.acquisition.radio import Found, Radio
from livests.acquisition.timing import wait
from livests.entries import Packet

T = TypeVar("T")

_CONNECT_TIMEOUT_S = 20.0
_INBOX_PACKETS = 512

_DROPPED = "The connection to the sensor broke. Bring it closer and check its battery."


class Connection:
    """Its methods raise LinkError, and scripts ProtocolError."""

    def __init__(self, radio: Radio, found: Found, sensor: int, deliver: Callable[[Packet], None]) -> None:
        self._radio, self._clock = radio, radio.clock
        self._found, self._sensor, self._deliver = found, sensor, deliver
        self._client = BleakClient(
            found.device, self._on_drop, timeout=_CONNECT_TIMEOUT_S, backend=radio.client_backend
        )
        self._inbox: deque[Packet] = deque(maxlen=_INBOX_PACKETS)
        self._news, self._dropped = asyncio.Event(), asyncio.Event()
        self._is_open = False

    async def open(self) -> None:
        async with self._radio.lock, bluetooth_call(_CONNECT_TIMEOUT_S + CALL_TIMEOUT_S):
            await self._client.connect()
            service = self._client.services.get_service(self._found.family.service)
        self._dropped.clear()  # bleak may have retried, and reported the first try's end
        if service is None:
            raise LinkError(self._found.family.without_service)
        self._is_open = True

    async def close(self, farewell: Script[None]) -> None:
        """Stop the sensor if it can still hear. A cancellation meanwhile waits until that is done."""
        closing = asyncio.create_task(self._close(farewell))
        try:
            await asyncio.shield(closing)
        except asyncio.CancelledError:
            await closing
            raise

    async def idle(self, duration_s: float) -> None:
        """Wait, unless the connection breaks."""
        self._check_open()
        await wait(self._clock, self._dropped, duration_s)
        self._check_open()

    async def try_briefly(self, script: Script[None], timeout_s: float) -> None:
        """For what may fail or hang without being worth the stream."""
        with suppress(LinkError):
            async with bluetooth_call(timeout_s):
                await self.run(script)

    async def run(self, script: Script[T]) -> T:
        answer = None
        while True:
            try:
                step = script.send(answer)
            except StopIteration as end:
                result: T = end.value
                return result
            try:
                self._check_open()
                answer = await self._carry_out(step)
            except LinkError:
                self._check_open()  # after a drop, bleak blames service discovery
                raise

    async def _close(self, farewell: Script[None]) -> None:
        try:
            with suppress(LinkError, ProtocolError):
                await self.run(farewell)
        finally:
            self._is_open = False
            with suppress(LinkError):
                async with bluetooth_call():
                    await self._client.disconnect()  # even after a drop, or a descriptor leaks

    async def _carry_out(self, step: Step) -> bytes | None:
        match step:
            case Pause(duration_s):
                await self.idle(duration_s)
                return None
            case Expect():
                return await self._expect(step)
            case Write(uuid, data):
                self._inbox.clear()
                self._deliver(Packet(self._clock.now_s(), self._sensor, uuid, data, "write"))
        async with bluetooth_call():
            value = await self._exchange(step)
        if value is not None:
            self._deliver(Packet(self._clock.now_s(), self._sensor, step.characteristic, value, "read"))
        return value

    async def _exchange(self, step: Subscribe | Unsubscribe | Write | Read) -> bytes | None:
        match step:
            case Subscribe(uuid):
                await self._client.start_notify(uuid, self._on_notification)
            case Unsubscribe(uuid):
                await self._client.stop_notify(uuid)
            case Write(uuid, data, response):
                await self._client.write_gatt_char(uuid, data, response=response)
            case Read(uuid) if self._client.services.get_characteristic(uuid):
                return bytes(await self._client.read_gatt_char(uuid))
        return None

    async def _expect(self, step: Expect) -> bytes | None:
        deadline_s = self._clock.now_s() + step.timeout_s
        while True:
            while self._inbox:
                packet = self._inbox.popleft()
                if packet.characteristic == step.characteristic and step.matches(packet.data):
                    return packet.data
            self._check_open()
            left_s = deadline_s - self._clock.now_s()
            if left_s <= 0 or not await wait(self._clock, self._news, left_s):
                return None

    def _check_open(self) -> None:
        if not self._is_open:
            raise LinkError(_DROPPED)

    def _on_notification(self, characteristic: BleakGATTCharacteristic, data: bytearray) -> None:
        if not self._is_open:
            return
        packet = Packet(self._clock.now_s(), self._sensor, characteristic.uuid, bytes(data))
        self._inbox.append(packet)
        self._news.set()
        self._deliver(packet)

    def _on_drop(self, client: BleakClient) -> None:
        self._is_open = False
        self._dropped.set()
        self._news.set()
