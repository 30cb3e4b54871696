"""The virtual clock, the radio's faults and a file as motion."""

import asyncio

import numpy as np
import pytest

from livests.acquisition.timing import sleep
from simulators.clock import VirtualClock
from simulators.faults import PROFILES, RADIO_DELAY_S, Air
from simulators.motion import RecordedMotion


def arrivals_s(profile, seed, sent_s):
    air = Air(PROFILES[profile], seed)
    return np.array([air.arrival_s(each) for each in sent_s])


def test_jitter_delays_but_keeps_the_order_and_repeats():
    sent_s = np.arange(0, 100, 0.01)
    arrived_s = arrivals_s("jitter", 1, sent_s)
    assert (np.diff(arrived_s) >= 0).all()
    assert (arrived_s - sent_s).min() == pytest.approx(RADIO_DELAY_S)
    assert 0.2 < (arrived_s - sent_s).max() < 0.3
    assert (
        arrived_s.tolist()
        == arrivals_s("jitter", 1, sent_s).tolist()
        != arrivals_s("jitter", 2, sent_s).tolist()
    )


@pytest.mark.parametrize("interval_s", [0.1, 2.5])
def test_stalls_do_not_depend_on_how_often_packets_are_sent(interval_s):
    sent_s = np.arange(4000) * interval_s
    assert np.mean(arrivals_s("jitter", 0, sent_s) - sent_s > 0.05) == pytest.approx(0.05, abs=0.02)


def test_lossy_loses_three_in_a_hundred():
    air = Air(PROFILES["lossy"], 0)
    assert np.mean([air.loses_packet() for _ in range(20_000)]) == pytest.approx(0.03, abs=0.004)


async def test_timers_fire_in_order_unless_cancelled():
    clock, fired = VirtualClock(), []
    timers = [clock.call_later(delay_s, lambda: fired.append(clock.now_s())) for delay_s in (3, 1, 2, 9)]
    timers[2].cancel()
    await clock.run(sleep(clock, 5))
    assert fired == [1, 3]


async def test_a_timer_that_fails_ends_the_run():
    clock = VirtualClock()
    clock.call_later(1, lambda: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        await clock.run(asyncio.Event().wait())


async def test_hurrying_skips_the_pace():
    clock = VirtualClock(speed=1)
    clock.hurry(until_s=86_400)
    async with asyncio.timeout(60):
        await clock.run(sleep(clock, 86_399))
    assert clock.now_s() == 86_399


def test_a_file_is_interpolated_but_not_across_its_gaps():
    times = [np.array([0.0, 0.1]), np.array([0.2, 1.0, 1.1])]
    motion = RecordedMotion((t, np.outer(t, [1, 2, 3]), np.outer(t, [4, 5, 6])) for t in times)
    acc_ms2, gyr_dps = motion.sample(np.array([0.15, 0.5, 1.05, 2.0]))
    np.testing.assert_allclose(acc_ms2[:, 0], [0.15, np.nan, 1.05, 1.1])
    np.testing.assert_allclose(gyr_dps[:, 2], 6 * acc_ms2[:, 0])
    assert (motion.ends_by(1.0), motion.ends_by(1.1)) == (False, True)
