"""Recordings that are spread over several files."""

import numpy as np
import pytest

from livests.errors import InputError
from livests.recording.importers import recordings_among, stated_placement
from tests.livests.recording.importers import lookalikes as like
from tests.livests.recording.importers.lookalikes import assert_same, chair_test, read, save, table

pytestmark = pytest.mark.usefixtures("small_blocks")


def _acc(motion):
    return table("t,acc_x,acc_y,acc_z", motion.time_s, motion.acc_g)


def _gyr(motion, rows=slice(None), late_s=0):
    return table("t,x (dps),y (dps),z (dps)", motion.time_s[rows] + late_s, motion.gyr_dps[rows])


def test_a_faster_gyroscope_is_put_on_the_accelerometers_times(motion, tmp_path):
    samples = read(save(tmp_path, {"acc.csv": _acc(motion), "gyro.csv": _gyr(chair_test(208))}))
    np.testing.assert_allclose(samples.gyr_dps[:-1], motion.gyr_dps[:-1], atol=1)


def test_no_rotation_is_invented_where_the_gyroscope_has_none(motion, tmp_path):
    rows, notes = (motion.time_s >= 1) & ((motion.time_s < 5) | (motion.time_s >= 7)), []
    samples = read(save(tmp_path, {"acc.csv": _acc(motion), "gyro.csv": _gyr(motion, rows)}), notes)
    assert np.array_equal(np.isfinite(samples.gyr_dps[:, 0]), rows)
    assert "has nothing for" in notes[-1]


@pytest.mark.parametrize("late_s", [-1000, 1000])
def test_files_from_different_times_are_no_pair(late_s, motion, tmp_path):
    path = save(tmp_path, {"acc.csv": _acc(motion), "gyro.csv": _gyr(motion, late_s=late_s)})
    with pytest.raises(InputError, match="no time in common"):
        read(path)
    assert_same(read(path, no_gyroscope=True), motion, gyroscope=False)


def test_a_gyroscope_that_is_too_slow_is_not_interpolated(motion, tmp_path):
    with pytest.raises(InputError, match="under 10 samples a second"):
        read(save(tmp_path, {"acc.csv": _acc(motion), "gyro.csv": _gyr(motion, slice(None, None, 10))}))


def test_only_a_namesake_is_taken_unasked(motion, tmp_path):
    path = save(tmp_path, {"anna_acc.csv": _acc(motion), "ben_gyro.csv": _gyr(motion)})
    assert_same(read(path), motion, gyroscope=False)
    assert_same(read(path, gyroscope=tmp_path / "ben_gyro.csv"), motion)
    with pytest.raises(InputError, match="holds no rotation"):
        read(path, gyroscope=path)


@pytest.mark.parametrize("packed", [False, True])
def test_a_spoilt_gyroscope_file_is_not_passed_over(packed, motion, tmp_path):
    files = {"acc.csv": _acc(motion), "gyro.csv": "t,gx,gy,gz\n"}
    with pytest.raises(InputError, match=r"no samples.*--no-gyroscope"):
        read(like.zipped(tmp_path / "a.zip", files) if packed else save(tmp_path, files))


def test_sensor_loggers_free_acceleration_alone_names_the_right_file(motion, tmp_path):
    files = like.sensor_logger(motion)
    with pytest.raises(InputError, match=r"gravity was removed.*TotalAcceleration\.csv"):
        read(save(tmp_path, {"Accelerometer.csv": files["Accelerometer.csv"]}))
    with pytest.raises(InputError, match="only the direction of gravity"):
        read(save(tmp_path, {"Gravity.csv": files["Gravity.csv"]}))


def test_many_files_are_sorted_into_recordings(motion, tmp_path):
    files = {f"{who}_acc.csv": _acc(motion) for who in "abc"} | {f"{w}_gyro.csv": _gyr(motion) for w in "abd"}
    save(tmp_path, files)
    found = recordings_among(sorted(tmp_path.iterdir()))
    assert {path.name: other and other.name for path, other in found.items()} == {
        "a_acc.csv": "a_gyro.csv",
        "b_acc.csv": "b_gyro.csv",
        "c_acc.csv": None,
        "d_gyro.csv": None,
    }
    assert not any(recordings_among([tmp_path / "a_acc.csv", tmp_path / "b_gyro.csv"]).values())
    with pytest.raises(InputError, match="holds 3 recordings"):
        read(tmp_path)


def test_bids_says_where_each_sensor_was(motion, tmp_path):
    lumbar = chair_test(placement="lumbar")
    save(tmp_path, like.bids(motion))
    assert stated_placement(tmp_path) == "thigh"
    save(tmp_path, like.bids(lumbar, "lumbar"))
    assert_same(read(tmp_path, placement="lumbar"), lumbar)
    assert_same(read(tmp_path, placement="thigh"), motion)
    with pytest.raises(InputError, match="--placement"):
        read(tmp_path)
