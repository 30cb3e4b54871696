from dataclasses import replace
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from livests.home.connection import Incoming
from livests.home.intake import Intake
from livests.home.messages import Event, Minute, Status
from livests.home.people import Person
from livests.home.store import Home
from livests.home.summary import Diary, summarise
from livests.home.summary.days import day_of, day_span_s
from livests.home.summary.norms import norms_for
from livests.home.summary.period import period_of
from livests.home.summary.wording import day_cells, period_lines
from tests.livests.home.making import RISE, payload, span

ZONE = ZoneInfo("Europe/Helsinki")
FIRST = date(2026, 3, 2)
LATER_S = 2e9
HOURLY = [hour + 0.5 for hour in range(8, 20)]
WELL = Home("a", Person(), Status(run="r", online=True, silent_s=0.0, battery_percent=80), True, LATER_S)


def at_s(day, hour):
    return (datetime.combine(day, datetime.min.time(), ZONE) + timedelta(hours=hour)).timestamp()


def minutes(day, from_h=0, until_h=24, activity="sitting", envelope=None, **more):
    first = Minute.model_validate_json(payload({"spans": [span(activity, **more)]}, **envelope or {}))
    starts_s = range(round(at_s(day, from_h)), round(at_s(day, until_h)), 60)
    return [first.model_copy(update={"time": datetime.fromtimestamp(s, ZONE)}) for s in starts_s]


def rise(day, hour, dps=60.0, **fields):
    return Event.model_validate_json(
        payload(RISE, time_s=at_s(day, hour), mean_angular_velocity_dps=dps, **fields)
    )


def whole_day(number, hours=HOURLY, dps=60.0, seen=((0, 24),), **fields):
    day = FIRST + timedelta(number)
    envelope = {"placement": fields.get("placement", "thigh")}
    covered = [
        minute for from_h, until_h in seen for minute in minutes(day, from_h, until_h, envelope=envelope)
    ]
    return day_of(day, ZONE, covered, [rise(day, hour, dps, **fields) for hour in hours], LATER_S)


def week(first, *arguments, count=7, **options):
    model = whole_day(first, *arguments, **options)
    return [replace(model, date=model.date + timedelta(number)) for number in range(count)]


def alerts(recent=(), baseline=(), home=WELL):
    return {alert.kind: alert.text for alert in summarise(home, [], recent, baseline, LATER_S).alerts}


@pytest.mark.parametrize(("day", "hours"), [(date(2026, 3, 29), 23), (date(2026, 10, 25), 25)])
def test_a_day_is_the_persons_own_across_daylight_saving(day, hours):
    events = [rise(day, hour) for hour in (-0.01, 0.01, 23.99, 24.01)]
    found = day_of(day, ZONE, minutes(day, -2, 26), events, LATER_S)
    assert (found.length_s, found.covered_s) == (hours * 3600, hours * 3600)
    assert (found.rises, found.daytime_observed_s, found.valid) == (2, 12 * 3600, True)


def test_a_day_without_data_has_no_count_but_a_quiet_one_has_zero():
    absent, quiet = whole_day(0, [], seen=()), whole_day(0, [])
    assert (absent.rises, absent.mad_g, absent.valid, quiet.rises, quiet.valid) == (
        None,
        None,
        False,
        0,
        True,
    )
    assert (quiet.failed_rises, whole_day(0, placement="lumbar").failed_rises) == (None, 0)
    assert set(day_cells(absent)[2:]) == {"-"}


def test_the_hour_before_non_wear_was_recognised_is_not_worn_either_even_across_midnight():
    covered = minutes(FIRST, 0, 24.5) + minutes(FIRST, 24.5, 24.52, "not_worn", still_s=3600)
    found = day_of(FIRST, ZONE, covered, [], LATER_S)
    assert (found.observed_s, found.activity["not_worn"].total_s) == (23.5 * 3600, 1800)


@pytest.mark.parametrize(("placement", "observed_s"), [("thigh", 0), ("lumbar", 86_400)])
def test_an_unknown_posture_blinds_only_the_thigh(placement, observed_s):
    covered = minutes(FIRST, activity="unknown", envelope={"placement": placement})
    assert day_of(FIRST, ZONE, covered, [], LATER_S).observed_s == observed_s


def test_periods_their_lengths_and_moderate_minutes():
    walk = minutes(FIRST, 10, 10.5, "walking", moderate_s=20)
    covered = minutes(FIRST, 8, 10) + walk + minutes(FIRST, 10.5, 11) + minutes(FIRST, 12, 12.5)
    found = day_of(FIRST, ZONE, covered, [], LATER_S)
    sitting = found.activity["sitting"]
    assert (sitting.periods, sitting.mean_period_s, sitting.longest_period_s) == (3, 3600, 7200)
    assert found.moderate_min == pytest.approx(10)


@pytest.mark.parametrize(
    ("covered", "now_s", "why"),
    [
        (lambda: minutes(FIRST, 0, 17.9), LATER_S, "too little"),
        (lambda: minutes(FIRST, 0, 23), at_s(FIRST, 23), "not over"),
        (lambda: minutes(FIRST, envelope={"clock": "guessed"}), LATER_S, "clock was wrong"),
        (lambda: sorted(minutes(FIRST) + minutes(FIRST, 9, 10), key=lambda m: m.time), LATER_S, "twice"),
        (
            lambda: minutes(FIRST, 0, 9) + minutes(FIRST, 9, envelope={"placement": "lumbar"}),
            LATER_S,
            "placement",
        ),
    ],
)
def test_a_doubtful_day_is_not_valid_and_says_why(covered, now_s, why):
    found = day_of(FIRST, ZONE, covered(), [], now_s)
    assert (found.valid, found.covered_s <= found.length_s) == (False, True)
    assert why in found.remarks[0]


def test_a_remote_test_and_impossible_speeds_stay_out_of_daily_life():
    events = [
        rise(FIRST, 9, 50.0),
        rise(FIRST, 10, 70.0),
        rise(FIRST, 11, 240.0),
        rise(FIRST, 12, in_test=True),
    ]
    found = day_of(FIRST, ZONE, minutes(FIRST), events, LATER_S)
    assert (found.rises, found.velocity_dps.median) == (3, 60)
    assert found.velocity_dps.variation == pytest.approx(200**0.5 / 60)


def test_period_figures_stand_beside_norms_and_give_the_reserve():
    days = [
        whole_day(0, dps=50.0),
        whole_day(1, dps=55.0),
        whole_day(2, HOURLY[:6], 90.0),
        whole_day(3, seen=()),
    ]
    period = period_of(days, Person(1945, "female", capacity_dps=120.0))
    assert (period.valid_days, period.rises_per_day, period.mean_velocity_dps) == (3, pytest.approx(10), 65)
    assert (period.max_velocity_dps, period.reserve_dps, period.remarks) == (90, 30, ())
    assert (period.activity["sitting"].total_s, period.activity["sitting"].periods) == (86_400, 1)
    assert "norm 106.5 ± 22.9" in list(period_lines(period))[2]


def test_two_valid_days_give_no_figure():
    period = period_of(week(0, count=2), Person(1945, "female", capacity_dps=120.0))
    assert (period.rises_per_day, period.max_velocity_dps, period.reserve_dps) == (None, None, None)


def test_a_gap_lowers_no_figure_and_hours_never_seen_are_owned_up_to():
    gappy = whole_day(2, HOURLY[2:], seen=((10, 21),))
    period = period_of([*week(0, count=2, seen=((7, 21),)), gappy], Person())
    assert (gappy.rises, period.rises_per_day, period.hours_of_day) == (10, pytest.approx(12), 14)
    assert "14 hours" in period.remarks[0]


def test_lumbar_features_need_ten_daytime_rises():
    lumbar = {"placement": "lumbar", "duration_s": 2.0}
    assert not whole_day(0, [6, 7, *HOURLY[:9]], **lumbar).features
    period = period_of(week(0, **lumbar), Person(1950))
    assert (period.figure("duration_s"), period.mean_velocity_dps) == (2.0, None)
    assert period.norms.figures["duration_s"].mean == 1.744


def test_there_are_norms_only_for_people_like_those_studied():
    groups = [
        norms and norms.group for norms in (norms_for("thigh", age, "male") for age in (72, 73, 78, 87, 88))
    ]
    assert groups == [None, "men of 75", "men of 80", "men of 85", None]
    assert norms_for("thigh", 80, None) is None


@pytest.mark.parametrize(
    ("status", "home", "expected"),
    [
        ({}, {}, []),
        ({"battery_percent": 5}, {"online": False}, ["offline"]),
        ({}, {"heard_s": LATER_S - 200}, ["offline"]),
        ({"silent_s": 700.0, "battery_percent": 20}, {}, ["sensor_silent", "low_battery"]),
        ({"activity": "not_worn", "faults": ["The disk is full."]}, {}, ["not_worn", "gateway_fault"]),
    ],
)
def test_alerts_about_the_equipment(status, home, expected):
    assert list(alerts(home=replace(WELL, status=WELL.status.model_copy(update=status), **home))) == expected


def test_only_observed_daytime_counts_as_time_without_a_rise():
    usual, yesterday = week(0), whole_day(8)
    assert not alerts([yesterday, whole_day(9, [], seen=((0, 10),))], usual)
    assert not alerts([yesterday, whole_day(9, [], seen=((0, 9), (18, 19)))], usual)
    assert "3.5 h" in alerts([yesterday, whole_day(9, [], seen=((0, 11),))], usual)["no_rise"]
    assert not alerts([yesterday, whole_day(9, [10.9], seen=((0, 11),))], usual)


def test_long_is_measured_against_the_persons_own_habit():
    today = [whole_day(9, [9], seen=((0, 14),))]
    assert "no_rise" in alerts(today)
    assert not alerts(today, week(0, [8, 12, 16, 19]))


def test_decline_is_a_fall_beyond_the_smallest_detectable_change():
    busy = [8 + number / 4 for number in range(48)]
    baseline = week(0, busy)
    assert not alerts(week(7, busy[:20] + busy[20::3], 51.0), baseline)
    assert "48.0 to 24.0" in alerts(week(7, busy[::2]), baseline)["decline"]
    assert "Mean velocity" in alerts(week(7, busy, 50.0), baseline)["decline"]
    assert not alerts(week(7, busy[::2], count=2), baseline)
    assert not alerts(week(7, busy[::2], placement="lumbar"), baseline)


def test_days_that_keep_failing_are_an_alert_of_their_own():
    short = week(0, [8.5], count=2, seen=((8, 9),))
    assert "too little observed" in alerts([*short, whole_day(2)])["invalid_days"]
    assert not alerts([short[0], *week(1, count=2)])


def test_wearing_the_sensor_for_fewer_hours_is_no_decline():
    evenings = [20 + number / 8 for number in range(30)]
    assert not alerts(week(7, seen=((8, 20),)), week(0, HOURLY + evenings))


def test_the_diary_notices_a_backlog_that_arrives_late(store):
    def send(channel, data):
        store.commit(Intake([Incoming(f"livests/v1/a/{channel}", data, False)], LATER_S).batch)

    diary, home = Diary(store), replace(WELL, person=Person(zone="Europe/Helsinki"))
    midnight_s = day_span_s(FIRST, ZONE)[0]
    send("minute", payload({"spans": [span()]}, 1, midnight_s))
    assert diary.summary(home, FIRST, FIRST, LATER_S).days[0].rises is None
    send("event", payload(RISE, 2, midnight_s + 5))
    assert diary.summary(home, FIRST, FIRST, LATER_S).days[0].rises == 1
