import pytest

from livests.assessments import sppb_scores
from tests.clinic import result_of, rise, sit, stands, visit_with

BALANCE = [("go", 0), ("go", 20), ("go", 40)]
WALKS = [("go", 60), ("mark", 67), ("go", 80), ("mark", 85)]
CHAIR = [("go", 100), ("go", 120)]
EVENTS = [rise(100.3), sit(105), *stands(120.5, 5, 3.0)]  # five stands in 14 s


def points(result):
    return [result.figures[f"{part}_points"] for part in ("balance", "gait", "chair", "total")]


@pytest.mark.parametrize(
    ("time_s", "expected"),
    [
        (11.19, 4),
        (11.194, 4),
        (11.195, 3),
        (11.2, 3),
        (13.69, 3),
        (13.695, 2),
        (13.7, 2),
        (16.69, 2),
        (16.7, 1),
        (60.0, 1),
        (60.004, 1),
        (60.005, 0),
    ],
)
def test_both_sides_of_each_chair_boundary(time_s, expected):
    assert sppb_scores.chair_points(time_s) == expected


@pytest.mark.parametrize(
    ("course_m", "times_s"),
    [(4, (4.81, 4.815, 6.2, 6.205, 8.7, 8.705)), (3, (3.61, 3.615, 4.65, 4.655, 6.52, 6.525))],
)
def test_both_sides_of_each_walking_boundary(course_m, times_s):
    assert [sppb_scores.walk_points(time_s, course_m) for time_s in times_s] == [4, 3, 3, 2, 2, 1]


def test_both_sides_of_each_balance_boundary():
    assert [sppb_scores.tandem_points(time_s) for time_s in (2.99, 2.995, 9.99, 9.995)] == [0, 1, 1, 2]


def test_a_whole_battery():
    result = result_of("sppb", EVENTS, BALANCE + WALKS + CHAIR)
    assert result.valid
    assert points(result) == [4, 3, 2, 9]
    assert result.figures["gait_speed_ms"] == pytest.approx(0.8)


@pytest.mark.parametrize(
    ("balance", "expected"),
    [
        ([("unable", 0)], 0),
        ([("go", 0), ("mark", 9.9)], 0),
        ([("go", 0), ("go", 20), ("mark", 25)], 1),
        ([*BALANCE, ("mark", 42.9)], 2),
        ([*BALANCE, ("mark", 43)], 3),
        ([*BALANCE, ("mark", 50.4)], 4),
    ],
)
def test_failing_a_stance_ends_the_balance_part(balance, expected):
    assert points(result_of("sppb", EVENTS, balance + WALKS + CHAIR)) == [expected, 3, 2, expected + 5]


def test_unable_scores_zero_but_not_done_leaves_no_total():
    assert points(result_of("sppb", EVENTS, [*BALANCE, ("unable", 60), *CHAIR])) == [4, 0, 2, 6]
    skipped = result_of("sppb", EVENTS, [*BALANCE, ("skip", 60), ("skip", 61), *CHAIR])
    assert points(skipped) == [4, None, 2, None]
    assert "not done: walking" in skipped.problems[0]


def test_failing_the_single_rise_leaves_out_the_five():
    status = visit_with("sppb", EVENTS, [*BALANCE, *WALKS, ("go", 100), ("stop", 102)]).status()
    assert points(status.result) == [4, 3, 0, 7]
    assert status.steps[-1] == ("Five stands", "stop rule")


def test_too_few_stands_score_zero_only_if_the_sensor_can_be_trusted():
    marks = [*BALANCE, *WALKS, *CHAIR, ("stop", 140)]
    assert points(result_of("sppb", EVENTS[:8], marks))[2:] == [0, 7]
    assert points(result_of("sppb", EVENTS[:8], marks, gaps=[(130, 136)]))[2:] == [None, None]
    override = ("override", 150, "stopwatch", {"chair_time_s": 11.19})
    mended = result_of("sppb", EVENTS[:8], [*marks, override], gaps=[(130, 136)])
    assert (mended.valid, points(mended)[2:]) == (True, [4, 11])


def test_the_five_stands_stop_after_a_minute():
    slow = [rise(100.3), sit(105), *stands(120.5, 5, 14.0)]
    assert points(result_of("sppb", slow, BALANCE + WALKS + CHAIR))[2] == 0


def test_cancel_repeats_only_that_step():
    visit = visit_with("sppb", [], [("go", 0), ("go", 20), ("cancel", 24)], now_s=30)
    assert visit.status().steps[:3] == (("Side by side", "10.00 s"), ("Semi-tandem", "◀ now"), ("Tandem", ""))
    assert [visit.meaning(key, 30) for key in ("advance", "stop", "cancel", "undo")] == [
        "go",
        "unable",
        "skip",
        "undo",
    ]


def test_a_late_press_cannot_start_the_next_step():
    assert visit_with("sppb", [], [("go", 0)], now_s=10.5).meaning("advance", 10.5) is None


def test_a_battery_broken_off_keeps_the_parts_done():
    visit = visit_with("sppb", [], BALANCE + WALKS, now_s=90)
    visit.end()
    assert points(visit.status().result) == [4, 3, None, None]
