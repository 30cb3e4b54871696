"""The thigh detector on real people, when the labelled recordings lie beside the repository."""

import json

import numpy as np
import pytest

from livests.detection import Detector


@pytest.fixture
def load(shared):
    def case_and_table(name):
        cases = map(json.loads, (shared / "corpus" / "cases.jsonl").read_text().splitlines())
        case = next(case for case in cases if case["file"] == f"recordings/{name}.csv.gz")
        return case, np.loadtxt(shared / "corpus" / case["file"], delimiter=",", skiprows=1)

    return case_and_table


def detect(case, table):
    """The rises and the sits."""
    detector = Detector("thigh", mode=case["mode"], start=case.get("start"))
    gyr = table[:, 4:] if table.shape[1] > 4 else None
    events = detector.feed(table[:, 0], table[:, 1:4] * 9.80665, gyr) + detector.finish()
    return ([event for event in events if event.kind == kind] for kind in ("sit_to_stand", "stand_to_sit"))


@pytest.mark.parametrize("columns", [7, 4], ids=["gyro", "acc-only"])
@pytest.mark.parametrize("rate_hz", [26, 52, 104])
@pytest.mark.parametrize(("name", "authors_s"), [("01", 12.17), ("02", 10.55)])
def test_five_rises_take_the_time_that_the_authors_measured(load, name, authors_s, rate_hz, columns):
    case, table = load(f"bench/thigh_{name}_5sts")
    time_s = np.arange(0, table[-1, 0], 1 / rate_hz)
    resampled = np.column_stack([np.interp(time_s, table[:, 0], column) for column in table.T[:columns]])
    rises, sits = detect(case, resampled)
    assert len(rises) == len(sits) == 5
    assert sits[-1].seat_on_s - rises[0].start_s == pytest.approx(authors_s, abs=0.4)


def test_mean_angular_velocity_agrees_with_lopponens_program(load):
    case, table = load("jyu/thigh_1")
    rises, _ = detect(case, table)
    pairs = [(rise, theirs) for rise, theirs in zip(rises, case["velocity_dps"], strict=True) if theirs]
    ours = [rise.measures["mean_angular_velocity_dps"] for rise, _ in pairs]
    assert ours == pytest.approx([theirs for _, theirs in pairs], rel=0.05)


def test_an_hour_with_running_and_cycling_gives_only_the_labelled_rises(load):
    case, table = load("lendt/thigh_P17")
    rises, _ = detect(case, table)
    kept = [rise for rise in rises if not any(lo <= rise.seat_off_s <= hi for lo, hi in case["ignore"])]
    assert all(lo <= rise.seat_off_s <= hi for rise, (lo, hi) in zip(kept, case["rises"], strict=True))
