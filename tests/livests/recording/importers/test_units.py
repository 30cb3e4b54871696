"""Units are checked against gravity and its turning."""

import numpy as np
import pytest

from livests.errors import InputError
from tests.livests.recording.importers import lookalikes as like
from tests.livests.recording.importers.lookalikes import assert_same, chair_test, read, save, table

pytestmark = pytest.mark.usefixtures("small_blocks")
BARE = "t,ax,ay,az,gx,gy,gz"


@pytest.mark.parametrize("placement", ["lumbar", "thigh"])
@pytest.mark.parametrize(("per_g", "radians"), [(1, True), (9.80665, False), (1000, True)])
def test_units_are_settled_from_the_movement(per_g, radians, placement, tmp_path):
    motion, notes = chair_test(placement=placement), []
    text = table(BARE, motion.time_s, motion.acc_g * per_g, motion.gyr_rad if radians else motion.gyr_dps)
    assert_same(read(save(tmp_path, {"a.csv": text}), notes), motion)
    assert f"{'rad/s' if radians else 'deg/s'} (from the turning of gravity)" in notes[0]


def test_a_still_first_minute_does_not_decide(tmp_path):
    motion = chair_test(rest_s=70)
    assert_same(
        read(save(tmp_path, {"a.csv": table(BARE, motion.time_s, motion.acc_g, motion.gyr_rad)})), motion
    )


@pytest.mark.parametrize("share", [0, 0.07])
def test_a_sensor_that_wakes_late_is_read(share, tmp_path):
    awake = chair_test(rest_s=25)
    motion = like.Motion(awake.time_s, awake.acc_ms2 * np.where(awake.time_s < 12, share, 1)[:, None], None)
    path = save(tmp_path, {"a.csv": table("t,ax,ay,az", motion.time_s, motion.acc_ms2)})
    assert_same(read(path), motion, gyroscope=False)


def test_without_a_turn_the_unit_of_rotation_is_asked(tmp_path):
    still = chair_test(rest_s=10, stands=0)
    path = save(tmp_path, {"a.csv": table(BARE, still.time_s, still.acc_g, still.gyr_rad)})
    with pytest.raises(InputError, match="--gyr-unit"):
        read(path)
    assert_same(read(path, gyr_unit="rad/s"), still)
    assert_same(read(path, no_gyroscope=True), still, gyroscope=False)


def test_raw_gyroscope_counts_are_not_taken_for_degrees(motion, tmp_path):
    with pytest.raises(InputError, match="neither deg/s nor rad/s"):
        read(save(tmp_path, {"a.csv": table("", motion.stamps(), motion.acc_g, motion.gyr_dps * 16.4)}))


def test_a_gyroscope_that_was_off_is_left_out(motion, tmp_path):
    path = save(tmp_path, {"a.csv": table(BARE, motion.time_s, motion.acc_g, "0,0,0")})
    assert_same(read(path), motion, gyroscope=False)


def test_a_header_that_the_movement_contradicts_is_refused(motion, tmp_path):
    path = save(tmp_path, {"a.csv": table(like.PLAIN, motion.time_s, motion.acc_ms2, motion.gyr_rad)})
    with pytest.raises(InputError, match="--acc-unit m/s2"):
        read(path)
    with pytest.raises(InputError, match="--gyr-unit rad/s"):
        read(path, acc_unit="m/s2")
    assert_same(read(path, acc_unit="m/s2", gyr_unit="rad/s"), motion)


@pytest.mark.parametrize("header", ["t,ax,ay,az", "t,X (m/s^2),Y (m/s^2),Z (m/s^2)", ""])
def test_lively_free_acceleration_is_not_taken_for_g(header, motion, tmp_path):
    circling = np.column_stack([np.sin(12 * motion.time_s), np.cos(12 * motion.time_s), 0 * motion.time_s])
    with pytest.raises(InputError, match="gravity was removed"):
        read(save(tmp_path, {"a.csv": table(header, motion.time_s + like.UNIX_S, circling)}))


def test_a_gyroscope_whose_bias_is_one_is_not_taken_for_g(tmp_path):
    motion = chair_test(rest_s=8, stands=1)
    biased = motion.gyr_dps - motion.gyr_dps[:300].mean(axis=0) + [1, 0, 0]
    with pytest.raises(InputError, match="too unsteadily for gravity"):
        read(save(tmp_path, {"a.csv": table("t,x,y,z", motion.time_s, biased)}))


def test_raw_accelerometer_counts_are_refused(motion, tmp_path):
    with pytest.raises(InputError, match="raw counts"):
        read(save(tmp_path, {"a.csv": table("t,ax,ay,az", motion.time_s, motion.acc_g * 4096)}))


def test_a_unit_that_changes_on_the_way_is_refused(tmp_path):
    motion = chair_test(12.5, rest_s=150)
    acc = np.where(motion.time_s[:, None] < 60, motion.acc_g, motion.acc_ms2)
    with pytest.raises(InputError, match="partly in g and partly in m/s2"):
        read(save(tmp_path, {"a.csv": table("t,ax,ay,az", motion.time_s, acc)}))
