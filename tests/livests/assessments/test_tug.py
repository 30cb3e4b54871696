import numpy as np
import pytest

from livests.detection.turns import Turn, TurnFinder
from simulators.body import Person
from tests.clinic import result_of, rise, sit

GO, MOVES = [("go", 10.0)], [rise(10.3), sit(19.0, 2.0)]
TURNS = [Turn(14, 16, 180, 140), Turn(18, 19.4, -175, 160)]


def test_six_phases_follow_each_other_without_overlap():
    figures = result_of("tug", MOVES, GO, turns=TURNS).figures
    assert figures["time_seated_s"] == pytest.approx(10.4)
    phases = figures["phases"]
    assert [p["phase"] for p in phases] == ["rise", "walk_out", "turn", "walk_back", "turn_to_sit", "sit"]
    assert [p["duration_s"] for p in phases] == pytest.approx([1, 2.7, 2, 2, 1.2, 1.8])
    assert (figures["time_s"], figures["peak_turning_velocity_dps"]) == pytest.approx((11.0, 160))


def test_without_a_lumbar_gyroscope_gives_the_total_and_says_what_is_missing():
    result = result_of("tug", MOVES, GO)
    assert (result.valid, result.figures["time_s"]) == (True, pytest.approx(11.0))
    assert "gyroscope on the lower back" in result.warnings[0]
    assert result.figures["peak_turning_velocity_dps"] is None


def test_sitting_down_again_without_the_walk_is_no_tug():
    assert not result_of("tug", MOVES, GO, turns=[]).valid
    assert not result_of("tug", [rise(10.3), sit(12)], GO).valid


@pytest.mark.parametrize("profile", ["young", "frail"])
def test_turns_are_found_in_any_mounting_and_any_block_size(profile):
    person = (
        Person(profile, start="standing")
        .rest(2)
        .walk(6)
        .turn(180)
        .walk(4)
        .turn(40)
        .walk(4)
        .turn(-180)
        .rest(3)
    )
    time_s = np.arange(0, person.end_s, 1 / 52)
    acc, gyr = person.wear("lumbar", "random").sample(time_s)
    whole, piecemeal = TurnFinder().feed(time_s, acc, gyr), TurnFinder()
    assert [turn.angle_deg for turn in whole] == pytest.approx([180, -180], abs=15)
    assert [
        t
        for i in range(len(time_s))
        for t in piecemeal.feed(time_s[i : i + 1], acc[i : i + 1], gyr[i : i + 1])
    ] == whole
