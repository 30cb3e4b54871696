import numpy as np
import pytest

from livests.detection.checks import Rails
from livests.detection.frames import GAP, NAN, SATURATED, fault_names
from livests.detection.resampler import Resampler

FIELDS = ("time_s", "known_s", "acc_ms2", "gyr_dps", "faults")


def resample(time_s, acc, gyr=None, block=10_000, rails=(None, None)):
    resampler = Resampler(25, Rails(*rails))
    blocks = (slice(at, at + block) for at in range(0, len(time_s), block))
    return [f for b in blocks for f in resampler.push(time_s[b], acc[b], None if gyr is None else gyr[b])]


def joined(frames, field):
    return np.concatenate([getattr(piece, field) for piece in frames])


def noise(count, seed=0):
    return np.random.default_rng(seed).normal(size=(count, 3))


@pytest.mark.parametrize("rate_hz", [10, 12.5, 104, 400])
def test_a_ramp_keeps_its_timing_at_any_rate(rate_hz):
    time_s = 7 + np.random.default_rng(0).uniform(0.8, 1.2, 300).cumsum() / rate_hz
    (frames,) = resample(time_s, np.outer(time_s, [0.1, -0.2, 0]))
    np.testing.assert_allclose(frames.acc_ms2, np.outer(frames.time_s, [0.1, -0.2, 0]), atol=1e-9)
    assert np.isnan(frames.gyr_dps).all()
    assert not frames.faults.any()


def test_vibration_does_not_alias_to_slow_movement():
    time_s = np.arange(4000) / 400
    (frames,) = resample(time_s, np.outer(np.sin(2 * np.pi * 50.5 * time_s), [1, 1, 1]))
    assert np.abs(frames.acc_ms2).max() < 0.02


def test_a_frame_is_known_at_the_first_sample_that_ends_it():
    time_s = np.arange(100) / 33
    (frames,) = resample(time_s, noise(100))
    late_s = frames.known_s - (frames.time_s + 0.02)
    assert np.isin(frames.known_s, time_s).all()
    assert late_s.min() > -1e-9
    assert late_s.max() < 1 / 33 + 1e-9


@pytest.mark.parametrize("rate_hz", [12.5, 50, 208])
@pytest.mark.parametrize("block", [1, 7])
def test_blocks_do_not_change_a_single_bit(rate_hz, block):
    time_s = np.arange(700) / rate_hz
    time_s[100:] += 0.2
    time_s[500:] += 3600
    acc, gyr = noise(700), noise(700, 1)
    acc[50:53], acc[400:404, 0], gyr[200:300], gyr[600, 1] = np.nan, 30, np.nan, np.inf
    whole, pieces = resample(time_s, acc, gyr), resample(time_s, acc, gyr, block)
    for field in FIELDS:
        np.testing.assert_array_equal(joined(pieces, field), joined(whole, field))
    assert [f.after_gap_s for f in pieces if f.after_gap_s] == [whole[1].after_gap_s]


@pytest.mark.parametrize(("lost", "fault"), [("packet", GAP), ("nan", NAN), ("absurd", NAN)])
def test_a_short_loss_is_bridged_and_marked(lost, fault):
    time_s, acc = np.arange(300) / 100, np.ones((300, 3))
    missing = (time_s > 1) & (time_s < 1.2)
    acc[missing] = 1e30 if lost == "absurd" else np.nan
    kept = ~missing if lost == "packet" else slice(None)
    (frames,) = resample(time_s[kept], acc[kept])
    np.testing.assert_allclose(frames.acc_ms2, 1)
    marked_s = frames.time_s[frames.faults == fault]
    assert (marked_s.min(), marked_s.max()) == pytest.approx((1.02, 1.2), abs=0.045)


def test_a_long_gap_breaks_the_stream():
    time_s = np.r_[np.arange(100), np.arange(100) + 720_000] / 100
    before, after = resample(time_s, noise(200))
    assert before.after_gap_s == 0
    assert after.after_gap_s == pytest.approx(7199.01)
    assert len(before) + len(after) < 50


def test_a_gyroscope_may_drop_out():
    time_s, gyr = np.arange(300) / 100, np.ones((300, 3))
    gyr[100:200] = np.nan
    (frames,) = resample(time_s, noise(300), gyr)
    blind = np.isnan(frames.gyr_dps).all(axis=1)
    assert blind.sum() / 25 == pytest.approx(1, abs=0.1)
    np.testing.assert_allclose(frames.gyr_dps[~blind], 1)
    assert fault_names(frames.faults) == ("nan",)


@pytest.mark.parametrize(
    ("values", "rails", "saturated"),
    [
        ([19.6], (19.6, None), True),
        ([19.6, 19.6], (None, None), True),
        ([25.0, 26.0], (None, None), False),
        ([25.0, 25.0], (78.5, None), False),
    ],
)
def test_saturation_is_told_from_a_large_value(values, rails, saturated):
    acc = noise(100)
    acc[50 : 50 + len(values), 1] = values
    (frames,) = resample(np.arange(100) / 100, acc, rails=rails)
    assert (frames.faults == SATURATED).any() == saturated
