"""Serve virtual sensors to unmodified bleak, through its `backend=` argument."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, cast

from bleak.args import SizedBuffer
from bleak.assigned_numbers import CharacteristicPropertyName
from bleak.backends.characteristic import BleakGATTCharacteristic
from bleak.backends.client import BaseBleakClient, NotifyCallback
from bleak.backends.descriptor import BleakGATTDescriptor
from bleak.backends.scanner import AdvertisementData, AdvertisementDataCallback, BaseBleakScanner
from bleak.backends.service import BleakGATTService, BleakGATTServiceCollection
from bleak.exc import BleakDeviceNotFoundError, BleakError, BleakGATTProtocolError

from firmware_protocols.clock import Clock, Timer
from simulators.sensors.base import GattError, VirtualSensor

_ADVERTISING_INTERVAL_S = 0.1


def backends(
    sensors: Sequence[VirtualSensor], clock: Clock
) -> tuple[type[BaseBleakScanner], type[BaseBleakClient]]:
    """The scanner and client backends of a room with these sensors in it."""

    class VirtualScanner(_Scanner):
        in_range, time = sensors, clock

    class VirtualClient(_Client):
        in_range = sensors

    return VirtualScanner, VirtualClient


class _Scanner(BaseBleakScanner):
    in_range: ClassVar[Sequence[VirtualSensor]]
    time: ClassVar[Clock]

    def __init__(
        self,
        detection_callback: AdvertisementDataCallback | None,
        service_uuids: list[str] | None,
        scanning_mode: str,
        **_: Any,
    ) -> None:
        super().__init__(detection_callback, service_uuids)
        self._timer: Timer | None = None

    async def start(self) -> None:
        self.seen_devices = {}
        self._timer = self.time.call_later(_ADVERTISING_INTERVAL_S, self._hear)

    async def stop(self) -> None:
        if self._timer:
            self._timer.cancel()

    def _hear(self) -> None:
        self._timer = self.time.call_later(_ADVERTISING_INTERVAL_S, self._hear)
        for sensor in self.in_range:
            said = sensor.advertisement
            if sensor.is_advertising and self.is_allowed_uuid(list(said.service_uuids)):
                makers = dict.fromkeys(said.company_ids, b"")
                data = AdvertisementData(said.name, makers, {}, list(said.service_uuids), None, -58, ())
                device = self.create_or_update_device(sensor.address, sensor.address, said.name, None, data)
                self.call_detection_callbacks(device, data)


class _Client(BaseBleakClient):
    in_range: ClassVar[Sequence[VirtualSensor]]
    _sensor: VirtualSensor | None = None

    @property
    def mtu_size(self) -> int:
        return 23  # what BlueZ says, whatever the truth

    @property
    def is_connected(self) -> bool:
        return self._sensor is not None

    async def connect(self, pair: bool, **kwargs: Any) -> None:
        sensor = next((s for s in self.in_range if s.address == self.address and s.is_advertising), None)
        if sensor is None:
            raise BleakDeviceNotFoundError(self.address, f"Device with address {self.address} was not found.")
        sensor.connect(self._dropped)
        self._sensor, self.services = sensor, _services(sensor)

    async def disconnect(self) -> None:
        if self._sensor:
            self._sensor.disconnect()
            self._dropped()

    async def pair(self, *args: Any, **kwargs: Any) -> None:
        """Virtual sensors need no pairing."""

    async def unpair(self) -> None:
        """Virtual sensors need no pairing."""

    async def read_gatt_char(self, characteristic: BleakGATTCharacteristic, **kwargs: Any) -> bytearray:
        return bytearray(self._ask(characteristic, {"read"}, lambda sensor: sensor.read(characteristic.uuid)))

    async def write_gatt_char(
        self, characteristic: BleakGATTCharacteristic, data: SizedBuffer, response: bool
    ) -> None:
        needed = {"write" if response else "write-without-response"}
        self._ask(characteristic, needed, lambda sensor: sensor.write(characteristic.uuid, bytes(data)))

    async def start_notify(
        self, characteristic: BleakGATTCharacteristic, callback: NotifyCallback, **kwargs: Any
    ) -> None:
        def subscribe(sensor: VirtualSensor) -> None:
            sensor.subscribe(characteristic.uuid, lambda data: callback(bytearray(data)))

        self._ask(characteristic, {"notify", "indicate"}, subscribe)

    async def stop_notify(self, characteristic: BleakGATTCharacteristic) -> None:
        self._ask(
            characteristic, {"notify", "indicate"}, lambda sensor: sensor.unsubscribe(characteristic.uuid)
        )

    async def read_gatt_descriptor(self, descriptor: BleakGATTDescriptor, **kwargs: Any) -> bytearray:
        raise BleakError("Virtual sensors have no descriptors")

    async def write_gatt_descriptor(self, descriptor: BleakGATTDescriptor, data: SizedBuffer) -> None:
        raise BleakError("Virtual sensors have no descriptors")

    def _ask(
        self, characteristic: BleakGATTCharacteristic, needed: set[str], act: Callable[[VirtualSensor], Any]
    ) -> Any:
        if self._sensor is None:
            raise BleakError("Not connected")
        if needed.isdisjoint(characteristic.properties):
            raise BleakGATTProtocolError(0x06)  # request not supported
        try:
            return act(self._sensor)
        except GattError as error:
            raise BleakGATTProtocolError(error.code) from None

    def _dropped(self) -> None:
        self._sensor = self.services = None
        if self._disconnected_callback:
            self._disconnected_callback()


def _services(sensor: VirtualSensor) -> BleakGATTServiceCollection:
    collection, handles = BleakGATTServiceCollection(), itertools.count(1)
    for service_uuid, characteristics in sensor.services.items():
        service = BleakGATTService(None, next(handles), service_uuid)
        collection.add_service(service)
        for uuid, properties in characteristics.items():
            names = cast(list[CharacteristicPropertyName], list(properties))
            collection.add_characteristic(
                BleakGATTCharacteristic(None, next(handles), uuid, names, lambda: 20, service)
            )
    return collection
