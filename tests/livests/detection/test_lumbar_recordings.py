"""The lumbar detector on real chair tests."""

import numpy as np
import pytest

from livests.detection import Detector
from livests.detection.frames import GRAVITY_MS2

# From 5 deg of trunk bend to the last seat contact, as the recordings' authors measured it.
TIMES_S = {"01": 12.17, "02": 10.55}


def chair_test(shared, person, rate_hz=None, gyro=True):
    path = shared / f"corpus/recordings/bench/lumbar_{person}_5sts.csv.gz"
    rows = np.loadtxt(path, delimiter=",", skiprows=1)
    if rate_hz:
        time_s = np.arange(0, rows[-1, 0], 1 / rate_hz)
        rows = np.column_stack([np.interp(time_s, rows[:, 0], column) for column in rows.T])
    detector = Detector("lumbar", start="sitting")
    return (
        detector.feed(rows[:, 0], rows[:, 1:4] * GRAVITY_MS2, rows[:, 4:] if gyro else None)
        + detector.finish()
    )


@pytest.mark.parametrize("person", TIMES_S)
@pytest.mark.parametrize("rate_hz", [None, 26, 50, 104])
@pytest.mark.parametrize("gyro", [True, False])
def test_the_time_agrees_with_the_force_plate(shared, person, rate_hz, gyro):
    events = chair_test(shared, person, rate_hz, gyro)
    assert [event.kind for event in events] == ["sit_to_stand", "stand_to_sit"] * 5
    assert events[-1].seat_on_s - events[0].start_s == pytest.approx(TIMES_S[person], abs=0.2)


@pytest.mark.parametrize(
    ("name", "lowest", "highest"),
    [
        ("flexion_peak_velocity_dps", 90.04, 192.7),
        ("extension_peak_velocity_dps", 20.7, 98.9),
        ("extension_duration_s", 0.49, 1.74),
    ],
)
def test_a_young_adult_rises_within_van_lummels_ranges(shared, name, lowest, highest):
    rises = chair_test(shared, "01")[::2]
    assert lowest <= np.median([rise.measures[name] for rise in rises]) <= highest
