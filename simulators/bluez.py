"""Serve virtual sensors as BlueZ does, on a private D-Bus, so that bleak's own Linux backend can be run."""

import asyncio
import itertools
import tempfile
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any, Self

from dbus_fast import Message, MessageType, Variant
from dbus_fast.aio import MessageBus

from firmware_protocols.clock import Clock, Timer
from simulators.sensors.base import GattError, VirtualSensor

_ADAPTER_PATH = "/org/bluez/hci0"
_ADAPTER, _DEVICE = "org.bluez.Adapter1", "org.bluez.Device1"
_SERVICE, _CHARACTERISTIC = "org.bluez.GattService1", "org.bluez.GattCharacteristic1"
_OBJECT_MANAGER = "org.freedesktop.DBus.ObjectManager"
_ADVERTISING_INTERVAL_S = 0.05
_BUS_CONFIGURATION = """<busconfig><listen>{address}</listen><auth>EXTERNAL</auth><policy context="default">
<allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy></busconfig>"""
_SIGNATURES = {
    **dict.fromkeys(("Adapter", "Device", "Service"), "o"),
    **dict.fromkeys(("Powered", "Connected", "ServicesResolved"), "b"),
    **dict.fromkeys(("Roles", "UUIDs", "Flags"), "as"),
    "RSSI": "n",
    "Value": "ay",
    "ManufacturerData": "a{qv}",
}

Properties = dict[str, Variant]


class _Failure(Exception):
    """Its arguments are the name and the text of a D-Bus error."""


@asynccontextmanager
async def private_bus() -> AsyncIterator[str]:
    """Run a `dbus-daemon` of our own. Gives the address to put into DBUS_SYSTEM_BUS_ADDRESS."""
    with tempfile.TemporaryDirectory() as folder:
        address, configuration = f"unix:path={folder}/bus", Path(folder, "bus.conf")
        await asyncio.to_thread(configuration.write_text, _BUS_CONFIGURATION.format(address=address))
        options = (f"--config-file={configuration}", "--nofork", "--print-address")
        daemon = await asyncio.create_subprocess_exec(
            "dbus-daemon", *options, stdout=asyncio.subprocess.PIPE, stderr=asyncio.subprocess.DEVNULL
        )
        try:
            assert daemon.stdout is not None
            await daemon.stdout.readline()  # it is listening
            yield address
        finally:
            daemon.terminate()
            await daemon.communicate()


class FakeBlueZ:
    """One adapter with these sensors in range. It serves while its `async with` block runs."""

    def __init__(self, address: str, sensors: Sequence[VirtualSensor], clock: Clock, *, powered: bool = True):
        self._bus, self._clock = MessageBus(address), clock
        self._sensors = {f"{_ADAPTER_PATH}/dev_{s.address.replace(':', '_')}": s for s in sensors}
        adapter = _properties(Powered=powered, Roles=["central"])
        self._objects: dict[str, tuple[str, Properties]] = {_ADAPTER_PATH: (_ADAPTER, adapter)}
        self._discovery: Timer | None = None

    async def __aenter__(self) -> Self:
        await self._bus.connect()
        self._bus.add_message_handler(self._answer)
        await self._bus.request_name("org.bluez")
        self._add(_ADAPTER_PATH, *self._objects[_ADAPTER_PATH])
        return self

    async def __aexit__(self, *_: object) -> None:
        if self._bus.connected:
            await self.die()

    async def die(self) -> None:
        """As when the daemon crashes: its clients are told nothing."""
        self._stop_discovery()
        for sensor in self._sensors.values():
            sensor.disconnect()
        self._bus.disconnect()
        await self._bus.wait_for_disconnect()  # type: ignore[no-untyped-call]

    def _answer(self, call: Message) -> Message | None:
        if call.message_type is not MessageType.METHOD_CALL:
            return None
        try:
            return Message.new_method_return(call, *self._carry_out(call))
        except GattError as error:
            text = f"Operation failed with ATT error: {error.code:#04x}"
            return Message.new_error(call, "org.bluez.Error.Failed", text)
        except _Failure as failure:
            return Message.new_error(call, *failure.args)

    def _carry_out(self, call: Message) -> tuple[str, list[Any]]:
        """The signature and body of the reply."""
        path = call.path or ""
        if call.member == "GetManagedObjects":
            return "a{oa{sa{sv}}}", [{at: dict([entry]) for at, entry in self._objects.items()}]
        if path not in self._objects:
            raise _Failure("org.freedesktop.DBus.Error.UnknownObject", path)
        if call.interface == _CHARACTERISTIC:
            return self._use_characteristic(path, call)
        match call.member:
            case "StartDiscovery":
                self._stop_discovery()
                self._discovery = self._clock.call_later(_ADVERTISING_INTERVAL_S, self._hear)
            case "StopDiscovery":
                self._stop_discovery()
            case "Connect":
                self._connect(path)
            case "Disconnect":
                self._sensors[path].drop()
            case other if other != "SetDiscoveryFilter":
                raise _Failure("org.freedesktop.DBus.Error.UnknownMethod", other)
        return "", []

    def _use_characteristic(self, path: str, call: Message) -> tuple[str, list[Any]]:
        sensor, properties = self._sensors[path.rsplit("/", 2)[0]], self._objects[path][1]
        uuid, flags = properties["UUID"].value, set(properties["Flags"].value)
        if call.member == "ReadValue" and "read" in flags:
            self._change(path, Value=(value := sensor.read(uuid)))  # a read also looks like a notification
            return "ay", [value]
        if call.member == "WriteValue" and _write_flag(call.body[1]) in flags:
            sensor.write(uuid, bytes(call.body[0]))
        elif call.member == "StartNotify" and flags & {"notify", "indicate"}:
            sensor.subscribe(uuid, lambda data: self._change(path, Value=data))
        elif call.member == "StopNotify":
            sensor.unsubscribe(uuid)
        else:
            raise _Failure("org.bluez.Error.NotSupported", "Operation is not supported")
        return "", []

    def _hear(self) -> None:
        self._discovery = self._clock.call_later(_ADVERTISING_INTERVAL_S, self._hear)
        for path, sensor in self._sensors.items():
            if sensor.is_advertising and path in self._objects:
                self._change(path, RSSI=-58)
            elif sensor.is_advertising:
                self._add(path, _DEVICE, _device_properties(sensor))

    def _stop_discovery(self) -> None:
        if self._discovery:
            self._discovery.cancel()

    def _connect(self, path: str) -> None:
        sensor, handles = self._sensors[path], itertools.count(1)
        if not sensor.is_advertising:
            raise _Failure("org.bluez.Error.Failed", "Software caused connection abort")
        sensor.connect(lambda: self._dropped(path))
        self._change(path, Connected=True)
        for service_uuid, characteristics in sensor.services.items():
            service = f"{path}/service{next(handles):04x}"
            self._add(service, _SERVICE, _properties(UUID=service_uuid, Device=path))
            for uuid, flags in characteristics.items():
                properties = _properties(UUID=uuid, Service=service, Flags=list(flags), Value=b"")
                self._add(f"{service}/char{next(handles):04x}", _CHARACTERISTIC, properties)
        self._change(path, ServicesResolved=True)

    def _dropped(self, path: str) -> None:
        self._change(path, ServicesResolved=False, Connected=False)
        for child in [other for other in reversed(self._objects) if other.startswith(f"{path}/")]:
            body = [child, [self._objects.pop(child)[0]]]
            self._bus.send(Message.new_signal("/", _OBJECT_MANAGER, "InterfacesRemoved", "oas", body))

    def _add(self, path: str, interface: str, properties: Properties) -> None:
        self._objects[path] = (interface, properties)
        body = [path, {interface: properties}]
        self._bus.send(Message.new_signal("/", _OBJECT_MANAGER, "InterfacesAdded", "oa{sa{sv}}", body))

    def _change(self, path: str, **values: object) -> None:
        (interface, properties), changed = self._objects[path], _properties(**values)
        properties.update(changed)
        signal = ("org.freedesktop.DBus.Properties", "PropertiesChanged", "sa{sv}as")
        self._bus.send(Message.new_signal(path, *signal, [interface, changed, []]))


def _properties(**values: object) -> Properties:
    return {name: Variant(_SIGNATURES.get(name, "s"), value) for name, value in values.items()}


def _device_properties(sensor: VirtualSensor) -> Properties:
    said = sensor.advertisement
    return _properties(
        Adapter=_ADAPTER_PATH,
        Address=sensor.address,
        Name=said.name,
        Alias=said.name,
        UUIDs=list(said.service_uuids),
        ManufacturerData=dict.fromkeys(said.company_ids, Variant("ay", b"")),
        RSSI=-58,
        Connected=False,
        ServicesResolved=False,
    )


def _write_flag(options: Properties) -> str:
    return "write" if options["type"].value == "request" else "write-without-response"
