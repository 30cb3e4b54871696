"""Each family's handshake, against its virtual sensor."""

import json
from dataclasses import asdict

import numpy as np
import pytest

from benchmarks.link_rig import Rig
from firmware_protocols import witmotion
from firmware_protocols.registry import FAMILIES
from firmware_protocols.types import G_MS2, Request, StreamInfo
from livests.acquisition.errors import LinkError
from livests.entries import Packet
from simulators.faults import Faults
from simulators.motion import Dial
from simulators.sensors.metawear import VirtualMetaMotionR
from simulators.sensors.polar import VirtualOH1

RATES_HZ = {
    "movesense": (13, 26, 52, 104, 208, 416),
    "polar-h10": (25, 50, 100, 200),
    "polar-verity": (26, 52, 104, 208, 416),
    "movella-dot": (10, 12, 15, 20, 30, 60),
    "witmotion": (10, 20, 50, 100, 200),
    "metawear": (25, 50, 100, 200, 400),
}


async def streamed(rig):
    """Stream a while, and check the samples and the stop. Returns the settings."""
    async with rig:
        await rig.clock.rush(1.0 + 3 * rig.health.info.frame_interval_s)
    samples, info = rig.samples, rig.health.info
    # The first frame can only be spaced at the nominal rate.
    assert np.abs(rig.errors_s()).max() < 0.03 + 0.02 * info.frame_interval_s
    np.testing.assert_allclose(np.linalg.norm(samples.acc_ms2, axis=1), G_MS2, rtol=0.002)
    assert 1 / np.median(np.diff(samples.time_s)) == pytest.approx(info.rate_hz, rel=0.05)
    if info.gyr_range_dps is None:
        assert samples.gyr_dps is None
    else:
        early = samples[len(samples) // 4 : len(samples) // 2]  # separate streams begin and end apart
        np.testing.assert_allclose(early.gyr_dps, Dial().sample(early.time_s - 0.015)[1], atol=4)
    assert (rig.health.lost, rig.health.malformed, len(rig.changes("lost"))) == (0, 0, 0)
    assert (rig.sensor.is_streaming, rig.sensor.is_connected) == (False, False)
    return info


@pytest.mark.parametrize("gyroscope", [True, False])
@pytest.mark.parametrize("family", [*FAMILIES, VirtualOH1, VirtualMetaMotionR])
async def test_starts_streams_and_stops_without_a_wrong_command(family, gyroscope):
    rig = Rig(family, request=Request(gyroscope=gyroscope))
    info = await streamed(rig)
    assert not rig.sensor.refused
    assert (info.gyr_range_dps is not None) == (gyroscope and family not in ("polar-h10", VirtualOH1))
    assert rig.health.battery_percent == pytest.approx(rig.sensor.battery_percent, abs=1)
    assert info.identity["firmware"].replace(".", "").isdigit()
    assert StreamInfo(**json.loads(json.dumps(asdict(info)))) == info


@pytest.mark.parametrize(
    ("family", "rate_hz"), [(f, rate) for f, rates in RATES_HZ.items() for rate in rates]
)
async def test_every_rate(family, rate_hz):
    assert (await streamed(Rig(family, request=Request(rate_hz)))).rate_hz == rate_hz


@pytest.mark.parametrize("family", ["polar-verity", "metawear", VirtualMetaMotionR])
@pytest.mark.parametrize("ranges", [(2, 250), (4, 500), (16, 2000)])
async def test_ranges(family, ranges):
    info = await streamed(Rig(family, request=Request(None, *ranges)))
    assert (info.acc_range_g, info.gyr_range_dps) == ranges


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("asked", [Request(77), Request(acc_range_g=3), Request(gyr_range_dps=300)])
async def test_a_setting_that_it_lacks_is_refused_with_the_choices(family, asked):
    rig = Rig(family, request=asked)
    with pytest.raises(LinkError, match=r"Choose from \d|Leave out --gyr-range"):
        await streamed(rig)
    assert (rig.sensor.is_streaming, rig.sensor.is_connected) == (False, False)


@pytest.mark.parametrize("family", sorted(set(FAMILIES) - {"metawear"}))
@pytest.mark.parametrize("mtu", [23, 27])
async def test_a_small_mtu_is_named(family, mtu):
    rig = Rig(family, Faults(mtu=mtu))
    with pytest.raises(LinkError, match="MTU"):
        await streamed(rig)
    assert not rig.items
    assert not rig.sensor.is_streaming


@pytest.mark.parametrize(
    ("family", "rate_hz", "mtu"), [("movesense", 104, 105), ("witmotion", 100, 43), ("witmotion", 100, 63)]
)
async def test_so_is_one_that_leaves_whole_samples(family, rate_hz, mtu):
    with pytest.raises(LinkError, match="MTU"):
        await streamed(Rig(family, Faults(mtu=mtu), Request(rate_hz)))


async def test_a_metamotion_needs_only_the_least_mtu():
    assert (await streamed(Rig("metawear", Faults(mtu=23)))).rate_hz == 100


@pytest.mark.parametrize("family", FAMILIES)
async def test_a_missing_service_is_explained(family):
    rig = Rig(family)
    rig.sensor.services = {}
    with pytest.raises(LinkError) as raised:
        await streamed(rig)
    assert str(raised.value) == FAMILIES[family].without_service


@pytest.mark.parametrize(
    ("family", "state", "remedy"),
    [
        ("movesense", "out_of_requests", "battery out"),
        ("polar-verity", "in_charger", "charger"),
        ("movella-dot", "synchronised", "synchronisation"),
    ],
)
async def test_a_refusal_is_explained(family, state, remedy):
    rig = Rig(family, request=Request(30 if family == "movella-dot" else None))
    setattr(rig.sensor, state, True)
    with pytest.raises(LinkError, match=remedy):
        await streamed(rig)


async def test_the_movesense_sample_firmware_streams_and_gets_no_hello():
    rig = Rig("movesense")
    rig.sensor.sample_app = True
    assert (await streamed(rig)).rate_hz == 52
    assert all(e.data[0] != 0 for e in rig.entries if isinstance(e, Packet) and e.via == "write")
    rig.request = Request(104)
    with pytest.raises(LinkError, match=r"Choose from 13, 26, 52\."):
        await streamed(rig)


async def test_a_verity_runs_at_its_fastest_and_leaves_sdk_mode():
    rig = Rig("polar-verity")
    assert (await streamed(rig)).rate_hz == 416
    assert not rig.sensor.sdk_mode


async def test_an_early_verity_is_slow_and_says_so():
    rig = Rig("polar-verity")
    rig.sensor.use_early_firmware()
    assert (await streamed(rig)).frame_interval_s == 2.5
    assert rig.health.delay_s > 0.7


async def test_an_early_metamotion_sends_single_samples():
    rig = Rig(VirtualMetaMotionR)
    rig.sensor.use_early_firmware()
    assert (await streamed(rig)).decoding["samples"] == 1


async def test_a_metamotion_left_streaming_by_another_app_is_reset():
    rig = Rig("metawear", request=Request(gyroscope=False))
    for module, config in ((3, "ab 00"), (0x13, "2b 04")):
        for command in (f"03 {config}", "04 01", "02 01 00", "01 01"):
            rig.sensor.write("", bytes([module]) + bytes.fromhex(command))
    assert rig.sensor.is_streaming
    assert (await streamed(rig)).rate_hz == 100


async def test_a_witmotion_left_sending_displacement_is_reset():
    rig = Rig("witmotion")
    rig.sensor.registers[witmotion.OUTPUT] = 1
    assert (await streamed(rig)).rate_hz == 100


async def test_a_witmotion_whose_200_hz_is_the_datasheets():
    rig = Rig("witmotion", request=Request(200))
    rig.sensor.rates[0x0A] = rig.sensor.rates.pop(0x0B)
    assert (await streamed(rig)).rate_hz == 200


async def test_a_witmotion_that_runs_at_half_the_rate_is_refused():
    rig = Rig("witmotion", request=Request(200))
    del rig.sensor.rates[0x0B]
    with pytest.raises(LinkError, match=r"sends \d+ samples a second, not 200"):
        await streamed(rig)
