"""The body model: physics, truth and scripting."""

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid
from scipy.spatial.transform import Rotation

from simulators.body import NO_NOISE, PROFILES, Noise, Person

G = 9.80665


def signals(person, placement, rate_hz=200, **options):
    time_s = np.arange(0, person.end_s + 0.5, 1 / rate_hz)
    return time_s, *person.wear(placement, **options).sample(time_s)


def dead_reckon(time_s, acc, gyr):
    """World velocity and position from the signals alone, for a sensor that starts at rest."""
    attitude = Rotation.align_vectors([[0, 0, 1]], acc[:1])[0].as_matrix()
    steps = Rotation.from_rotvec((gyr[1:] + gyr[:-1]) / 2 * np.diff(time_s)[:, None], degrees=True)
    world = [attitude @ acc[0]]
    for step, force in zip(steps.as_matrix(), acc[1:], strict=True):
        attitude = attitude @ step
        world.append(attitude @ force)
    velocity = cumulative_trapezoid(np.array(world) - [0, 0, G], time_s, axis=0, initial=0)
    return velocity, cumulative_trapezoid(velocity, time_s, axis=0, initial=0)


@pytest.mark.parametrize("placement", ["lumbar", "thigh"])
def test_integrating_the_signals_brings_the_person_back_to_rest_at_seat_height(placement):
    person = Person("young").rest(0.2).fidget(2).fail_to_rise().rise(walk_s=3).turn(180).bend_over().sit()
    velocity, position = dead_reckon(*signals(person, placement, mounting="random", noise=NO_NOISE))
    assert np.abs(velocity).max() > 1
    assert np.abs(velocity[-1]).max() < 0.08
    assert abs(position[-1, 2]) < 0.02


@pytest.mark.parametrize("profile", PROFILES)
def test_truth_matches_what_the_signals_show(profile):
    person = Person(profile, seed=1).rest(0.2).rise()
    (rise,) = person.truth
    time_s, acc, gyr = signals(person, "lumbar", noise=NO_NOISE)
    velocity, position = dead_reckon(time_s, acc, gyr)
    assert position[-1, 2] == pytest.approx(rise.height_change_m, abs=0.01)
    assert velocity[:, 2].max() == pytest.approx(rise.peak_vertical_velocity_ms, abs=0.01)
    assert gyr[:, 1].max() == pytest.approx(rise.flexion_peak_dps, abs=1)
    thigh_dps = signals(person, "thigh", noise=NO_NOISE)[2][:, 1]
    assert thigh_dps.max() == pytest.approx(rise.thigh_peak_dps, abs=1)
    assert np.trapezoid(thigh_dps, time_s) == pytest.approx(
        rise.thigh_start_deg - rise.thigh_end_deg, abs=0.5
    )
    assert rise.start_s < rise.seat_off_s < rise.end_s


@pytest.mark.parametrize(
    ("profile", "duration_s", "flexion_dps", "extension_dps"),
    [("young", 1.45, 124.6, 57.2), ("older", 1.98, 91.6, 54.7)],
)
def test_rises_are_near_van_lummels_medians(profile, duration_s, flexion_dps, extension_dps):
    rises = Person(profile).chair_stands(40).truth[::2]
    medians = np.median(
        [(r.end_s - r.start_s, r.flexion_peak_dps, r.extension_peak_dps) for r in rises], axis=0
    )
    assert medians == pytest.approx([duration_s, flexion_dps, extension_dps], rel=0.3)
    assert len({rise.flexion_duration_s for rise in rises}) > 30


def test_script_leaves_its_truth_in_order():
    person = Person("frail").fail_to_rise().rise(duration_s=10).sit(seat_height_m=0.6).chair_stands(1)
    failed, slow, _, high, _ = person.truth
    assert [t.kind for t in person.truth] == ["failed_rise", *["sit_to_stand", "stand_to_sit"] * 2]
    assert failed.seat_off_s < failed.seat_on_s
    assert slow.end_s - slow.start_s == pytest.approx(10)
    assert high.thigh_start_deg < slow.thigh_start_deg - 15
    assert (person.posture, person.end_s) == ("sitting", pytest.approx(person.truth[-1].end_s))


@pytest.mark.parametrize("placement", ["lumbar", "thigh"])
def test_signals_have_no_jumps(placement):
    person = Person("young").chair_stands(2).rise(walk_s=2).walk(2).turn(-90).sit()
    _, acc, gyr = signals(person, placement, rate_hz=2000, noise=NO_NOISE)
    assert np.abs(np.diff(acc, axis=0)).max() < 0.15
    assert np.abs(np.diff(gyr, axis=0)).max() < 1.5


def test_values_do_not_depend_on_how_the_calls_are_cut():
    time_s, acc, gyr = signals(Person(seed=3).chair_stands(2), "thigh", mounting="random")
    sensor = Person(seed=3).chair_stands(2).wear("thigh", mounting="random")
    pieces = [np.hstack(sensor.sample(time_s[i : i + 8])) for i in range(0, len(time_s), 8)]
    np.testing.assert_allclose(np.vstack(pieces), np.hstack([acc, gyr]), atol=1e-7)


def test_extending_the_script_never_changes_what_was_sampled():
    person = Person().rest(1)
    sensor, time_s = person.wear("lumbar"), np.arange(0, 5, 0.01)
    before = np.hstack(sensor.sample(time_s))
    person.rest_until(2).rise()
    np.testing.assert_array_equal(np.hstack(sensor.sample(time_s)), before)
    assert person.truth[0].start_s == pytest.approx(5, abs=0.01)


def test_mounting_turns_both_vectors():
    person, turn = Person().rise(), Rotation.from_euler("xyz", [20, 100, -50], degrees=True)
    _, acc, gyr = signals(person, "thigh", noise=NO_NOISE)
    _, turned_acc, turned_gyr = signals(person, "thigh", noise=NO_NOISE, mounting=turn.as_matrix())
    np.testing.assert_allclose(turned_acc, turn.apply(acc), atol=1e-9)
    np.testing.assert_allclose(turned_gyr, turn.apply(gyr), atol=1e-9)


def test_noise_is_white_and_has_the_size_asked_for():
    person = Person().rest(60)
    noisy = signals(person, "thigh", noise=Noise(acc_ms2=0.05, scale=0))[1]
    error = noisy - signals(person, "thigh", noise=NO_NOISE)[1]
    assert error.std(axis=0) == pytest.approx([0.05] * 3, rel=0.05)
    assert np.linalg.norm(error.mean(axis=0)) > 0.02
    assert abs(np.corrcoef(error[1:, 0], error[:-1, 0])[0, 1]) < 0.05


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: Person("athlete"), "young, older, frail"),
        (lambda: Person().walk(3), "cannot walk while sitting"),
        (lambda: Person().rest(-1), "duration_s"),
        (lambda: Person().wear("wrist"), "placement"),
        (lambda: Person().wear("thigh", mounting=-np.eye(3)), "not a rotation"),
    ],
)
def test_impossible_scripts_are_refused(mistake, message):
    with pytest.raises(ValueError, match=message):
        mistake()
