"""Frames and arrival times in, sample times out."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmware_protocols.types import Frame, Stamp
from livests.acquisition.sample_clock import SampleClock

RATE_HZ, SIZE = 100, 4
FRAME_S = SIZE / RATE_HZ


def frame(number, stamped, rate_hz=RATE_HZ, ticks_ahead=0):
    """Its x values are the true times of its samples."""
    true_s = (number * SIZE + np.arange(SIZE)) / rate_hz
    stamp = Stamp((round(true_s[0] * 1e6) + ticks_ahead) % 2**32, 10**6, 2**32) if stamped else None
    return Frame(np.column_stack([true_s] * 3), stamp=stamp)


def timed(frames, arrival_s=lambda sent_s: sent_s):
    """The time given to each sample, its true time, and the samples reported lost."""
    clock, placed = SampleClock(RATE_HZ), []
    for each in frames:
        placed += clock.add(each, arrival_s(each.acc_ms2[-1, 0]))
    placed += clock.interrupt()
    time_s = np.concatenate([block.time_s for block in placed])
    assert (np.diff(time_s) > 0).all()
    return time_s, np.concatenate([b.frame.acc_ms2[:, 0] for b in placed]), sum(b.lost for b in placed)


both_kinds = pytest.mark.parametrize("stamped", [True, False], ids=["stamped", "counted"])


@both_kinds
@pytest.mark.parametrize("rate_hz", [96.5, 104])
def test_follows_a_rate_that_is_not_the_nominal(stamped, rate_hz):
    time_s, true_s, lost = timed(frame(n, stamped, rate_hz) for n in range(1000))
    assert np.abs(time_s - true_s).max() < (0.005 if stamped else 0.06)
    assert np.abs(time_s - true_s)[-500:].max() < 0.005
    assert lost == 0


@both_kinds
@pytest.mark.parametrize("stall_s", [0.2, 0.45, 3.0])
def test_a_stall_and_its_burst_change_no_time(stamped, stall_s):
    frames = (frame(n, stamped) for n in range(300))
    time_s, true_s, lost = timed(frames, lambda sent_s: max(sent_s, 4 + stall_s) if sent_s > 4 else sent_s)
    assert np.abs(time_s - true_s).max() < 0.01
    assert (len(time_s), lost) == (1200, 0)


@both_kinds
@pytest.mark.parametrize("from_s", [0.0, 4.0], ids=["at the start", "later"])
def test_nor_does_a_backlog_that_clears_slowly(stamped, from_s):
    def arrival_s(sent_s):  # two seconds of silence, then frames at twice their pace
        return sent_s if sent_s < from_s else max(sent_s, from_s + 2 + (sent_s - from_s) / 2)

    time_s, true_s, lost = timed((frame(n, stamped) for n in range(400)), arrival_s)
    assert np.abs(time_s - true_s).max() < 0.03
    assert (len(time_s), lost) == (1600, 0)


def test_a_growing_backlog_does_not_slow_a_stamped_clock():
    frames = (frame(n, True) for n in range(1500))
    time_s, true_s, _ = timed(frames, lambda sent_s: sent_s + max(sent_s - 5, 0) / 2)
    assert np.abs(time_s - true_s).max() < 0.06


@both_kinds
def test_times_that_prove_wrong_are_followed_by_a_gap_that_invalidates(stamped):
    """The first three seconds come a steady second late, which nothing shows until that ends."""
    frames = (frame(n, stamped) for n in range(300))
    time_s, true_s, _ = timed(frames, lambda sent_s: sent_s + 1 if sent_s < 3 else max(sent_s, 4))
    wrong = np.abs(time_s - true_s) > 0.1
    assert np.diff(time_s)[np.flatnonzero(wrong)[-1]] > 0.4
    assert not wrong[-600:].any()


@pytest.mark.parametrize("missing", [1, 2, 50])
def test_stamps_show_every_loss(missing):
    time_s, true_s, lost = timed(frame(n, True) for n in range(300) if not 100 <= n < 100 + missing)
    assert np.abs(time_s - true_s).max() < 0.001
    assert lost == missing * SIZE


@pytest.mark.parametrize("missing", [5, 7, 50])
def test_without_stamps_a_long_loss_is_a_gap_in_its_place(missing):
    time_s, true_s, lost = timed(frame(n, False) for n in range(300) if not 100 <= n < 100 + missing)
    assert np.abs(time_s - true_s).max() < 0.005
    assert lost == missing * SIZE


@pytest.mark.parametrize(("share", "limit_s"), [(0.03, 0.15), (0.2, 0.4), (0.5, 0.6)])
def test_without_stamps_scattered_losses_do_not_add_up(share, limit_s):
    kept = np.random.default_rng(1).random(1500) > share
    time_s, true_s, _ = timed(frame(n, False) for n in np.flatnonzero(kept))
    assert np.abs(time_s - true_s).max() < limit_s


def test_a_wrap_is_no_jump():
    time_s, true_s, lost = timed(frame(n, True, ticks_ahead=2**32 - 3_000_000) for n in range(200))
    assert np.abs(time_s - true_s).max() < 0.001
    assert lost == 0


@pytest.mark.parametrize("jump_s", [-100.0, -2.0, 0.5, 100.0])
@pytest.mark.parametrize("lasts", [1, 1000], ids=["one wild stamp", "for good"])
def test_a_clock_that_jumps(jump_s, lasts):
    ahead = [round(jump_s * 1e6) * (100 <= n < 100 + lasts) for n in range(300)]
    time_s, true_s, _ = timed(frame(n, True, ticks_ahead=ahead[n]) for n in range(300))
    assert np.abs(time_s - true_s).max() < 0.005
    assert len(time_s) >= 1200 - SIZE


def test_a_frame_sent_twice_counts_once():
    time_s, _, lost = timed(frame(n, True) for n in [*range(50), *range(49, 100)])
    assert (len(time_s), lost) == (400, 0)


def test_a_press_is_placed_by_its_stamp_only_if_that_is_plausible():
    clock = SampleClock(RATE_HZ)
    assert clock.moment_s(Stamp(2500, 1000), 0.1) == 0.1
    for n in range(100):
        clock.add(frame(n, True), (n + 1) * FRAME_S - 0.01)
    assert clock.moment_s(Stamp(2500, 1000), 4.0) == pytest.approx(2.5)
    assert clock.moment_s(Stamp(90_000, 1000), 4.0) == 4.0


arrivals = st.tuples(
    st.booleans(),
    st.integers(1, 130),
    st.integers(-500, 3000) | st.integers(-(2**40), 2**40),
    st.floats(0, 3) | st.just(0.0),
)


@given(
    st.lists(arrivals, max_size=30), st.sampled_from(["first", "last", None]), st.sampled_from([2**32, None])
)
def test_times_rise_strictly_whatever_arrives(sequence, stamped, wrap_ticks):
    clock, placed, ticks, at_s = SampleClock(RATE_HZ), [], 0, 0.0
    for is_acc, size, step, wait_s in sequence:
        ticks, at_s, values = ticks + step, at_s + wait_s, np.zeros((size, 3))
        stamp = Stamp(ticks, 1000, wrap_ticks) if stamped else None
        placed += clock.add(
            Frame(*((values, None) if is_acc else (None, values)), stamp, stamped or "first"), at_s
        )
    placed += clock.interrupt()
    for stream in (True, False):
        own = [block for block in placed if block.frame.has_acceleration == stream]
        assert all(len(block.frame) == len(block.time_s) for block in own)
        assert (np.diff(np.concatenate([[-np.inf], *(block.time_s for block in own)])) > 0).all()
