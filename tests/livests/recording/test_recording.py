import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from datetime import UTC, datetime

import pytest

from livests.entries import LinkChange, Marker, Packet, Setup, WornSensor
from livests.errors import InputError, LivestsError
from livests.recording.reader import Recording
from livests.recording.writer import Recorder
from livests.review import Review
from tests.clinic import clinic, json_lines, record_trial

SETUP, NOW = (
    Setup((WornSensor("S'); DROP TABLE packets;--", "thigh"),), "Zoë"),
    datetime(2026, 1, 2, tzinfo=UTC),
)
PACKETS = [Packet(n / 13, 0, "uuid", bytes([n % 256]) * 150) for n in range(400)]


def entries_of(path):
    with Recording(path) as recording:
        return list(recording.entries())


def fill_disk(recorder, pages=1):
    with recorder._lock:
        recorder._database.execute(f"PRAGMA max_page_count = {pages}")


def test_entries_come_back_exactly_and_in_order(tmp_path):
    path = tmp_path / "a #1?.livests"
    entries = [
        LinkChange(0.0, 0, "lost", "why"),
        PACKETS[1],
        Marker(0.1, "note", -0.3, "é\n'", {"x": 1.5}),
        PACKETS[2],
    ]
    recorder = Recorder(path, SETUP, NOW)
    for entry in entries:
        recorder.add(entry)
    recorder.close()
    assert list(tmp_path.iterdir()) == [path]
    with Recording(path) as recording:
        assert (recording.setup, recording.started, list(recording.entries())) == (SETUP, NOW, entries)
    if os.name == "posix":
        assert path.stat().st_mode & 0o077 == 0
    with closing(sqlite3.connect(path)) as database, pytest.raises(sqlite3.Error, match="append-only"):
        database.execute("DELETE FROM markers")


def test_an_existing_file_is_never_overwritten(tmp_path):
    (tmp_path / "a").write_text("precious")
    with pytest.raises(InputError, match="exists already"):
        Recorder(tmp_path / "a", SETUP, NOW)
    assert (tmp_path / "a").read_text() == "precious"


def test_nothing_is_lost_while_the_disk_is_full_for_a_time(tmp_path):
    recorder = Recorder(tmp_path / "a", SETUP, NOW)
    fill_disk(recorder)
    for packet in PACKETS:
        recorder.add(packet)
    recorder.flush()
    assert recorder.failure == "the disk is full"
    fill_disk(recorder, 10**6)
    recorder.close()
    assert entries_of(tmp_path / "a") == PACKETS


def test_a_disk_that_stays_full_has_the_recording_rescued_elsewhere(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    recorder = Recorder(tmp_path / "a", SETUP, NOW)
    recorder.add(PACKETS[0])
    recorder.flush()
    fill_disk(recorder)
    for packet in PACKETS[1:]:
        recorder.add(packet)
    with pytest.raises(LivestsError, match="was saved as"):
        recorder.close()
    assert entries_of(next(tmp_path.glob("livests-rescue-*/a"))) == PACKETS


def test_a_killed_recording_opens_with_what_was_printed_before(tmp_path):
    path = tmp_path / "killed.livests"
    command = [sys.executable, "-m", "livests", "record", "--sensor", "sim:movesense", "--placement", "thigh"]
    with subprocess.Popen([*command, "--out", path], stdout=subprocess.PIPE, text=True) as process:
        try:
            rise, sit = process.stdout.readline(), process.stdout.readline()
        finally:
            process.kill()
    assert (rise.split()[0], sit.split()[0]) == ("rise", "sit-down")
    shutil.copy(path, tmp_path / "without its log")
    assert json_lines("analyze", path)[0]["start_s"] == pytest.approx(float(rise.split()[1]), abs=0.006)
    assert Review(path).duration_s >= float(sit.split()[3]) - 0.5
    assert Review(tmp_path / "without its log").duration_s >= float(rise.split()[3])


@pytest.mark.parametrize(
    "settings", [{"faults": "lossy"}, {"assessment": "tug", "placements": ("lumbar", "thigh")}]
)
def test_replay_reproduces_the_events_and_result_exactly(tmp_path, settings):
    path = tmp_path / "visit.livests"
    live = record_trial(path, note="x", **settings)
    *events, result = json_lines("replay", path, "--speed", "max")
    with Recording(path) as recording:
        assert [
            {k: v for k, v in e.items() if k not in ("file", "placement")} for e in events
        ] == recording.derived("event")
        assert [result] == recording.results() == [live.as_dict()]
    assert len(events) >= 4


async def test_the_stored_result_goes_when_its_marker_is_undone(tmp_path):
    async with clinic(out=tmp_path / "a") as visit:
        visit.session.press("advance")
        await visit.clock.advance(5)
        visit.session.press("stop")
        await visit.until("done")
        visit.session.press("undo")
        visit.session.recorder.flush()
        with Recording(tmp_path / "a") as recording:
            assert (bool(recording.derived("result")), recording.results()) == (True, [])
        with pytest.raises(InputError, match="still being recorded"):
            Review(tmp_path / "a").add("mark", 1.0)


async def test_a_fault_in_the_analysis_does_not_end_the_recording(tmp_path):
    async def visit_with_a_fault():
        async with clinic(out=tmp_path / "a") as visit:
            visit.session.pipeline.feed = lambda entry: 1 / 0
            await visit.clock.advance(5)

    with pytest.raises(LivestsError, match="All packets and markers are in"):
        await visit_with_a_fault()
    assert Review(tmp_path / "a").duration_s > 8
