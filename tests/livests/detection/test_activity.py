"""Simulated motion checks the logic here. Accuracy is checked on the real recordings only."""

from collections import Counter

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from benchmarks import home_activity
from livests.detection import Detector
from livests.detection.activity import ActivityClassifier
from simulators.body import Person

G = 9.80665
UP = {"upright": [0.0, 0.0, 1.0]}


def posed(*poses, rate_hz=25, tremor_g=0.02):
    """Each pose is a duration and the direction of up."""
    acc = np.vstack([np.tile(up, (round(seconds * rate_hz), 1)) for seconds, up in poses]).astype(float)
    acc += np.random.default_rng(0).normal(0, tremor_g, acc.shape)
    return np.arange(len(acc)) / rate_hz, acc * G


def classes(placement, time_s, acc, learnt=UP):
    classifier = ActivityClassifier(placement, learnt)
    return {e.start_s: e.activity for e in classifier.feed(time_s, acc) + classifier.flush()}


def with_detector(placement, time_s, acc, gyr, block):
    detector, classifier, epochs = Detector(placement, mode="home"), ActivityClassifier(placement), []
    for at in range(0, len(time_s), block):
        part = slice(at, at + block)
        events = detector.feed(time_s[part], acc[part], gyr[part])
        epochs += classifier.feed(time_s[part], acc[part], events, detector.learnt)
    return epochs + classifier.flush()


def errand(placement):
    person = Person("older", seed=2, start="standing").walk(30).rest_until(45).sit().rest_until(80)
    person.rise().rest_until(110)
    time_s = np.arange(0, 110, 0.02)
    return time_s, *person.wear(placement, "random").sample(time_s)


@pytest.mark.parametrize("placement", ["thigh", "lumbar"])
def test_an_errand_is_followed_however_the_sensor_is_mounted(placement):
    found = {e.start_s: e.activity for e in with_detector(placement, *errand(placement), block=25)}
    assert [found[at_s] for at_s in (15, 35, 60, 95)] == ["walking", "standing", "sitting", "standing"]


@pytest.mark.parametrize("placement", ["thigh", "lumbar"])
def test_later_samples_change_no_class_that_was_given(placement):
    time_s, acc, gyr = errand(placement)
    whole = with_detector(placement, time_s, acc, gyr, block=25)
    acc[time_s > 70] = acc[0]
    assert with_detector(placement, time_s, acc, gyr, block=25)[:13] == whole[:13]


def test_the_size_of_the_blocks_changes_nothing():
    signal = errand("lumbar")
    assert with_detector("lumbar", *signal, block=7) == with_detector("lumbar", *signal, block=100_000)


def test_mad_and_intensity_of_a_known_bounce():
    time_s = np.arange(0, 5, 0.01)
    acc = np.zeros((500, 3))
    # The 20 Hz rattle lies outside the intensity's band, and across gravity it hardly changes the magnitude.
    acc[:, 2], acc[:, 0] = 1 + 0.4 * np.sin(2 * np.pi * 2 * time_s), 0.1 * np.sin(2 * np.pi * 20 * time_s)
    classifier = ActivityClassifier("lumbar")
    (epoch,) = classifier.feed(time_s, acc * G) + classifier.flush()
    assert epoch.mad_g == pytest.approx(0.4 * 2 / np.pi, rel=0.01)
    assert epoch.intensity_g == pytest.approx(0.4 * 2 / np.pi, rel=0.005)


def test_the_trunk_lies_when_level_but_not_in_a_short_stoop():
    found = classes("lumbar", *posed((20, [0, 0, 1]), (5, [1, 0, 0]), (20, [0, 0, 1]), (30, [1, 0, 0])))
    assert [found[at_s] == "lying" for at_s in (20, 40, 55)] == [False, False, True]


def test_the_thigh_lies_from_the_first_roll_until_it_is_upright():
    back, side, upright = [1, 0, 0], [0, 1, 0], [0, 0, 1]
    found = classes("thigh", *posed((30, back), (30, side), (30, back), (30, upright), (30, back)))
    assert [found[at_s] for at_s in (20, 50, 80, 110, 140)] == [
        "sitting",
        "lying",
        "lying",
        "standing",
        "sitting",
    ]


def test_a_crossed_leg_is_not_lying():
    crossed = Rotation.from_euler("z", 45, degrees=True).apply([1, 0, 0])
    assert set(classes("thigh", *posed((30, [1, 0, 0]), (60, crossed))).values()) == {"sitting"}


@pytest.mark.parametrize("placement", ["thigh", "lumbar"])
@pytest.mark.parametrize("learnt", [None, {"upright": "up"}, {"upright": [0, 0, float("nan")]}])
def test_no_posture_is_claimed_before_upright_is_known(placement, learnt):
    assert set(classes(placement, *posed((400, [1, 0, 0])), learnt).values()) == {"unknown"}


@pytest.mark.parametrize("placement", ["thigh", "lumbar"])
def test_an_hour_on_the_table_is_not_worn_and_the_old_upright_is_then_doubted(placement):
    time_s, acc = posed((3700, [1, 0, 0]), (30, [0, 1, 0]), rate_hz=10, tremor_g=0.003)
    classifier = ActivityClassifier(placement, UP)
    epochs = classifier.feed(time_s, acc)
    first = next(epoch for epoch in epochs if epoch.activity == "not_worn")
    assert (first.start_s, first.still_s) == (3600, 3600)
    assert epochs[-1].activity == "unknown"


def test_a_sleeper_who_turns_now_and_then_wears_the_sensor():
    night = posed((3000, [1, 0, 0]), (3000, [0, 1, 0]), rate_hz=10, tremor_g=0.003)
    assert "not_worn" not in classes("lumbar", *night).values()


def test_time_without_data_gets_no_class_and_may_hide_a_sit_down():
    time_s, acc, _ = errand("lumbar")
    acc[(time_s > 44) & (time_s < 52)] = np.nan
    found = classes("lumbar", time_s, acc, None)
    assert 45 not in found
    assert (found[35], found[60]) == ("standing", "unknown")


@pytest.mark.parametrize(
    ("files", "truth", "expected", "least"),
    [
        (("lendt/thigh_P17",), "Lendt, thigh: seated", "sitting", 0.95),
        (("exp01", "exp05", "exp09"), "HAPT, waist: walking and stairs", "walking", 0.9),
        (("exp01", "exp05", "exp09"), "HAPT, waist: lying", "lying", 0.8),
        (("har70/thigh_501",), "HAR70+, lower back, where the thigh says walking", "walking", 0.8),
    ],
)
def test_real_recordings(shared, files, truth, expected, least):
    corpus = shared / "corpus"
    cases = [case for case in home_activity.home_cases(corpus) if any(name in case["file"] for name in files)]
    counts: Counter = home_activity.scores(corpus, cases)[truth]
    assert counts.total() >= 5
    assert counts[expected] / counts.total() >= least
