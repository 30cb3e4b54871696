"""Turn Bluetooth failures into a cause and a remedy."""

import asyncio
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from bleak.exc import (
    BleakBluetoothNotAvailableError,
    BleakDBusError,
    BleakGATTProtocolError,
)
from bleak.exc import BleakBluetoothNotAvailableReason as Reason

from livests.errors import LivestsError


class LinkError(LivestsError):
    """The adapter, the sensor or the connection between them failed."""


CALL_TIMEOUT_S = 5.0

_DEMO = "To try livests without a sensor, run: livests demo"
_NO_ADAPTER = f"No Bluetooth adapter was found. Plug in or enable a Bluetooth Low Energy adapter. {_DEMO}"
_NO_SERVICE = (
    "No Bluetooth adapter can be reached, because the Bluetooth service is not running. "
    f"Install BlueZ and start it with: sudo systemctl start bluetooth. {_DEMO}"
)
_GRANT = {
    "darwin": "Allow your terminal under System Settings > Privacy & Security > Bluetooth.",
    "win32": "Allow apps to use Bluetooth under Settings > Privacy & security.",
}.get(sys.platform, "Add your user to the group 'bluetooth' and log in again.")
_DENIED = f"There is no permission to use Bluetooth. {_GRANT}"
_BY_REASON = {
    Reason.NO_BLUETOOTH: _NO_ADAPTER,
    Reason.NO_BLE_CENTRAL_ROLE: "The Bluetooth adapter lacks Low Energy. Use one of Bluetooth 4.2 or later.",
    Reason.POWERED_OFF: "Bluetooth is switched off. Switch it on, and leave flight mode.",
    Reason.DENIED_BY_USER: _DENIED,
    Reason.DENIED_BY_SYSTEM: _DENIED,
    Reason.DENIED_BY_UNKNOWN: _DENIED,
}
_ATT_NEEDS_PAIRING = (0x05, 0x0F)  # insufficient authentication, insufficient encryption


@asynccontextmanager
async def bluetooth_call(timeout_s: float = CALL_TIMEOUT_S) -> AsyncIterator[None]:
    """Calls into bleak fail only with LinkError. The timeout is in real seconds, for a daemon that hangs."""
    try:
        async with asyncio.timeout(timeout_s):
            yield
    except Exception as error:  # each system's backend has errors of its own, and none may end a gateway
        raise LinkError(explain(error)) from error


def explain(error: BaseException) -> str:
    if isinstance(error, LinkError):
        return str(error)
    if isinstance(error, BleakBluetoothNotAvailableError):
        return _BY_REASON.get(error.reason, f"Bluetooth is not available. Switch it off and on. {_DEMO}")
    if isinstance(error, BleakGATTProtocolError) and error.code in _ATT_NEEDS_PAIRING:
        return "The sensor wants to be paired. Pair it in the system's Bluetooth settings, then try again."
    name = error.dbus_error if isinstance(error, BleakDBusError) else ""
    if isinstance(error, PermissionError) or name.endswith(("AccessDenied", "NotAuthorized")):
        return _DENIED
    if isinstance(error, FileNotFoundError | ConnectionRefusedError) or name.endswith(
        ("ServiceUnknown", "NameHasNoOwner", "NoSuchUnit")
    ):
        return _NO_SERVICE
    cause = "no answer in time" if isinstance(error, TimeoutError) else str(error) or type(error).__name__
    return f"Bluetooth failed ({cause}). Bring the sensor closer, or switch Bluetooth off and on."
