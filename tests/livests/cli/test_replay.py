import numpy as np
import pytest

from livests.recording.exporters.plain_table import write_table
from livests.samples import Samples
from simulators.body import Person
from tests.clinic import json_lines, livests, record_trial

FAST = ("--speed", "max", "--headless")


def table(path, person, gyroscope=True):
    time_s = np.arange(0, person.end_s + 1, 0.01)
    acc, gyr = person.wear("thigh", "random").sample(time_s)
    write_table(path, [Samples(time_s, acc, gyr if gyroscope else None)])
    return path


@pytest.mark.parametrize("placement", ["lumbar", "thigh"])
@pytest.mark.parametrize(("person", "authors_s"), [("01", 12.17), ("02", 10.55)])
def test_real_five_stands_match_the_authors_times(shared, placement, person, authors_s):
    file = shared / f"corpus/recordings/bench/{placement}_{person}_5sts.csv.gz"
    result = json_lines(
        "replay", file, "--as", "movesense", "--placement", placement, "--assessment", "5xsts", *FAST
    )[-1]
    assert (result["kind"], result["valid"], result["repetitions"]) == ("result", True, 5)
    assert result["time_seated_s"] == pytest.approx(authors_s, abs=0.5)


@pytest.mark.parametrize("placement", ["lumbar", "thigh"])
def test_real_30_seconds_are_decided_by_the_halfway_rule(shared, placement):
    file = shared / f"corpus/recordings/bench/{placement}_01_30sts.csv.gz"
    *events, result = json_lines("replay", file, "--placement", placement, "--assessment", "30s", *FAST)
    assert sum(event["kind"] == "sit_to_stand" for event in events) == 14
    assert result["valid"]
    assert (result["repetitions"], result["halfway_rule"]) in ((13, "not counted"), (14, "counted"))


def test_a_real_tug_has_six_phases(shared):
    result = json_lines(
        "replay",
        shared / "corpus/recordings/kiel/tug.csv.gz",
        "--placement",
        "lumbar",
        "--assessment",
        "tug",
        *FAST,
    )[-1]
    assert [p["phase"] for p in result["phases"]] == [
        "rise",
        "walk_out",
        "turn",
        "walk_back",
        "turn_to_sit",
        "sit",
    ]
    assert [p["angle_deg"] for p in result["phases"] if "angle_deg" in p] == pytest.approx([180, 180], abs=20)
    assert result["valid"]
    assert 9 <= result["time_s"] <= 11


@pytest.mark.parametrize("gyroscope", [True, False])
def test_a_table_gives_the_same_lines_at_any_speed_and_from_its_own_recording(tmp_path, gyroscope):
    file = table(tmp_path / "a.csv", Person("young").rest(3).chair_stands(5), gyroscope)
    options = ("--placement", "thigh", "--assessment", "5xsts", "--faults", "lossy")
    lines = json_lines("replay", file, *options, *FAST, "--out", tmp_path / "a.livests")
    assert (lines[-1]["repetitions"], lines[-1]["start"], lines[0]["file"]) == (5, "movement", str(file))
    assert json_lines("replay", file, *options, "--speed", "100") == lines
    assert json_lines("replay", tmp_path / "a.livests", *FAST)[-1] == lines[-1]
    assert json_lines("replay", file, *options, *FAST, "--seed", "1") != lines


def test_a_recording_keeps_its_markers_through_another_radio(tmp_path):
    live = record_trial(tmp_path / "a.livests")
    for change in (("--add", "mark", "--at", "1"), ("--add", "stop", "--at", "12"), ("--withdraw", "3")):
        assert livests("markers", tmp_path / "a.livests", *change).exit_code == 0
    result = json_lines("replay", tmp_path / "a.livests", "--faults", "jitter", *FAST)[-1]
    assert (result["start"], result["time_s"]) == ("marker", pytest.approx(live.figures["time_s"], abs=0.1))


@pytest.mark.parametrize("assessment", ["5xsts", "30s", "tug", "sppb", "seat-heights"])
def test_a_file_with_no_rise_ends_in_a_result_that_is_not_valid(tmp_path, assessment):
    file = table(tmp_path / "a.csv", Person().rest(3))
    (result,) = json_lines("replay", file, "--placement", "thigh", "--assessment", assessment, *FAST)
    assert (result["valid"], bool(result["problems"])) == (False, True)
    assert (
        "NOT VALID"
        in livests("replay", file, "--placement", "thigh", "--assessment", assessment, *FAST).stdout
    )
