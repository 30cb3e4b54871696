"""The thigh detector on the body model: behaviour and kinematics, not accuracy."""

import json
import tracemalloc

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from livests.detection import Detector
from simulators.body import PROFILES, Noise, Person

G = 9.80665
CHEAP = Noise(acc_ms2=0.03, gyr_dps=0.2, acc_bias_ms2=0.3, gyr_bias_dps=2.0, scale=0.02)
LETTERS = {"sit_to_stand": "R", "stand_to_sit": "S", "failed_rise": "F"}


def record(person, rate_hz=104.0, mounting="random", gyro=True):
    """A table of time, acceleration and perhaps angular rate."""
    time_s = np.arange(0, person.end_s + 3, 1 / rate_hz)
    acc, gyr = person.wear("thigh", mounting=mounting, noise=CHEAP).sample(time_s)
    return np.column_stack([time_s, acc, gyr] if gyro else [time_s, acc])


def feed(detector, table, block=10_000):
    events = []
    for part in (table[i : i + block] for i in range(0, len(table), block)):
        events += detector.feed(part[:, 0], part[:, 1:4], part[:, 4:] if table.shape[1] > 4 else None)
    return events


def detect(table, mode="test", start="sitting", block=10_000, **options):
    detector = Detector("thigh", mode=mode, start=start, **options)
    return feed(detector, table, block) + detector.finish()


def kinds(events):
    return "".join(LETTERS[event.kind] for event in events)


def during(table, start_s, end_s):
    return (table[:, 0] >= start_s) & (table[:, 0] < end_s)


def joined(*tables):
    """One after the other on one clock."""
    table = np.vstack(tables)
    table[:, 0] = np.arange(len(table)) * tables[0][1, 0]
    return table


def a_day(profile="older"):
    person = Person(profile, start="standing").walk(12).turn().sit().fidget(15).rise(walk_s=6).bend_over()
    return person.sit(seat_height_m=0.6).rest(15).rise().walk(3).sit(seat_height_m=0.35).rest(5).rise(9)


@pytest.mark.parametrize("gyro", [True, False])
@pytest.mark.parametrize("rate_hz", [10.5, 104, 400])
@pytest.mark.parametrize("profile", PROFILES)
def test_five_chair_stands_are_counted_and_timed(profile, rate_hz, gyro):
    person = Person(profile, seed=2).rest(1).chair_stands(5)
    events = detect(record(person, rate_hz, gyro=gyro))
    assert kinds(events) == "RS" * 5
    slack_s = 0.6 if profile == "frail" else 0.2
    for event, true in zip(events[::2], person.truth[::2], strict=True):
        assert event.seat_off_s == pytest.approx(true.seat_off_s, abs=slack_s)
        assert event.end_s == pytest.approx(true.end_s, abs=slack_s + 0.25)
        assert event.start_s < event.seat_off_s < event.end_s <= event.detected_s < true.end_s + 0.3
    assert events[-1].seat_on_s == pytest.approx(person.truth[-1].seat_on_s, abs=slack_s + 0.15)


@pytest.mark.parametrize("gyro", [True, False])
@pytest.mark.parametrize("cycle_s", [1.3, 2.0, 20.0])
def test_the_fastest_and_slowest_repetitions_are_counted(cycle_s, gyro):
    person = Person("young").rest(0.3).chair_stands(4, cycle_s=cycle_s)
    assert kinds(detect(record(person, gyro=gyro))) == "RS" * 4


@pytest.mark.parametrize("profile", PROFILES)
def test_kinematics_match_the_truth(profile):
    person = Person(profile).rest(1).rise().rest(1).sit().rest(1).rise()
    for event, true in zip(detect(record(person)), person.truth, strict=True):
        stoop_deg = person.profile.stoop_deg  # Angles count from the person's own upright.
        assert event.measures["start_angle_deg"] == pytest.approx(true.thigh_start_deg - stoop_deg, abs=7)
        assert event.measures["end_angle_deg"] == pytest.approx(true.thigh_end_deg - stoop_deg, abs=7)
        assert event.measures["peak_angular_velocity_dps"] == pytest.approx(true.thigh_peak_dps, rel=0.06)


def test_no_peak_velocity_is_guessed_without_a_working_gyroscope():
    table = record(Person().rest(1).rise())
    dead = np.column_stack([table[:, :4], np.zeros((len(table), 3))])
    for (event,) in (detect(table[:, :4]), detect(dead)):
        assert set(event.measures) == {"start_angle_deg", "end_angle_deg", "mean_angular_velocity_dps"}


def test_a_gyroscope_in_other_axes_changes_nothing():
    table = record(Person("young").rest(1).chair_stands(3))
    mirrored = table * [1, 1, 1, 1, 1, 1, -1]
    assert [e.as_dict() for e in detect(mirrored)] == [e.as_dict() for e in detect(table)]


def test_mean_angular_velocity_of_a_steady_turn_is_its_rate():
    time_s = np.arange(0, 12, 0.01)
    angle = np.radians(np.clip(90 - 30 * (time_s - 4), 0, 90))
    (event,) = detect(np.column_stack([time_s, G * np.sin(angle), 0 * angle, G * np.cos(angle)]))
    assert event.measures["mean_angular_velocity_dps"] == pytest.approx(30, rel=0.03)


def test_a_rise_is_pending_at_once_and_returned_with_its_velocity_later():
    person = Person("young").rest(2).rise()
    table, detector = record(person), Detector("thigh", start="sitting")
    early = table[:, 0] < person.end_s + 0.1
    assert feed(detector, table[early]) == []
    (pending,) = detector.pending
    (event,) = feed(detector, table[~early])
    assert (event.start_s, event.end_s, event.detected_s) == (
        pending.start_s,
        pending.end_s,
        pending.detected_s,
    )
    assert "mean_angular_velocity_dps" in event.measures
    assert detector.pending == ()


@pytest.mark.parametrize("gyro", [True, False])
@pytest.mark.parametrize("profile", PROFILES)
def test_failed_rises_are_told_from_completed_ones(profile, gyro):
    person = Person(profile).rest(1).fail_to_rise().rest(1).rise().sit().fail_to_rise(0.4).rise()
    events = detect(record(person, gyro=gyro))
    assert kinds(events) == "FRSFR"
    assert events[0].start_s < events[0].seat_off_s < events[0].seat_on_s < events[0].end_s


@pytest.mark.parametrize("profile", PROFILES)
def test_fidgeting_walking_turning_and_bending_are_not_events(profile):
    person = (
        Person(profile).rest(1).chair_stands(1).fidget(40).rise(walk_s=4).turn().walk(4).bend_over().sit()
    )
    events = detect(record(person))
    assert kinds(events) == "RSRS"
    assert events[2].seat_off_s == pytest.approx(person.truth[2].seat_off_s, abs=0.6)


def test_phase_follows_the_person():
    table, detector = record(Person().rest(2).rise().rest(2).sit()), Detector("thigh", start="sitting")
    seen = [(detector.phase, None)]
    for i in range(0, len(table), 8):
        feed(detector, table[i : i + 8])
        if detector.phase != seen[-1][0]:
            seen.append((detector.phase, detector.phase_since_s))
    assert [phase for phase, _ in seen] == ["sitting", "rising", "standing", "lowering", "sitting"]
    assert np.all(np.diff([since_s for _, since_s in seen[1:]]) > 0.5)


@pytest.mark.parametrize("start", ["sitting", "standing"])
def test_from_an_unknown_posture_counting_begins_with_the_first_brisk_rise(start):
    person = Person("young", start=start).rest(2)
    if start == "standing":
        person.sit().rest(2)
    assert kinds(detect(record(person.chair_stands(2)), start=None)).removeprefix("S") == "RSRS"


def handling(seed, rate_hz=104.0):
    """Twenty seconds of being turned about by hand, with pauses."""
    rng, time_s = np.random.default_rng(seed), np.arange(0, 20, 1 / rate_hz)
    poses = np.repeat(rng.normal(size=(7, 3)), 2, axis=0)
    turn = Rotation.from_rotvec(
        np.column_stack([np.interp(time_s, np.linspace(0, 20, 14), p) for p in poses.T])
    )
    gyr = (turn[:-1].inv() * turn[1:]).as_rotvec(degrees=True) * rate_hz
    acc = turn[1:].inv().apply([0, 0, G]) + rng.normal(scale=0.3, size=gyr.shape)
    return np.column_stack([time_s[:-1], acc, gyr])


@pytest.mark.parametrize("walks", [True, False])
@pytest.mark.parametrize("seed", range(5))
def test_a_trial_after_handling_counts_from_the_testers_word(seed, walks):
    person = Person(seed=seed, start="standing").walk(8).turn().sit() if walks else Person(seed=seed)
    person.rest(3).chair_stands(5)
    table, detector = joined(handling(seed), record(person)), Detector("thigh")
    go_s = 20 + person.truth[-10].start_s + 0.5  # Pressed late: the person is already leaning forward.
    feed(detector, table[table[:, 0] < go_s])
    detector.expect("sitting")
    events = feed(detector, table[table[:, 0] >= go_s]) + detector.finish()
    assert kinds(e for e in events if e.end_s > go_s) == "RS" * 5


@pytest.mark.parametrize("seed", range(6))
def test_a_sensor_moved_between_trials_is_relearnt_at_the_testers_word(seed):
    first, second = (record(Person(seed=s).rest(3).chair_stands(3)) for s in (seed, seed + 10))
    table, detector = joined(first, second), Detector("thigh", start="sitting")
    go = len(first) + 250
    feed(detector, table[:go])
    detector.expect("sitting")
    events = feed(detector, table[go:]) + detector.finish()
    assert kinds(e for e in events if e.end_s > table[go, 0]) == "RS" * 3


def test_a_sensor_turned_upside_down_between_trials_reads_the_same_seated_and_is_relearnt():
    flipped = Rotation.from_euler("x", 180, degrees=True).as_matrix()
    first, second = (record(Person().rest(3).chair_stands(2), mounting=m) for m in (None, flipped))
    table, detector = joined(first, second), Detector("thigh", start="sitting")
    assert kinds(feed(detector, table[: len(first) + 200])) == "RSRS"
    detector.expect("sitting")
    assert kinds(feed(detector, table[len(first) + 200 :]) + detector.finish()) == "RSRS"


def test_counting_resumes_after_a_dropout_in_fast_repetitions():
    person = Person("young").rest(1).chair_stands(6, cycle_s=2.0)
    table = record(person)
    assert kinds(detect(table[~during(table, 5.1, 6.9)])) == "RSRS" + "SRSRS"


def test_go_pressed_while_standing_does_not_turn_the_count_upside_down():
    table = record(Person(start="standing").walk(10).rest(3).sit().rest(1).chair_stands(2))
    detector = Detector("thigh")
    feed(detector, table[table[:, 0] < 12])
    detector.expect("sitting")
    assert kinds(feed(detector, table[table[:, 0] >= 12]) + detector.finish()) == "SRSRS"


@pytest.mark.parametrize("gyro", [True, False])
@pytest.mark.parametrize("profile", PROFILES)
def test_home_mode_learns_upright_from_walking(profile, gyro):
    person = a_day(profile)
    events = detect(record(person, 26, gyro=gyro), "home", None)
    assert kinds(events) == "SR" * 3
    for event, true in zip(events[1::2], person.truth[1::2], strict=True):
        assert event.seat_off_s == pytest.approx(true.seat_off_s, abs=0.6)
        assert event.detected_s < event.end_s + 2


def test_home_mode_recovers_the_rise_that_began_the_first_walk():
    person = Person().rest(5).rise(walk_s=12)
    (event,) = detect(record(person, 50), "home", None)
    assert event.seat_off_s == pytest.approx(person.truth[0].seat_off_s, abs=0.2)


def test_what_was_learnt_survives_a_restart_and_nonsense_does_not():
    detector = Detector("thigh", mode="home")
    feed(detector, record(Person(start="standing").walk(12), 50))
    table = record(Person().rest(5).rise(), 50)
    assert kinds(detect(table, "home", None, learnt=json.loads(json.dumps(detector.learnt)))) == "R"
    for learnt in (None, {"upright": "up"}, {"upright": [0, 0, float("nan")]}):
        assert detect(table, "home", None, learnt=learnt) == []


@pytest.mark.parametrize("angles_deg", [(180, 0, 0), (0, 180, 0), (90, 0, 0), (0, 45, 0)])
def test_home_mode_relearns_a_sensor_put_on_differently(angles_deg):
    turned = Rotation.from_euler("xyz", angles_deg, degrees=True).as_matrix()
    before = record(Person(start="standing").walk(12), 50, mounting=None)
    after = record(Person(start="standing").walk(40).sit().rest(5).rise(), 50, mounting=turned)
    assert kinds(detect(joined(before, after), "home", None)) == "SR"


def test_home_mode_ignores_pedalling_and_coasting():
    time_s = np.arange(0, 90, 0.02)
    stroke = np.sin(2 * np.pi * 1.1 * time_s)
    stroke[(time_s > 20) & (time_s < 50)] = 1  # Coasting with this knee up.
    angle = np.radians(40 + 20 * stroke)
    ride = np.column_stack([time_s, G * np.sin(angle), 0 * angle, G * np.cos(angle)])
    walk = record(Person(start="standing").walk(12), 50, mounting=None, gyro=False)
    assert detect(joined(walk, ride, walk), "home", None) == []


@pytest.mark.parametrize("mode", ["test", "home"])
def test_blocks_of_any_size_give_the_same_events(mode):
    table = record(Person("young", start="standing").walk(8).sit().rest(3).fail_to_rise().rise(), 52)
    table = table[np.random.default_rng(0).random(len(table)) > 0.03]
    whole = detect(table, mode, None)
    assert kinds(whole) == {"test": "SFR", "home": "SR"}[mode]
    assert detect(table, mode, None, block=1) == detect(table, mode, None, block=37) == whole


@pytest.mark.parametrize("mode", ["test", "home"])
def test_events_need_nothing_after_their_detected_time(mode):
    table = record(a_day(), 50)
    events = detect(table, mode, None)
    assert len(events) == 6
    for count, event in enumerate(events, 1):
        again = detect(table[table[:, 0] <= event.detected_s], mode, None)
        assert [(e.kind, e.start_s, e.end_s) for e in again] == [
            (e.kind, e.start_s, e.end_s) for e in events[:count]
        ]


@pytest.mark.parametrize("gyro", [True, False])
@pytest.mark.parametrize("gap_s", [0.1, 0.45, 3.0])
@pytest.mark.parametrize("mode", ["test", "home"])
def test_a_change_of_posture_inside_a_gap_is_no_event(mode, gap_s, gyro):
    person = Person(start="standing").walk(10).sit().rest(6).rise().rest(4).sit().rest(4).rise()
    table, hidden = record(person, gyro=gyro), person.truth[1]
    table = table[~during(table, hidden.start_s, hidden.end_s)]
    table[table[:, 0] >= hidden.end_s, 0] -= hidden.end_s - hidden.start_s - gap_s
    assert kinds(detect(table, mode, None)) == "SSR"


@pytest.mark.parametrize("flag", ["gap", "nan", "saturated"])
def test_a_fault_flags_the_rise_that_it_overlaps_and_makes_none_at_rest(flag):
    person = Person().rest(6).chair_stands(2)
    table, middle_s = record(person), person.truth[0].seat_off_s + 0.3
    spoilt = during(table, 2, 2.3) | during(table, middle_s, middle_s + 0.1)
    table[spoilt, 1:] = 8 * G if flag == "saturated" else np.nan
    events = detect(table[~spoilt] if flag == "gap" else table, acc_range_ms2=8 * G)
    assert kinds(events) == "RSRS"
    assert [event.flags for event in events] == [(flag,), (), (), ()]
    assert "peak_angular_velocity_dps" not in events[0].measures


@pytest.mark.parametrize("mode", ["test", "home"])
def test_memory_does_not_grow(mode):
    table, detector, sizes = record(a_day(), 25), Detector("thigh", mode=mode), []
    tracemalloc.start()
    for _ in range(8):
        feed(detector, table)
        table[:, 0] += len(table) / 25
        sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert sizes[-1] < sizes[2] + 50_000
