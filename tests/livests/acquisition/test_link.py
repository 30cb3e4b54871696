"""The link over a radio that fails."""

import asyncio
import math

import numpy as np
import pytest

from benchmarks.link_reconnect import reconnect
from benchmarks.link_rig import Rig
from firmware_protocols.registry import FAMILIES
from firmware_protocols.types import Request
from livests.acquisition.errors import LinkError
from livests.acquisition.link import Link
from livests.cli.simulation import virtual_radio
from livests.entries import Packet
from simulators.clock import VirtualClock
from simulators.motion import Dial
from simulators.sensors.base import GattError
from simulators.sensors.registry import VIRTUAL_SENSORS


def last_heard_s(rig):
    return max(entry.at_s for entry in rig.entries if isinstance(entry, Packet) and entry.via == "notify")


@pytest.mark.parametrize("family", FAMILIES)
async def test_reconnects_after_a_drop_and_leaves_the_sensor_stopped(family):
    async with Rig(family) as rig:
        await rig.clock.advance(1)
        rig.sensor.drop(outage_s=2)
        await rig.until("lost", timeout_s=0.1)
        await rig.until("streaming", timeout_s=5)
        rig.forget()
        await rig.clock.advance(1)
    assert len(rig.samples) > 0.5 * rig.health.rate_hz
    assert not rig.sensor.refused
    assert (rig.health.state, rig.sensor.is_streaming) == ("stopped", False)


@pytest.mark.parametrize(
    ("family", "rate_hz"), [*((family, None) for family in FAMILIES), ("polar-verity", 52)]
)
async def test_silence_is_noticed_within_two_seconds_of_the_frame_interval(family, rate_hz):
    async with Rig(family, request=Request(rate_hz)) as rig:
        await rig.clock.advance(3.3 if rate_hz else 0.7)
        rig.sensor.muted = True
        await rig.until("lost")
        (lost,) = rig.changes("lost")
        assert "silent" in lost.detail
        assert 1.0 < lost.at_s - last_heard_s(rig) - rig.health.info.frame_interval_s < 2.0
        rig.sensor.muted = False
        await rig.until("streaming")


async def test_a_battery_level_is_no_sign_of_life():
    async with Rig("metawear") as rig:
        rig.sensor.stop_streams()
        for _ in range(20):
            rig.sensor.write("", b"\x11\x8c")
            await rig.clock.advance(0.1)
        assert rig.changes("lost")


@pytest.mark.parametrize("stream", ["2", "5"], ids=["acceleration", "gyroscope"])
async def test_one_dead_stream_of_two_is_restarted(stream):
    async with Rig("polar-verity") as rig:
        rig.sensor.stop_streams(stream)
        await rig.until("lost", timeout_s=3)
        await rig.until("streaming")


async def test_packets_that_are_all_unreadable_raise_the_alarm():
    async with Rig("movella-dot") as rig:
        notify = rig.sensor.notify
        rig.sensor.notify = lambda characteristic, data, **how: notify(characteristic, data[:20], **how)
        await rig.until("lost", timeout_s=2)
        assert "cannot be read" in rig.health.detail
        assert rig.health.malformed > 60


async def test_never_gives_up_and_backs_off():
    async with Rig("movesense") as rig:
        rig.sensor.write = refuse
        rig.sensor.drop()
        await rig.clock.advance(600)
        waits_s = np.diff([change.at_s for change in rig.changes("connecting")[1:]])
        assert waits_s[0] < 1
        assert (np.diff(waits_s) > -0.01).all()
        assert 4 < waits_s[-1] < 6
        del rig.sensor.write
        await rig.until("streaming", timeout_s=7)
        await rig.clock.advance(6)
        rig.sensor.drop()
        await rig.until("lost")
        await rig.until("streaming", timeout_s=1)


def refuse(*_):
    raise GattError(0x05)


async def test_an_error_that_bleak_does_not_document_ends_no_link():
    async with Rig("movella-dot") as rig:
        rig.sensor.read = {}.__getitem__
        rig.sensor.drop()
        await rig.clock.advance(3)
        assert "Bluetooth failed" in rig.health.detail
        del rig.sensor.read
        await rig.until("streaming")


async def test_a_first_connection_is_tried_three_times_and_then_explained():
    rig = Rig("polar-h10")
    rig.sensor.write = refuse
    with pytest.raises(LinkError, match="Pair it"):
        await rig.__aenter__()
    assert len(rig.changes("connecting")) == 3


async def test_a_patient_link_waits_for_a_sensor_that_it_never_reached():
    rig, entries = Rig("movesense"), []
    rig.sensor.drop(outage_s=100)
    task = asyncio.create_task(Link(rig.radio, "movesense", Request(), entries.append, patient=True).run())
    await rig.clock.advance(110)
    assert rig.sensor.is_streaming
    task.cancel()
    await rig.clock.run(asyncio.wait([task]))


@pytest.mark.parametrize("family", FAMILIES)
async def test_the_battery_level_is_kept_fresh(family):
    async with Rig(family, request=Request({"polar-verity": 26, "movella-dot": 10}.get(family))) as rig:
        rig.sensor.battery_percent = 20
        await rig.clock.rush(70)
    assert rig.health.battery_percent == 20
    assert not rig.changes("lost")


async def test_a_battery_that_cannot_be_read_costs_no_data():
    async with Rig("polar-h10") as rig:
        rig.sensor.read = refuse
        await rig.clock.rush(70)
    assert not rig.changes("lost")


@pytest.mark.parametrize("family", FAMILIES)
async def test_cancelling_at_any_point_of_the_handshake_leaves_the_sensor_stopped(family):
    for after_s in [*np.arange(0.09, 0.25, 0.01), 0.5, 1.0, 1.5]:
        rig = Rig(family)
        task = asyncio.create_task(Link(rig.radio, rig.sensor.address, Request(), lambda entry: None).run())
        await rig.clock.advance(after_s)
        task.cancel()
        await rig.clock.run(asyncio.wait([task]))
        assert task.cancelled()
        assert (rig.sensor.is_streaming, rig.sensor.is_connected) == (False, False)
        assert not getattr(rig.sensor, "sdk_mode", False)


async def test_cancelling_while_it_is_already_stopping_does_not_cut_that_short():
    async with Rig("polar-verity") as rig:
        rig.sensor.muted = True  # so each stop waits for its reply
        await rig.until("lost")
        assert rig.sensor.is_streaming
    assert (rig.sensor.is_streaming, rig.sensor.sdk_mode) == (False, False)


async def test_reconnections_leak_nothing():
    """benchmarks/link_reconnect.py does a thousand, through bleak's Linux backend."""
    rig = Rig("movella-dot")
    before, after = await rig.clock.run(reconnect(rig.radio, rig.sensor, 150))
    assert not after.leaks_since(before), (before, after)


async def test_a_sensor_that_is_gone_does_not_keep_another_from_reconnecting():
    clock = VirtualClock()
    gone, other = sensors = [VIRTUAL_SENSORS["movesense"](Dial(), clock, seed=seed) for seed in (0, 1)]
    radio = virtual_radio(sensors, clock)
    tasks = [
        asyncio.create_task(Link(radio, s.address, Request(13), lambda entry: None).run()) for s in sensors
    ]
    await clock.advance(2)
    gone.drop(outage_s=math.inf)
    for _ in range(5):
        await clock.advance(6.3)
        assert other.is_streaming
        other.drop()
    for task in tasks:
        task.cancel()
    await clock.run(asyncio.wait(tasks))
