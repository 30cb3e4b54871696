from html.parser import HTMLParser

import pytest

from tests.clinic import json_lines, livests, record_trial

NAME = "<script>[b]=1+1../x"


class Page(HTMLParser):
    def __init__(self, recording):
        super().__init__()
        self.tags, self.attributes, self.text = set(), set(), ""
        out = recording.with_suffix(".html")
        done = livests("report", recording, "--out", out)
        assert done.exit_code == 0, done.stderr
        self.feed(out.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attrs)

    def handle_data(self, data):
        self.text += data


def test_outcome_first_then_the_rest_with_history_and_amendments(tmp_path):
    record_trial(tmp_path / "1.livests", participant=NAME)
    record_trial(tmp_path / "other.livests", participant="someone else")
    path = tmp_path / "2.livests"
    result = record_trial(path, note="<img src=x>", participant=NAME, profile="older", age_years=75)
    livests("markers", path, "--add", "mark", "--at", result.figures["end_s"], "--text", "<b>forgot")
    page = Page(path)
    assert page.tags.isdisjoint({"script", "img", "link", "b"})
    assert page.attributes.isdisjoint({"src", "href"})
    order = [
        NAME,
        f"5 stands in {result.figures['time_s']:.1f}"[:-1],
        "<img src=x>",
        "Tilt of",
        "Repetitions",
        "Bohannon 2006",
        "WORSE",
        "Bad packets",
        "<b>forgot",
    ]
    positions = [page.text.index(text) for text in order]
    assert positions == sorted(positions)
    assert page.text.count("yardstick") == 1

    first, second = json_lines("history", NAME.upper(), "--folder", tmp_path)
    assert (first["change"], "WORSE" in second["change"]) == (None, True)
    assert second["result"]["marker_time_s"] == pytest.approx(result.figures["time_s"], abs=1e-3)


@pytest.mark.parametrize(
    ("assessment", "expected"),
    [
        ("30s", "Cycle times"),
        ("tug", "Turn to sit, angle"),
        ("sppb", "10 of 12 points"),
        ("seat-heights", "Seat 90 %, rise"),
    ],
)
def test_each_assessment_has_a_report(tmp_path, assessment, expected):
    record_trial(
        tmp_path / "a.livests",
        assessment=assessment,
        placements=["lumbar" if assessment == "tug" else "thigh"],
    )
    assert expected in Page(tmp_path / "a.livests").text


def test_a_trial_that_is_not_valid_shows_no_outcome_and_no_norms(tmp_path):
    record_trial(tmp_path / "a.livests", age_years=75)
    livests("markers", tmp_path / "a.livests", "--add", "stop", "--at", "12")
    text = Page(tmp_path / "a.livests").text
    assert "No valid result" in text
    assert "EWGSOP2" not in text
