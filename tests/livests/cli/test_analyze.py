import json
import subprocess
import sys

import numpy as np
import pytest
from click.testing import CliRunner

from livests.cli import import_options, main
from livests.recording.exporters.plain_table import write_table
from livests.recording.importers import columns
from livests.recording.samples import read_samples
from livests.samples import Samples, joined
from simulators.body import Person
from tests.livests.recording.importers import lookalikes as like

MOTION = like.chair_test()


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def analyze(*arguments):
    return run("analyze", *arguments, "--placement", "thigh", "--json")


def files_of_rises(result):
    events = map(json.loads, result.stdout.splitlines())
    return [event["file"] for event in events if event["kind"] == "sit_to_stand"]


def test_a_bad_file_does_not_stop_the_rest(tmp_path):
    like.save(tmp_path, {"a.csv": like.plain(MOTION), "b.csv": "nonsense\n", "d.csv": like.plain(MOTION)})
    paths = [str(tmp_path / f"{name}.csv") for name in "abcd"]
    result = analyze(*paths)
    assert result.exit_code == 1
    assert files_of_rises(result) == [paths[0]] * 3 + [paths[3]] * 3
    assert [line.split()[1] for line in result.stderr.splitlines()] == paths[1:3]


@pytest.mark.parametrize("order", [1, -1])
def test_two_files_of_any_name_are_one_recording(order, tmp_path):
    acc, gyr = like.polar(MOTION).values()
    like.save(tmp_path, {"one.txt": acc, "two.txt": gyr})
    result = analyze(*[tmp_path / "one.txt", tmp_path / "two.txt"][::order])
    assert result.exit_code == 0
    assert files_of_rises(result) == [str(tmp_path / "one.txt")] * 3
    assert "rotation from two.txt in deg/s" in result.stderr


def test_options_override_the_file(tmp_path):
    path = like.save(tmp_path, {"a.csv": like.table("a,b,c,d,e,f", MOTION.gyr_rad, MOTION.acc_g)})
    assert analyze(path).exit_code == 1
    result = analyze(path, "--columns", "d,e,f,1,2,3", "--rate", 50, "--acc-unit", "g", "--gyr-unit", "rad/s")
    assert len(files_of_rises(result)) == 3
    assert "50 Hz, evenly spaced as --rate says; acceleration in g; rotation in rad/s." in result.stderr


@pytest.mark.parametrize(
    "options",
    [
        ["--columns", "t,x"],
        ["--rate", "0"],
        ["--gyroscope", "g.csv", "--no-gyroscope"],
        ["--gyroscope", "g.csv", "b.csv"],
    ],
)
def test_wrong_usage(options):
    assert analyze("a.csv", *options).exit_code == 2


def test_only_bids_knows_its_placement(tmp_path):
    like.save(tmp_path / "set", like.bids(MOTION))
    assert run("analyze", tmp_path / "set").stdout.endswith("set: 3 rises\n")
    result = run("analyze", like.save(tmp_path, {"a.csv": like.plain(MOTION)}))
    assert result.exit_code == 1
    assert "--placement" in result.stderr


def test_replay_and_export_read_a_zip(tmp_path):
    path = like.zipped(tmp_path / "phyphox.zip", like.phyphox(MOTION))
    assert len(files_of_rises(run("replay", path, "--placement", "thigh", "--speed", "max", "--json"))) == 3
    assert run("export", path, "--format", "csv", "--out", tmp_path / "a.csv").exit_code == 0
    like.assert_same(like.read(tmp_path / "a.csv"), MOTION)


def test_our_bids_export_reads_back(tmp_path):
    path = like.save(tmp_path, {"a.csv": like.plain(MOTION)})
    recording, out = tmp_path / "a.livests", tmp_path / "set"
    run("replay", path, "--placement", "thigh", "--speed", "max", "--json", "--out", recording)
    assert run("export", recording, "--format", "bids", "--out", out).exit_code == 0
    like.assert_same(like.read(out), joined(list(read_samples(recording))))
    assert run("analyze", out).stdout.endswith("set: 3 rises\n")


def test_the_options_offer_the_importers_units():
    assert list(import_options.TIME_UNIT.choices) == list(columns.SECONDS)
    assert list(import_options.ACC_UNIT.choices) == list(columns.ACC_MS2)
    assert list(import_options.GYR_UNIT.choices) == list(columns.GYR_DPS)


def test_help_does_not_load_numpy():
    command = [sys.executable, "-X", "importtime", "-m", "livests", "analyze", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--gyr-unit" in done.stdout
    assert "numpy" not in done.stderr


def test_says_so_when_a_thighs_upright_is_never_known(tmp_path):
    person = Person("frail").rest(3).chair_stands(2)
    time_s = np.arange(0, person.end_s + 1, 0.02)
    write_table(tmp_path / "slow.csv", [Samples(time_s, *person.wear("thigh").sample(time_s))])
    assert "Add --start" in run("analyze", tmp_path / "slow.csv", "--placement", "thigh").stderr
    told = run("analyze", tmp_path / "slow.csv", "--placement", "thigh", "--start", "sitting")
    assert (told.stderr, told.stdout.endswith("2 rises\n")) == ("", True)
