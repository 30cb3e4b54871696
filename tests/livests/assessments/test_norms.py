import pytest

from livests.assessments.change import best, change
from livests.assessments.norms import comparisons
from livests.assessments.trial import Result
from livests.entries import Person, Setup


def met(assessment, age=None, sex=None, **figures):
    found = comparisons(Result(assessment, 1, figures), Setup((), person=Person(age, sex)))
    return {comparison.source: comparison.met for comparison in found}


def five(time_s, start="marker", problems=()):
    return Result("5xsts", 1, {"repetitions": 5, "time_s": time_s, "start": start}, problems)


@pytest.mark.parametrize(
    ("source", "last_no", "first_yes"),
    [("EWGSOP2", 15.004, 15.005), ("AWGS 2019", 11.99, 12.0), ("Bohannon 2006", 12.6, 12.61)],
)
def test_each_cut_off_has_its_own_operator(source, last_no, first_yes):
    assert [met("5xsts", 75, repetitions=5, time_s=time_s)[source] for time_s in (last_no, first_yes)] == [
        False,
        True,
    ]


def test_no_norm_outside_the_ages_covered():
    assert "Bohannon 2006" not in met("5xsts", 90, repetitions=5, time_s=20)
    assert not met("5xsts", 40, repetitions=5, time_s=20)
    assert [bool(met("30s", age, "male", repetitions=9)) for age in (59, 60, 94, 95)] == [
        False,
        True,
        True,
        False,
    ]
    assert [bool(met("1min", age, "female", repetitions=9)) for age in (24, 25, 74, 75, 80)] == [
        True,
        False,
        False,
        True,
        False,
    ]


def test_an_unverified_range_is_left_out():
    assert met("30s", 87, "male", repetitions=7) == {"CDC STEADI": True}


def test_no_norm_for_another_count_or_a_doubtful_result():
    assert not met("5xsts", 75, repetitions=10, time_s=30)
    assert not comparisons(five(20, problems=("gap",)), Setup(()))


def test_change_is_judged_against_the_published_yardstick():
    assert "no clear change" in change(five(12.0), five(13.69))
    assert change(five(12.0), five(13.7)).startswith("+1.70 s, WORSE")
    assert change(five(12.0), five(10.0)).startswith("-2.00 s, better")
    assert change(five(12.0), five(10.0, "movement")) == "not comparable: another start"


def test_the_best_trial_is_a_valid_one():
    assert best([five(12.0), five(9.0, problems=("gap",)), five(11.0)]) == five(11.0)
