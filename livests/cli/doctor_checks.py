"""What `livests doctor` checks of the computer itself."""

import asyncio
import platform
import re
import shutil
import sys
from datetime import datetime
from importlib.metadata import version

from livests._version import __version__
from livests.acquisition.errors import LinkError
from livests.acquisition.radio import Radio
from livests.acquisition.signal_check import Finding
from livests.errors import InputError
from livests.recording.files import check_new
from livests.settings import new_recording_path

_OLDEST_BLUEZ = (5, 55)  # bleak refuses older ones
_ASK_BLUEZ_S = 3.0
_LOW_SPACE_MB = 200  # several hours of recording
_SCAN_S = 3.0


async def versions() -> list[Finding]:
    programs = f"livests {__version__}, Python {platform.python_version()}, bleak {version('bleak')}"
    found = [Finding("Versions", programs, True, ""), Finding("System", platform.platform(), True, "")]
    return [*found, await _bluez()] if sys.platform == "linux" else found


async def _bluez() -> Finding:
    """An unknown version is no fault: a container can use its host's BlueZ without having the tools."""
    match = re.search(rb"(\d+)\.(\d+)", await _output_of("bluetoothctl", "--version"))
    if match is None:
        return Finding("BlueZ", "version unknown", True, "")
    advice = "Upgrade BlueZ to {}.{} or later.".format(*_OLDEST_BLUEZ)
    return Finding("BlueZ", match[0].decode(), (int(match[1]), int(match[2])) >= _OLDEST_BLUEZ, advice)


async def _output_of(*command: str) -> bytes:
    quiet = asyncio.subprocess.DEVNULL
    try:
        process = await asyncio.create_subprocess_exec(
            *command, stdin=quiet, stdout=asyncio.subprocess.PIPE, stderr=quiet
        )
    except OSError:
        return b""
    try:
        return (await asyncio.wait_for(process.communicate(), _ASK_BLUEZ_S))[0]
    except TimeoutError:
        process.kill()
        await process.wait()
        return b""


def storage() -> Finding:
    path = new_recording_path("", datetime.now())
    try:
        check_new(path)
    except InputError as error:
        return Finding("Storage", f"{path.parent} cannot be written", False, str(error))
    free_mb = shutil.disk_usage(path.parent).free // 10**6
    return Finding(
        "Storage", f"{free_mb:,} MB free in {path.parent}", free_mb >= _LOW_SPACE_MB, "Free some space."
    )


async def bluetooth(radio: Radio, *, simulated: bool) -> list[Finding]:
    """Only a scan proves adapter and permission together, on every system."""
    if simulated:
        return [Finding("Bluetooth", "simulated, so the adapter was not checked", True, "")]
    try:
        sensors = await radio.scan(_SCAN_S)
    except LinkError as error:
        return [Finding("Bluetooth", "cannot scan", False, str(error))]
    listed = ", ".join(f"{found.name} ({found.rssi_dbm} dBm)" for found in sensors)
    return [
        Finding("Bluetooth", "the adapter is on, and may be used", True, ""),
        Finding("In range", listed or "no supported sensor", True, ""),
    ]
