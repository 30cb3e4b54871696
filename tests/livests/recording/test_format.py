"""What users stored with a release must open, whole, in every later one. Never make this file again."""

import re
import shutil
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from livests.files import read_samples
from livests.recording.reader import Recording
from livests.review import Review
from tests.clinic import json_lines, livests

FORMAT_1 = Path(__file__).with_name("format_1.livests")


@pytest.fixture
def visit(tmp_path):
    return Path(shutil.copy(FORMAT_1, tmp_path / "visit.livests"))


def test_format_1_opens_whole(visit):
    with Recording(visit) as recording:
        assert (recording.setup.participant, recording.setup.person.age_years) == ("Zoë", 78)
        assert Counter(type(entry).__name__ for entry in recording.entries()) == {
            "LinkChange": 4,
            "Packet": 683,
            "Marker": 5,
        }
        (stored,) = recording.results()
    review = Review(visit)
    assert [(mark.kind, mark in review.marks) for mark in review.all_marks] == [
        ("go", True),
        ("stop", False),
        ("undo", False),
        ("note", True),
        ("mark", True),
    ]
    acc_ms2 = np.concatenate([block.acc_ms2 for block in read_samples(visit)])
    assert (len(acc_ms2), acc_ms2.sum()) == (2704, pytest.approx(12369.165))
    # A later detector may time it a little differently.
    result = json_lines("replay", visit, "--speed", "max")[-1]
    assert (result["valid"], result["repetitions"]) == (True, 5)
    assert result["time_s"] == pytest.approx(stored["time_s"], abs=0.3)
    assert result["marker_time_s"] == pytest.approx(stored["marker_time_s"], abs=0.01)
    assert livests("report", visit, "--out", visit.with_suffix(".html")).exit_code == 0
    assert visit.read_bytes() == FORMAT_1.read_bytes()


def test_the_example_in_the_api_page_runs(visit, monkeypatch, capsys):
    page = (Path(__file__).parents[3] / "docs/api.md").read_text(encoding="utf-8")
    monkeypatch.chdir(visit.parent)
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], {})
    assert capsys.readouterr().out == "5 rises\n"
