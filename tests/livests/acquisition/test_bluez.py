"""livests as its own process, through bleak's Linux backend, against a fake BlueZ on a private D-Bus.

D-Bus takes real time, so these wait for conditions on the real clock.
"""

import asyncio
import json
import math
import shutil
import signal
import sys
from contextlib import asynccontextmanager
from pathlib import Path

import numpy as np
import pytest

from livests.acquisition.timing import SystemClock
from livests.entries import LinkChange
from livests.recording.reader import Recording
from livests.recording.samples import read_samples
from livests.samples import joined
from simulators.motion import Dial
from simulators.sensors.registry import VIRTUAL_SENSORS

if sys.platform != "linux" or not shutil.which("dbus-daemon"):
    pytest.skip("needs Linux and dbus-daemon", allow_module_level=True)

from simulators.bluez import FakeBlueZ, private_bus

PATIENCE_S = 90


@pytest.fixture
async def bus(monkeypatch):
    async with private_bus() as address:
        monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", address)
        yield address


@asynccontextmanager
async def python(*arguments):
    pipe, root = asyncio.subprocess.PIPE, Path(__file__).parents[3]
    process = await asyncio.create_subprocess_exec(
        sys.executable, "-m", *map(str, arguments), stdout=pipe, stderr=pipe, cwd=root
    )
    try:
        async with asyncio.timeout(PATIENCE_S):
            yield process
    finally:
        if process.returncode is None:
            process.kill()
        await process.communicate()


async def finished(*arguments):
    async with python(*arguments) as process:
        out, error = await process.communicate()
    return process.returncode, out.decode(), error.decode()


async def says(process, words):
    said = []
    while line := (await process.stderr.readline()).decode():
        if words in line:
            return
        said.append(line)
    pytest.fail(f"it ended without saying {words!r}: {said}")


async def test_scan(bus):
    clock = SystemClock()
    async with FakeBlueZ(bus, [kind(Dial(), clock) for kind in VIRTUAL_SENSORS.values()], clock):
        status, out, _ = await finished("livests", "scan", "--seconds", "1", "--json")
    assert status == 0
    assert [json.loads(line)["family"] for line in out.splitlines()] == list(VIRTUAL_SENSORS)


async def test_no_service_and_no_power_are_told_apart(bus):
    status, _, error = await finished("livests", "doctor")
    assert (status, "service is not running" in error) == (1, True)
    async with FakeBlueZ(bus, [], SystemClock(), powered=False):
        status, _, error = await finished("livests", "doctor")
    assert (status, "switched off" in error) == (1, True)


async def test_stream_drop_daemon_restart_and_sigterm(bus, tmp_path):
    clock, out = SystemClock(), tmp_path / "a.livests"
    sensor = VIRTUAL_SENSORS["polar-h10"](Dial(), clock)
    options = ("--sensor", sensor.address, "--placement", "thigh", "--out", out)
    async with FakeBlueZ(bus, [sensor], clock) as first, python("livests", "record", *options) as process:
        await says(process, "Recording")
        sensor.drop(outage_s=math.inf)
        await says(process, "ALARM")
        sensor.drop(outage_s=0.0)  # back in range
        await says(process, "All is well")
        await first.die()
        await says(process, "ALARM")
        async with FakeBlueZ(bus, [sensor], clock):
            await says(process, "All is well")
            assert sensor.is_streaming
            process.send_signal(signal.SIGTERM)
            assert await process.wait() == 0
            assert (sensor.is_streaming, sensor.is_connected) == (False, False)
    with Recording(out) as recording:
        changes = [entry for entry in recording.entries() if isinstance(entry, LinkChange)]
    assert sum(change.state == "streaming" for change in changes) >= 3
    for cause in ("broke", "silent"):
        assert any(cause in change.detail for change in changes)
    samples = joined(list(read_samples(out)))
    np.testing.assert_allclose(np.linalg.norm(samples.acc_ms2, axis=1), 9.81, atol=0.02)


async def test_reconnections_leak_nothing():
    status, out, error = await finished("benchmarks.link_reconnect", "--count", "10")
    assert status == 0, out + error
