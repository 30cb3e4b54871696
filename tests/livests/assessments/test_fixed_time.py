import numpy as np
import pytest

from livests.detection import Detector
from simulators.body import Person
from tests.clinic import result_of, rise, sit, stands, visit_with

GO = [("go", 10.0)]
TWELVE = stands(10.2, 12, 2.3)


@pytest.mark.parametrize(
    ("last_s", "count", "rule"),
    [(38.9, 13, None), (39.29, 13, "counted"), (39.31, 12, "not counted"), (40.1, 12, None)],
)
def test_a_rise_more_than_halfway_at_the_bell_counts_and_is_flagged(last_s, count, rule):
    result = result_of("30s", [*TWELVE, rise(last_s)], GO)
    assert result.valid
    assert (result.figures["repetitions"], result.figures["halfway_rule"]) == (count, rule)
    assert any("halfway rule decided" in warning for warning in result.warnings) == (rule is not None)


def test_the_result_waits_for_a_slow_rise_at_the_bell():
    visit = visit_with("30s", TWELVE, GO, now_s=43)
    assert visit.status().stage == "done"
    visit.advance(43, 43, is_rising=True)
    assert visit.status().stage == "finishing"


def test_in_a_minute_only_complete_rises_count():
    assert result_of("1min", [*TWELVE, rise(69.1)], GO).figures["repetitions"] == 12


def test_stopping_early_gives_no_score_unless_arms_were_needed():
    stopped = visit_with("30s", TWELVE, [*GO, ("stop", 20)])
    assert "ended after 10.0 of 30 s" in stopped.status().result.problems[0]
    assert stopped.meaning("stop", 500) == "unable"
    result = result_of("30s", TWELVE, [*GO, ("stop", 20), ("unable", 25)])
    assert (result.valid, result.figures["repetitions"]) == (True, 0)


def test_shows_how_the_rises_slow_down():
    starts = [10.5, 12.5, 14.5, 16.5, 19.5, 22.5, 25.5]
    figures = result_of("30s", [event for s in starts for event in (rise(s), sit(s + 1))], GO).figures
    assert figures["cycle_times_s"] == pytest.approx([2, 2, 2, 3, 3, 3])
    assert figures["slowing_percent"] == pytest.approx(50)


def test_power_matches_the_published_check_value():
    figures = result_of("30s", TWELVE, GO, mass_kg=70, height_m=1.7, seat_height_m=0.43).figures
    assert figures["power_w"] == pytest.approx(207.7, abs=0.05)


@pytest.mark.parametrize("gyroscope", [True, False])
@pytest.mark.parametrize("cycle_s", [1.0, 1.2, 1.3, 1.4, 1.5, 1.7])
def test_very_fast_stands_on_the_lower_back_are_counted_or_marked_not_valid(cycle_s, gyroscope):
    person = Person("young").rest(10.2).chair_stands(32, cycle_s)
    time_s = np.arange(0, 44, 0.02)
    acc, gyr = person.wear("lumbar", "random").sample(time_s)
    events = Detector("lumbar", start="sitting").feed(time_s, acc, gyr if gyroscope else None)
    result = result_of("30s", events, GO)
    assert result.valid or cycle_s < 1.7
    assert not result.valid or result.figures["repetitions"] == pytest.approx(29.8 / cycle_s, abs=1)
