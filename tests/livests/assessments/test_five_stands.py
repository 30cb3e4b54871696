from dataclasses import replace

import pytest
from pytest import approx  # noqa: PT013

from livests.assessments.trial import Mark
from livests.assessments.visit import apply
from livests.detection import Transition
from tests.clinic import result_of, rise, sit, stands, visit_with

FIVE = stands(10.2, 5)  # the fifth stand is at 19.2 s, and seat contact at 19.9 s
GO = [("go", 10.0)]


def test_gives_both_end_times_beside_the_testers():
    result = result_of("5xsts", FIVE, [*GO, ("mark", 19.5)])
    assert result.valid
    assert not result.warnings
    figures = result.figures
    assert (figures["repetitions"], figures["start"]) == (5, "marker")
    assert [figures[name] for name in ("time_s", "time_seated_s", "marker_time_s")] == approx([9.2, 9.9, 9.5])


@pytest.mark.parametrize(
    ("now_s", "stage", "count"),
    [(12, "running", 1), (19.3, "finishing", 5), (21, "finishing", 5), (22.3, "done", 5)],
)
def test_ends_itself_at_the_fifth_stand_but_waits_for_a_late_mark(now_s, stage, count):
    visit = visit_with("5xsts", FIVE, GO, now_s)
    assert (visit.status().stage, len(visit.status().cycles)) == (stage, count)
    assert visit.meaning("advance", now_s) == ("next" if stage == "done" else "mark")


def test_practice_before_and_a_sixth_rise_after_do_not_count():
    result = result_of("5xsts", [*stands(2, 2), *stands(10.2, 6)], GO)
    assert (result.figures["repetitions"], result.figures["time_s"]) == (5, approx(9.2))


def test_seated_ending_and_another_count():
    assert result_of("5xsts", FIVE, GO, ending="seated").figures["time_s"] == approx(9.9)
    assert result_of("5xsts", FIVE, GO, repetitions=3).figures["time_s"] == approx(5.2)
    assert not result_of("5xsts", FIVE[:-1], GO, ending="seated").valid


def test_without_markers_the_clock_starts_at_the_first_attempt():
    assert result_of("5xsts", FIVE, hands_free=True).figures["time_s"] == approx(9.0)
    figures = result_of("5xsts", [Transition("failed_rise", 7, 9, 9), *FIVE], hands_free=True).figures
    assert (figures["start"], figures["time_s"], figures["failed_rises"]) == ("movement", approx(12.2), 1)
    assert visit_with("5xsts", FIVE).status().stage == "ready"


def test_a_stream_that_begins_in_mid_rise_has_no_start():
    assert "start is unknown" in result_of("5xsts", stands(0.05, 5), hands_free=True).problems[0]
    assert "was seated then" in result_of("5xsts", stands(0.6, 5), hands_free=True).warnings[0]


def test_a_long_wait_after_go_is_pointed_out():
    assert "5.2 s after go" in result_of("5xsts", FIVE, [("go", 5.0)]).warnings[0]


def test_a_false_start_is_timed_from_the_movement():
    result = result_of("5xsts", FIVE, [("go", 11.0)])
    assert (result.figures["start"], result.figures["time_s"]) == ("movement", approx(9.0))
    assert "0.8 s before go" in result.warnings[0]


@pytest.mark.parametrize(
    ("events", "marks", "gaps", "reason"),
    [
        (FIVE[:6], [("stop", 17)], [], "Only 3 of 5"),
        (FIVE, [], [(14, 15)], "could hide a repetition"),
        (FIVE, [], [(19.0, 19.3)], "end is uncertain"),
        (FIVE, [], [(18.4, 18.7)], "end is uncertain"),
        (FIVE, [("cancel", 25)], [], "cancelled"),
        ([e for e in stands(10.2, 6) if e != FIVE[2]], [], [], "Two sit-downs in a row"),
        ([sit(10.5), *stands(12, 5)], [], [], "not seated at go"),
    ],
)
def test_a_doubtful_trial_is_not_valid(events, marks, gaps, reason):
    result = result_of("5xsts", events, GO + marks, gaps=gaps)
    assert not result.valid
    assert reason in result.problems[0]


def test_short_gaps_and_gaps_outside_the_trial_do_no_harm():
    assert result_of("5xsts", FIVE, GO, gaps=[(3, 8), (14, 14.3), (18.8, 18.95), (30, 40)]).valid


def test_a_gap_in_the_last_sit_down_costs_only_the_seated_time():
    result = result_of("5xsts", FIVE, GO, gaps=[(19.4, 20.1)])
    assert result.valid
    assert result.figures["time_seated_s"] is None


def test_the_testers_time_survives_a_link_that_never_returns():
    visit = visit_with("5xsts", FIVE[:3], [*GO, ("mark", 19.5), ("stop", 22)])
    visit.advance(30.0, 14.0, is_rising=False)
    result = visit.status().result
    assert result.figures["marker_time_s"] == approx(9.5)
    assert any("signal was lost" in problem for problem in result.problems)


def test_an_override_keeps_both_values():
    override = ("override", 40, "sensor slipped", {"repetitions": 5.0, "time_s": 9.6})
    result = result_of("5xsts", FIVE[:8], [*GO, ("stop", 20), override])
    assert result.valid
    assert (result.figures["repetitions"], result.figures["time_s"]) == (5, 9.6)
    assert result.figures["override"]["sensor"]["repetitions"] == 4
    assert result.figures["override"]["reason"] == "sensor slipped"


def test_overriding_only_the_count_does_not_vouch_for_the_time():
    assert not result_of(
        "5xsts", FIVE, [*GO, ("override", 40, "saw 5", {"repetitions": 5.0})], gaps=[(14, 16)]
    ).valid


@pytest.mark.parametrize("slip", ["stop", "cancel"])
def test_undoing_a_slip_restores_the_whole_trial(slip):
    visit = visit_with("5xsts", FIVE, [*GO, (slip, 13)])
    assert not visit.status().result.valid
    assert visit.meaning("undo", 500) == "undo"
    apply(visit.marks, Mark("undo", 500, 500))
    assert visit.status().result == result_of("5xsts", FIVE, GO)


def test_go_cannot_be_undone_once_the_person_has_risen():
    assert visit_with("5xsts", FIVE, GO, now_s=10.5).meaning("undo", 10.5) == "undo"
    assert visit_with("5xsts", FIVE, GO, now_s=14).meaning("undo", 14) == "cancel"
    assert visit_with("5xsts", FIVE, GO).meaning("undo", 500) is None


def test_trials_are_scored_apart():
    visit = visit_with("5xsts", [*FIVE, *stands(40.3, 5, 3.0)], [*GO, ("next", 30), ("go", 40)])
    assert [(r.trial, r.figures["time_s"]) for r in visit.results()] == [(1, approx(9.2)), (2, approx(13.8))]


def test_says_when_the_second_sensor_disagrees():
    late = [replace(event, end_s=event.end_s + 0.2) for event in FIVE]
    assert not result_of("5xsts", FIVE, GO, other=late).warnings
    assert "thigh sensor disagrees: it counted 4" in result_of("5xsts", FIVE, GO, other=FIVE[2:]).warnings[0]


def test_power_matches_the_published_check_value():
    figures = result_of("5xsts", stands(10.3, 5), GO, mass_kg=70, height_m=1.7, seat_height_m=0.43).figures
    assert figures["time_seated_s"] == approx(10.0)
    assert (figures["power_w"], figures["power_w_per_kg"]) == approx((259.6, 3.71), abs=0.05)
    assert result_of("5xsts", FIVE, GO, mass_kg=70, height_m=1.7).figures["power_w"] is None


def test_variables_use_the_four_complete_cycles():
    durations = [1.0, 1.2, 0.8, 1.0, 2.0]
    events = [
        e
        for n, d in enumerate(durations)
        for e in (rise(10 + 4 * n, d, mean_angular_velocity_dps=90 / d), sit(12.5 + 4 * n))
    ]
    figures = result_of("5xsts", events, GO).figures
    assert figures["kinematics"]["rise_duration_s"] == approx(1.0)
    assert figures["kinematics"]["rise_cv_percent"] == approx(16.33, abs=0.01)
    assert figures["kinematics"]["sitting_duration_s"] == approx(0.5)
    assert figures["capacity_dps"] == approx(90)
    assert figures["factor_score"] is None
