"""Each maker's layout, and each way of saving a table, gives the motion back."""

import gzip

import numpy as np
import pytest

from firmware_protocols.types import G_MS2
from livests.errors import InputError
from livests.recording.importers.columns import column_named
from tests.livests.recording.importers import lookalikes as like
from tests.livests.recording.importers.lookalikes import assert_same, read, save, table


@pytest.mark.parametrize("packing", ["file", "folder", "zip"])
@pytest.mark.parametrize("name", like.LAYOUTS)
def test_layout(name, packing, motion, tmp_path, small_blocks):
    files, notes = like.LAYOUTS[name](motion), []
    if packing == "zip":
        path = like.zipped(tmp_path / "export.zip", {f"export/{name}": text for name, text in files.items()})
    else:
        first = save(tmp_path, files)
        path = first if packing == "file" else tmp_path
    assert_same(read(path, notes), motion, gyroscope=name in like.WITH_GYROSCOPE)
    (account,) = notes
    assert name.split()[0] in account
    assert "50 Hz" in account


@pytest.mark.parametrize("name", like.VARIATIONS)
def test_variation(name, motion, tmp_path, small_blocks):
    assert_same(read(save(tmp_path, {"a.csv": like.VARIATIONS[name](like.plain(motion))})), motion)


def test_the_plain_table_is_read_exactly_and_silently(motion, tmp_path):
    text, notes = like.plain(motion), []
    samples = read(save(tmp_path, {"a.csv.gz": gzip.compress(text.encode())}), notes)
    rows = np.loadtxt(text.splitlines()[1:], delimiter=",")
    assert np.array_equal(samples.time_s, rows[:, 0])
    assert np.array_equal(samples.acc_ms2, rows[:, 1:4] * G_MS2)
    assert np.array_equal(samples.gyr_dps, rows[:, 4:])
    assert notes == []


@pytest.mark.parametrize(
    "header",
    [
        "t,ax,ay,az,gx,gy,gz",
        "Timestamp,AccelX,AccelY,AccelZ,GyroX,GyroY,GyroZ",
        "time,xacc,yacc,zacc,xgyro,ygyro,zgyro",
        "time (s) Acc[X] (m/s2) Acc[Y] (m/s2) Acc[Z] (m/s2) Gyr[X] Gyr[Y] Gyr[Z]",
        "time,gFx,gFy,gFz,wx,wy,wz",
        "Zeit (s),B x (m/s²),B y (m/s²),B z (m/s²),Dreh x (rad/s),Dreh y (rad/s),Dreh z (rad/s)",
        "time,imu1_acc_x,imu1_acc_y,imu1_acc_z,imu1_gyr_x,imu1_gyr_y,imu1_gyr_z",
        ",Accelerometer,,,Gyroscope,,\ntime,x,y,z,x,y,z",
        "time,x,y,z,x,y,z\ns,m/s2,m/s2,m/s2,rad/s,rad/s,rad/s",
        "",
    ],
)
def test_headers(header, motion, tmp_path):
    path = save(tmp_path, {"a.csv": table(header, motion.time_s, motion.acc_ms2, motion.gyr_rad)})
    assert_same(read(path), motion)


@pytest.mark.parametrize(
    ("name", "role", "unit"),
    [
        ("Linear Acceleration x (m/s^2)", "free", "m/s2"),
        ("userAcceleration.x", "free", None),
        ("Gravity x (m/s^2)", "gravity", "m/s2"),
        ("Angular acceleration x", "other", None),
        ("Angular velocity X(°/s)", "gyr", "deg/s"),
        ("AngleX(°)", "other", None),
        ("Velocity x (m/s)", "other", None),
        ("Magnetometer X", "other", None),
        ("Quat_X", "other", None),
        ("gx (m/s2)", "other", "m/s2"),
        ("time_ms", "time", "ms"),
        ("Time [µs]", "time", "us"),
        ("millis", "time", "ms"),
        ("delta time", "other", None),
    ],
)
def test_column_names(name, role, unit):
    assert (column_named(name).role, column_named(name).unit) == (role, unit)


@pytest.mark.parametrize("header", ["c,b,a,when", "# c;b;a;when"])
def test_unknown_names_are_not_read_by_position(header, motion, tmp_path):
    path = save(tmp_path, {"a.csv": table(header, motion.acc_g[:, ::-1], motion.time_s)})
    with pytest.raises(InputError, match=r"'c', 'b', 'a', 'when'.*--columns"):
        read(path)
    assert_same(read(path, columns=("WHEN", "a", "b", "c")), motion, gyroscope=False)
    assert_same(read(path, columns=("4", "3", "2", "1")), motion, gyroscope=False)
    with pytest.raises(InputError, match="no single column 'd'"):
        read(path, columns=("when", "a", "b", "d"))


def test_two_sensors_side_by_side_go_by_placement(motion, tmp_path):
    header = "time," + ",".join(f"{where}_acc_{axis}" for where in ("lumbar", "thigh") for axis in "xyz")
    path = save(tmp_path, {"a.csv": table(header, motion.time_s, -motion.acc_g, motion.acc_g)})
    assert_same(read(path, placement="thigh"), motion, gyroscope=False)
    with pytest.raises(InputError, match="more than one x column"):
        read(path)


def test_two_devices_in_turn_must_be_told_apart(motion, tmp_path):
    both = np.stack([motion.acc_g, -motion.acc_g], axis=1).reshape(-1, 3)
    time_s, devices = motion.time_s.repeat(2), ["left", "right"] * len(motion.time_s)
    path = save(tmp_path, {"a.csv": table("time,DeviceName,x,y,z", time_s, devices, both)})
    assert_same(read(path, device="left"), motion, gyroscope=False)
    with pytest.raises(InputError, match=r"'left', 'right'.*--device"):
        read(path)
    with pytest.raises(InputError, match="no device 'up'"):
        read(path, device="up")
    with pytest.raises(InputError, match="alternate between sensors"):
        read(save(tmp_path, {"b.csv": table("time,leg,x,y,z", time_s, devices, both)}))


def test_rows_that_hold_one_sensor_each(motion, tmp_path):
    acc = table("", motion.time_s, motion.acc_g, ",,").splitlines()
    gyr = table("", motion.time_s, ",,", motion.gyr_dps).splitlines()
    text = "\n".join([like.PLAIN, *(row for pair in zip(acc, gyr, strict=True) for row in pair)])
    assert_same(read(save(tmp_path, {"a.csv": text})), motion)


def test_gravity_columns_are_added_to_free_acceleration(motion, tmp_path):
    header = "time," + ",".join(
        f"{name}.{axis}" for name in ("gravity", "userAcceleration") for axis in "xyz"
    )
    path = save(tmp_path, {"a.csv": table(header, motion.time_s, motion.acc_g - 0.1, "0.1,0.1,0.1")})
    assert_same(read(path), motion, gyroscope=False)


def test_blank_rows_take_no_time_in_a_table_without_it(motion, tmp_path):
    text = table("x,y,z", motion.acc_g).replace("1\n", "1\n,,\n")
    assert_same(read(save(tmp_path, {"a.csv": text}), rate_hz=50), motion, gyroscope=False)


def test_a_row_of_totals_is_no_sample(motion, tmp_path):
    text = table("label,t,x,y,z", "a", motion.time_s, motion.acc_g) + "Total,99999,1,2,3\n"
    assert_same(read(save(tmp_path, {"a.csv": text})), motion, gyroscope=False)


def test_a_missing_value_stays_missing(motion, tmp_path):
    lines = like.plain(motion).splitlines()
    lines[9] = lines[9].rsplit(",", 1)[0] + ",n/a"
    assert np.argwhere(np.isnan(read(save(tmp_path, {"a.csv": "\n".join(lines)})).gyr_dps)).tolist() == [
        [8, 2]
    ]
