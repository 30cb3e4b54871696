import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from livests.detection import Detector
from livests.errors import InputError
from livests.recording.exporters.plain_table import write_table
from livests.samples import Samples
from simulators.body import Person

STILL = np.tile([0, 0, 9.81], (40, 1))
TIME_S = np.arange(40) / 50


@pytest.mark.parametrize(
    ("block", "words"),
    [
        ((TIME_S, STILL.T), "acc_ms2 has shape"),
        ((TIME_S, STILL, STILL[1:]), "gyr_dps has shape"),
        ((TIME_S[:, None], STILL), "time_s has shape"),
        ((TIME_S, [["a"] * 3] * 40), "not an array of numbers"),
        ((TIME_S[::-1], STILL), "times must increase"),
        ((TIME_S.round(1), STILL), "times must increase"),
        ((np.r_[TIME_S[:-1], np.nan], STILL), "not a finite number"),
        ((np.r_[TIME_S[:-1], np.inf], STILL), "not a finite number"),
        ((TIME_S * 1000, STILL), "0.05 Hz.*in seconds"),
        ((TIME_S / 20, STILL), "1000 Hz.*lower rate"),
    ],
)
def test_a_bad_block_is_refused_and_leaves_no_trace(block, words):
    detector = Detector("lumbar")
    with pytest.raises(InputError, match=words):
        detector.feed(*block)
    assert detector.feed(TIME_S, STILL) == []


def test_time_must_increase_from_one_block_to_the_next():
    detector = Detector("lumbar")
    detector.feed(TIME_S, STILL)
    with pytest.raises(InputError, match=r"from 0\.7800 s to 0\.0000 s"):
        detector.feed(TIME_S, STILL)


def test_a_low_rate_is_noticed_one_sample_at_a_time():
    detector = Detector("lumbar")
    with pytest.raises(InputError, match="5 Hz"):
        _ = [detector.feed([at / 5], STILL[:1]) for at in range(40)]


@pytest.mark.parametrize(
    "setting", [{"placement": "wrist"}, {"mode": "gym"}, {"start": "lying"}, {"acc_range_ms2": 0}]
)
def test_a_bad_setting_is_named(setting):
    with pytest.raises(InputError, match=next(iter(setting))):
        Detector(**{"placement": "lumbar", **setting})


@pytest.mark.parametrize("placement", ["lumbar", "thigh"])
def test_a_stream_may_be_empty(placement):
    detector = Detector(placement, mode="home")
    assert detector.feed([], []) == detector.finish() == []
    assert (detector.phase, detector.phase_since_s, detector.pending) == ("unknown", None, ())
    assert Detector(placement, mode="home", learnt=json.loads(json.dumps(detector.learnt))).phase == "unknown"


def test_the_lumbar_detector_does_not_load_scipy():
    code = "import sys, livests.detection as d; d.Detector('lumbar'); print('scipy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_the_example_in_the_manual_counts_five_rises(capsys, tmp_path, monkeypatch):
    time_s, sensor = np.arange(0, 45, 0.01), Person("older").rest(3).chair_stands(5).wear("lumbar")
    write_table(tmp_path / "stands.csv", [Samples(time_s, *sensor.sample(time_s))])
    monkeypatch.chdir(tmp_path)
    page = (Path(__file__).parents[3] / "docs/detection.md").read_text(encoding="utf-8")
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], {})
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()] == [
        "sit_to_stand",
        "stand_to_sit",
    ] * 5
