"""Packets in; samples, gaps and presses out."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks import link_drift
from benchmarks.link_rig import Rig
from firmware_protocols.registry import FAMILIES
from firmware_protocols.types import Request
from livests.acquisition.stream import Gap, SensorStream
from livests.entries import LinkChange, Packet
from livests.errors import InputError
from livests.samples import Samples, joined
from simulators.faults import PROFILES, RADIO_DELAY_S
from simulators.motion import Dial

STAMPED = ["movesense", "polar-h10", "polar-verity", "movella-dot"]


async def recorded(family, duration_s, faults="none", seed=0):
    async with Rig(family, PROFILES[faults], seed=seed) as rig:
        await rig.clock.advance(duration_s)
    return rig


def fed(entries):
    stream = SensorStream()
    items = [item for entry in entries for item in stream.feed(entry)]
    samples = joined([item for item in items if isinstance(item, Samples)])
    return samples, [item for item in items if isinstance(item, Gap)], stream.health


@pytest.mark.parametrize(
    ("family", "drift_ppm"), [*((f, 200) for f in FAMILIES), ("polar-h10", -200), ("witmotion", -200)]
)
async def test_drift_leaves_markers_with_their_samples(family, drift_ppm):
    """Four minutes at 200 ppm are 48 ms. benchmarks/link_drift.py runs the whole day."""
    worst_s = await link_drift.errors_s(family, 240, drift_ppm, link_drift.RATES_HZ[family])
    assert max(worst_s) < link_drift.LIMIT_S


@pytest.mark.parametrize("family", FAMILIES)
async def test_over_a_failing_link_times_stay_right_and_every_hole_is_a_gap(family):
    rig = await recorded(family, 20, "dropouts", seed=1)
    samples = rig.samples
    assert rig.changes("lost")
    assert np.abs(rig.errors_s()).max() < (0.04 if family in STAMPED else 0.2)
    true_s = samples.time_s - rig.errors_s()
    holes = np.flatnonzero(np.diff(true_s) > (1.9 / rig.health.rate_hz if family in STAMPED else 0.2))
    assert len(holes)
    assert {Gap(samples.time_s[i], samples.time_s[i + 1]) for i in holes} <= set(rig.gaps)
    assert rig.health.sees_every_loss == (family in STAMPED)


@pytest.mark.parametrize("family", FAMILIES)
async def test_jitter_alone_makes_no_gap(family):
    rig = await recorded(family, 8, "jitter", seed=3)
    assert [gap for gap in rig.gaps if gap.end_s < rig.samples.time_s[-1]] == []
    assert rig.health.lost == 0


async def test_loss_is_counted():
    rig = await recorded("movella-dot", 20, "lossy")
    sent = (rig.samples.time_s[-1] - rig.samples.time_s[0]) * 60 + 1
    assert rig.health.lost == round(sent) - len(rig.samples) > 20
    assert 0.01 < rig.health.recent_loss < 0.06


@pytest.mark.parametrize(("family", "wrap_s"), [("movesense", 2**32 / 1e3), ("movella-dot", 2**32 / 1e6)])
async def test_a_clock_that_wraps(family, wrap_s):
    rig = Rig(family)
    rig.sensor.set_uptime(wrap_s - 2)
    async with rig:
        await rig.clock.rush(4)
    assert np.abs(rig.errors_s()).max() < 0.005
    assert not rig.gaps


@pytest.mark.parametrize("family", FAMILIES)
async def test_a_sensor_that_reboots(family):
    async with Rig(family) as rig:
        await rig.clock.rush(2)
        rig.sensor.reboot(outage_s=1.0)
        await rig.until("lost")
        await rig.until("streaming")
        await rig.clock.rush(2)
    assert np.abs(rig.errors_s()).max() < 0.03
    assert max(gap.duration_s for gap in rig.gaps) > 1.0
    assert rig.clock.now_s() - rig.samples.time_s[-1] < 0.5


async def test_an_outage_longer_than_the_dots_wrap():
    async with Rig("movella-dot", PROFILES["jitter"], Request(10)) as rig:
        await rig.clock.rush(2)
        rig.sensor.stop_streams()
        rig.sensor.drop(outage_s=5000)
        await rig.clock.rush(5020)
    assert np.abs(rig.errors_s()).max() < 0.03
    assert [round(gap.duration_s, -2) for gap in rig.gaps] == [5000]


@pytest.mark.parametrize("family", FAMILIES)
async def test_a_malformed_packet_is_counted_and_skipped(family):
    entries = (await recorded(family, 2)).entries
    index, packet = [(i, e) for i, e in enumerate(entries) if isinstance(e, Packet) and len(e.data) >= 20][-5]
    samples, _, health = fed([*entries[:index], replace(packet, data=packet.data[:1]), *entries[index:]])
    assert health.malformed == 1
    np.testing.assert_array_equal(samples.time_s, fed(entries)[0].time_s)


@pytest.mark.parametrize(("family", "header"), [("metawear", b"\x13"), ("polar-verity", b"\x05")])
async def test_a_gyroscopes_own_loss_is_a_gap_with_no_made_up_values(family, header):
    entries = (await recorded(family, 6)).entries
    kept = [e for e in entries if not (isinstance(e, Packet) and 2 < e.at_s < 4 and e.data[:1] == header)]
    samples, gaps, health = fed(kept)
    assert health.lost == 0
    assert (gaps[0].start_s, gaps[0].end_s) == pytest.approx((2, 4), abs=0.35)
    known = ~np.isnan(samples.gyr_dps[:, 0])
    assert not known[(samples.time_s >= gaps[0].start_s) & (samples.time_s < gaps[0].end_s)].any()
    assert np.abs(Dial.error_s(samples.time_s - RADIO_DELAY_S, samples.gyr_dps)[known]).max() < 0.06


async def test_a_stall_of_the_host_loses_no_gyroscope():
    entries = (await recorded("metawear", 8)).entries
    samples, gaps, _ = fed(replace(e, at_s=5.0) if 2 < e.at_s < 5 else e for e in entries)
    assert not gaps
    assert np.isfinite(samples.gyr_dps).all()


@pytest.mark.parametrize(("family", "within_s"), [("movella-dot", 0.02), ("metawear", 0.05)])
async def test_a_press_lies_where_the_button_went_down(family, within_s):
    rig = Rig(family, PROFILES["jitter"])
    rig.sensor.set_uptime(2**32 / 1e6 - 3.5)  # the DOT's samples wrap between press and report
    async with rig:
        await rig.clock.advance(3 - rig.clock.now_s())
        rig.sensor.press_button()
        await rig.clock.advance(2)
    assert [press.time_s for press in rig.presses] == [pytest.approx(3 + RADIO_DELAY_S, abs=within_s)]


async def test_a_family_from_a_later_version_is_explained():
    info = replace((await recorded("movesense", 0)).health.info, family="future")
    with pytest.raises(InputError, match="Upgrade livests"):
        SensorStream().feed(LinkChange(0.0, 0, "streaming", stream=info))
