"""Time in every unit and spelling, and with the faults of real clocks."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from livests.errors import InputError
from livests.recording.importers.bursts import from_bursts
from tests.livests.recording.importers import lookalikes as like
from tests.livests.recording.importers.lookalikes import UNIX_S, assert_same, chair_test, read, save, table

pytestmark = pytest.mark.usefixtures("small_blocks")
BEFORE_MIDNIGHT = datetime(2024, 3, 5, 23, 59, 55)


@pytest.fixture
def timed(motion, tmp_path):
    def write(times, name="time", moving=motion):
        return save(tmp_path, {"a.csv": table(f"{name};ax;ay;az", times, moving.acc_g, sep=";")})

    return write


@pytest.mark.parametrize("first_s", [0, UNIX_S])
@pytest.mark.parametrize("per_s", [10**3, 10**6, 10**9])
def test_the_unit_follows_from_the_steps(per_s, first_s, motion, timed):
    assert_same(read(timed(motion.ticks(per_s, first_s * per_s))), motion, gyroscope=False)


def test_days_as_spreadsheets_count_them(motion, timed):
    days = [f"{45_000 + time_s / 86_400:.10f}" for time_s in motion.time_s]
    assert_same(read(timed(days)), motion, gyroscope=False)


@pytest.mark.parametrize(
    "layout",
    [
        "%Y-%m-%dT%H:%M:%S.%fZ",
        "%Y/%m/%d %H:%M:%S.%f +01:00",
        "%d.%m.%Y %H:%M:%S,%f",
        "%d/%m/%y %H:%M:%S.%f",
        "%m/%d/%Y %I:%M:%S.%f %p",
        "%d %b %Y %H:%M:%S.%f",
        "%b %d, %Y %H:%M:%S.%f",
        "%H:%M:%S.%f",
        "%M:%S.%f",
    ],
)
def test_dates_across_midnight(layout, motion, timed):
    assert_same(read(timed(motion.stamps(layout, BEFORE_MIDNIGHT))), motion, gyroscope=False)


def _with_pause(motion, pause_s):
    return replace(motion, time_s=motion.time_s + pause_s * (motion.time_s >= 5))


def test_a_date_in_its_own_column_counts(motion, timed):
    paused = _with_pause(motion, 90_000)
    assert_same(read(timed(paused.stamps("%Y-%m-%d;%H:%M:%S.%f"), "Date;Time")), paused, gyroscope=False)


def test_day_or_month_first_is_asked_when_it_matters(motion, timed):
    paused = _with_pause(motion, 2 * 86_400)
    path = timed(paused.stamps("%d/%m/%Y %H:%M:%S.%f"))
    with pytest.raises(InputError, match="--date-order"):
        read(path)
    assert_same(read(path, date_order="dmy"), paused, gyroscope=False)


@pytest.mark.parametrize("jump_s", [3600, -3600])
def test_a_change_of_the_clocks_is_undone(jump_s, motion, timed):
    notes = []
    path = timed(_with_pause(motion, jump_s).stamps(start=datetime(2024, 3, 31, 1, 59, 55)))
    assert_same(read(path, notes), motion, gyroscope=False)
    assert any("change of the clocks" in note for note in notes)


def test_a_pause_of_an_hour_at_another_time_is_kept(motion, timed):
    paused = _with_pause(motion, 3600)
    assert_same(read(timed(paused.stamps())), paused, gyroscope=False)


@pytest.mark.parametrize("bits", [16, 32])
def test_a_counter_wraps(bits, motion, timed):
    ticks = [str(int(tick) % 2**bits) for tick in motion.ticks(1000, 2**bits - 7000)]
    assert_same(read(timed(ticks)), motion, gyroscope=False)


def test_time_that_restarts_is_refused(motion, timed):
    with pytest.raises(InputError, match="time goes backwards by 8"):
        read(timed(np.arange(len(motion.time_s)) % 401 / 50))


@pytest.mark.parametrize(("rate_hz", "resolution_s"), [(50, 1.0), (12.5, 1.0), (128, 0.1), (128, 0.01)])
def test_rounded_stamps(rate_hz, resolution_s, timed):
    motion = chair_test(rate_hz)
    rounded_s = np.floor((motion.time_s + 0.4) / resolution_s + 1e-9) * resolution_s
    assert_same(read(timed(rounded_s, moving=motion)), motion, gyroscope=False, time_s=1.1 / rate_hz)


@pytest.mark.parametrize("apart_s", [0, 0.0002])
def test_stamps_of_arrival_in_bursts(apart_s, timed):
    motion = chair_test(100)
    rows = np.arange(len(motion.time_s))
    delays_s = np.random.default_rng(1).exponential(0.015, len(rows))
    delays_s[150] = 0.7  # a stall, after which the backlog comes at once
    arrival_s = np.maximum.accumulate((rows // 4 * 4 + 3) / 100 + delays_s[rows // 4]) + rows * apart_s / 50
    samples = read(timed(arrival_s, moving=motion))
    assert_same(samples, motion, gyroscope=False, time_s=0.04)
    np.testing.assert_allclose(like.rises(samples), like.rises(motion, gyroscope=False), atol=0.06)


@pytest.mark.parametrize("filler", ["", "same"])
def test_a_lost_packet_leaves_its_gap(filler, timed):
    whole = chair_test(100)
    kept = np.arange(len(whole.time_s) // 8 * 8)
    kept = kept[(kept < 400) | (kept >= 480)]
    motion = like.Motion(whole.time_s[kept], whole.acc_ms2[kept], None)
    stamps = [str(row // 8 * 80) if filler or row % 8 == 0 else "" for row in kept]
    assert_same(read(timed(stamps, moving=motion)), motion, gyroscope=False)


def test_stamps_that_become_coarse_later(motion, timed):
    coarse_s = np.where(motion.time_s < 10, motion.time_s, np.ceil(motion.time_s * 10 - 1e-6) / 10)
    assert_same(read(timed(coarse_s)), motion, gyroscope=False, time_s=0.06)


def test_doubled_rows_are_dropped(motion, tmp_path):
    header, *rows = like.plain(motion).splitlines(keepends=True)
    notes = []
    assert_same(read(save(tmp_path, {"a.csv": header + "".join(row * 2 for row in rows)}), notes), motion)
    assert f"left out {len(rows)} rows" in notes[-1]


def test_a_ruined_column_gives_way_to_a_sound_one(motion, timed):
    assert_same(
        read(timed([f"1,70136E+12;{stamp}" for stamp in motion.stamps()], "epoch (ms);clock time")),
        motion,
        gyroscope=False,
    )


@pytest.mark.parametrize("kind", ["ruined", "counter", "minutes"])
def test_useless_time_asks_for_the_rate(kind, motion, timed):
    times = {
        "ruined": "1,70136E+18",
        "counter": motion.ticks(50),
        "minutes": motion.stamps("%d/%m/%Y %H:%M", BEFORE_MIDNIGHT),
    }
    path = timed(times[kind])
    with pytest.raises(InputError, match="--rate"):
        read(path)
    assert_same(read(path, rate_hz=50), motion, gyroscope=False)


def test_a_wrong_unit_in_the_header_is_refused_and_can_be_overridden(motion, timed):
    path = timed(motion.ticks(1000), "time_s")
    with pytest.raises(InputError, match=r"0\.05 Hz.*--time-unit"):
        read(path)
    assert_same(read(path, time_unit="ms"), motion, gyroscope=False)


def test_a_later_slow_stretch_is_reported(motion, timed):
    notes = []
    read(timed(np.where(motion.time_s < 14, motion.time_s, motion.time_s * 10 - 126)), notes)
    assert "under 10 Hz" in notes[-1]


@settings(max_examples=40)
@given(st.integers(1, 12), st.integers(0, 1000), st.integers(200, 900))
def test_spread_samples_are_all_kept_in_order(burst, seed, block):
    index = np.arange(3000)
    delays_s = np.random.default_rng(seed).exponential(0.03, len(index))
    stamps_s = np.maximum.accumulate((index // burst + 1) * burst / 50 + delays_s[index // burst])
    rows = np.column_stack([stamps_s, index])
    spread = np.concatenate(list(from_bursts("a", iter(np.split(rows, range(block, len(rows), block))))))
    assert np.array_equal(spread[:, 1], index)
    assert (np.diff(spread[:, 0]) > 0).all()
    assert np.ptp(spread[:-50, 0] - index[:-50] / 50) < 0.15
