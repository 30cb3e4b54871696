"""The lumbar detector on the body model. These check behaviour; accuracy is measured on real people."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from livests.detection import Detector
from livests.detection.lumbar import network
from livests.detection.lumbar.kinematics import spectral_arc_length
from simulators.body import Person

RISE, SIT, FAILED = "sit_to_stand", "stand_to_sit", "failed_rise"


def record(person, rate_hz=104, gyro=True):
    time_s = np.arange(0, person.end_s + 3, 1 / rate_hz)
    acc, gyr = person.wear("lumbar", "random").sample(time_s)
    return time_s, acc, gyr if gyro else None


def blocks(samples, size):
    for at in range(0, len(samples[0]), size):
        yield [None if part is None else part[at : at + size] for part in samples]


def detect(samples, block=10_000, **settings):
    detector = Detector("lumbar", **{"start": "sitting", **settings})
    return [event for piece in blocks(samples, block) for event in detector.feed(*piece)] + detector.finish()


def kinds(events):
    return [event.kind for event in events]


def one_rise(seed=0):
    return Person("older", seed).rest(4).rise()


@pytest.mark.parametrize("profile", ["young", "older", "frail"])
@pytest.mark.parametrize(("rate_hz", "gyro"), [(10, True), (12.5, False), (104, True), (400, False)])
def test_five_stands_are_counted_and_timed(profile, rate_hz, gyro):
    person = Person(profile, seed=1).rest(3).chair_stands(5)
    events = detect(record(person, rate_hz, gyro))
    assert kinds(events) == [RISE, SIT] * 5
    for event, truth in zip(events, person.truth, strict=True):
        contact = "seat_off_s" if event.kind == RISE else "seat_on_s"
        slack_s = 0.2 * (truth.end_s - truth.start_s)
        assert event.start_s <= getattr(event, contact) <= event.end_s <= event.detected_s
        assert getattr(event, contact) == pytest.approx(getattr(truth, contact), abs=slack_s)
        assert event.flags == ()


def test_repetitions_without_a_pause_are_counted():
    assert kinds(detect(record(Person("young").rest(3).chair_stands(8, cycle_s=1.4)))) == [RISE, SIT] * 8


@pytest.mark.parametrize("gyro", [True, False])
def test_a_rise_of_ten_seconds_is_one_rise(gyro):
    person = Person("frail").rest(5).rise(10)
    (event,) = detect(record(person, gyro=gyro))
    assert event.kind == RISE
    assert event.end_s == pytest.approx(person.truth[0].end_s, abs=1)


@pytest.mark.parametrize("profile", ["young", "older"])
def test_a_failed_attempt_is_not_a_rise(profile):
    person = Person(profile).rest(3).fail_to_rise().rest(1).fail_to_rise().rest(1).rise()
    assert kinds(detect(record(person))) == [FAILED, FAILED, RISE]


@pytest.mark.parametrize("gyro", [True, False])
@pytest.mark.parametrize("mode", ["test", "home"])
def test_walking_turning_bending_and_fidgeting_are_ignored(mode, gyro):
    person = Person("older", seed=2).rest(2).fidget(5).rise(walk_s=6).turn().bend_over().walk(5).turn().sit()
    assert kinds(detect(record(person, gyro=gyro), mode=mode, start=None)) == [RISE, SIT]


def test_a_rise_from_a_high_seat_is_found_at_home():
    person = Person("older", seat_height_m=0.6).rest(4).rise()
    assert kinds(detect(record(person), mode="home", start=None)) == [RISE]


def test_the_sensor_may_be_put_on_differently():
    person = Person("older").rest(4).rise().rest(12).sit().rest(4).rise()
    time_s, acc, gyr = record(person)
    later = time_s > person.truth[0].end_s + 4
    acc[later], gyr[later] = (part[later][:, [2, 0, 1]] for part in (acc, gyr))
    assert kinds(detect((time_s, acc, gyr), mode="home", start=None)) == [RISE, SIT, RISE]


@pytest.mark.parametrize("mode", ["test", "home"])
@pytest.mark.parametrize("block", [1, 8, 333])
def test_blocks_do_not_change_the_events(mode, block):
    time_s, acc, gyr = record(Person("young").rest(2).chair_stands(2).rest(2).rise().rest(1).sit(), 26)
    time_s[230:] += 60
    acc[70:72], gyr[110], gyr[300:330] = np.nan, np.nan, np.nan
    whole = detect((time_s, acc, gyr), mode=mode)
    assert len(whole) >= 5
    assert detect((time_s, acc, gyr), block, mode=mode) == whole


def test_an_event_is_pending_from_its_detected_time_and_does_not_change():
    samples = record(Person("young").rest(2).chair_stands(2), 26)
    detector, settled, complete = Detector("lumbar", start="sitting"), [], []
    for piece in blocks(samples, 1):
        complete += detector.feed(*piece)
        for event in [*(replace(event, measures={}) for event in complete), *detector.pending]:
            if event not in settled:
                assert event.detected_s == piece[0][-1]
                settled.append(event)
    assert kinds(settled) == kinds(complete) == [RISE, SIT] * 2


def test_the_phase_follows_the_movement():
    person = one_rise().rest(2).sit()
    detector, phases = Detector("lumbar", start="sitting"), {}
    for piece in blocks(record(person), 8):
        detector.feed(*piece)
        phases[piece[0][-1]] = detector.phase
    order = list(phases.values())
    assert [a for a, b in zip(order, [*order[1:], None], strict=True) if a != b] == [
        *("sitting", "rising", "standing", "lowering", "sitting")
    ]
    assert min(t for t, phase in phases.items() if phase == "rising") < person.truth[0].seat_off_s + 0.4
    assert detector.phase_since_s == pytest.approx(person.truth[1].end_s, abs=0.8)


def test_go_may_come_when_the_person_is_already_leaning():
    person = one_rise()
    detector, events = Detector("lumbar", start="standing"), []
    for piece in blocks(record(person), 52):
        if piece[0][0] == pytest.approx(4.5):
            detector.expect("sitting")
            assert detector.phase in ("sitting", "rising")
        events += detector.feed(*piece)
    assert kinds(events) == [RISE]
    assert detector.phase == "standing"


@pytest.mark.parametrize("profile", ["young", "older"])
def test_measures_agree_with_the_model(profile):
    person = Person(profile, seed=3).rest(4).rise().rest(3).sit()
    for event, truth in zip(detect(record(person)), person.truth, strict=True):
        measures = event.measures
        for stroke in ("flexion", "extension"):
            for ours, theirs, share in (
                ("range_deg", "range_deg", 0.05),
                ("peak_velocity_dps", "peak_dps", 0.05),
                ("duration_s", "duration_s", 0.16),
            ):
                true = getattr(truth, f"{stroke}_{theirs}")
                assert measures[f"{stroke}_{ours}"] == pytest.approx(true, rel=share)
        assert measures["height_gain_m"] == pytest.approx(truth.height_change_m, rel=0.2)
        speed_ms = abs(measures["peak_vertical_velocity_ms"])
        assert speed_ms == pytest.approx(truth.peak_vertical_velocity_ms, rel=0.12)
        assert measures["min_acceleration_ms2"] < 9.6 < 10 < measures["max_acceleration_ms2"]


def test_without_a_gyroscope_there_are_no_angles():
    (event,) = detect(record(one_rise(), gyro=False))
    assert "height_gain_m" in event.measures
    assert not [name for name in event.measures if name.startswith(("flexion", "extension"))]


def test_a_height_too_faint_to_measure_is_absent():
    (event,) = detect(record(Person("frail").rest(5).rise(10)))
    assert "flexion_range_deg" in event.measures
    assert "height_gain_m" not in event.measures


def test_sparc_is_lower_for_a_jerkier_movement():
    phase = np.linspace(0, np.pi, 50)
    assert spectral_arc_length(np.sin(phase) ** 2) == pytest.approx(-1.4, abs=0.1)
    assert spectral_arc_length(np.sin(phase) ** 2 * np.sin(4 * phase) ** 2) < -2


def spoil(samples, fault, from_s, for_s):
    time_s, acc, gyr = samples
    hit = (time_s >= from_s) & (time_s < from_s + for_s)
    if fault == "gap":
        return time_s[~hit], acc[~hit], gyr[~hit]
    acc = acc.copy()
    acc[hit, 0] = np.nan if fault == "nan" else 78.5
    return time_s, acc, gyr


@pytest.mark.parametrize(("fault", "for_s"), [("gap", 0.15), ("nan", 0.15), ("saturated", 0.02)])
def test_an_event_says_what_was_wrong_with_its_samples(fault, for_s):
    (event,) = detect(spoil(record(one_rise()), fault, 5.2, for_s), acc_range_ms2=78.5)
    assert (event.kind, event.flags) == (RISE, (fault,))
    assert ("max_acceleration_ms2" in event.measures) == (fault != "saturated")


@pytest.mark.parametrize("fault", ["gap", "nan", "saturated"])
@pytest.mark.parametrize("for_s", [0.02, 0.1, 0.45, 3])
def test_a_fault_invents_nothing(fault, for_s):
    leaning = Person("older", start="standing").rest(3).bend_over().rest(3).walk(5).rest(3)
    samples = record(leaning, 52)
    for from_s in (1, 4, 6.5, 13):
        assert detect(spoil(samples, fault, from_s, for_s), start="sitting", acc_range_ms2=78.5) == []


def test_a_rise_hidden_in_a_gap_is_not_guessed():
    samples = spoil(record(one_rise().rest(4)), "gap", 4.6, 1.4)
    detector = Detector("lumbar", start="sitting")
    assert detector.feed(*samples) + detector.finish() == []
    assert detector.phase == "unknown"


@pytest.mark.parametrize("scale", [0, 1e-3, 1, 1e3, 1e30])
def test_nonsense_raises_nothing_and_gives_only_well_formed_events(scale):
    acc, gyr = scale * np.random.default_rng(0).normal(size=(2, 3000, 3)).cumsum(axis=1)
    for event in detect((np.arange(3000) / 50, acc, gyr)):
        assert event.start_s < event.end_s <= event.detected_s
        assert np.isfinite(list(event.measures.values())).all()


def test_memory_does_not_grow():
    time_s, acc, _ = record(Person("young").rest(2).chair_stands(5), 25)
    detector, sizes = Detector("lumbar", mode="home"), []
    for lap in range(20):
        detector.feed(time_s + lap * len(time_s) / 25, acc)
        sizes.append(len(pickle.dumps(detector)))
    assert sizes[-1] < 1.02 * sizes[3]


def test_the_packaged_weights_keep_every_sum_exact():
    largest = network.ACTIVATION_LIMIT * network.ACTIVATION_UNITS * network.WEIGHT_UNITS
    for matrix in network.packaged_weights().values():
        # The extra one is the state to which a layer's product is added.
        assert (np.abs(matrix).sum(axis=1).max() + 1) * largest < 2**24
