import re

import pytest

from livests.recording.reader import Recording
from livests.settings import DEFAULT_KEYS, REMOTE_KEYS, Settings
from livests.ui.widgets.big import drawn


@pytest.mark.parametrize("size", [(80, 24), (120, 40)])
async def test_a_whole_visit_from_picking_the_sensor_to_the_next_trial(screen, tmp_path, size):
    async with screen(size=size, ask=True) as tester:
        await tester.pilot.pause()
        await tester.wait(1.5)
        assert "Movesense 000000000001" in await tester.sees()
        await tester.press("pagedown")
        await tester.pilot.pause()
        await tester.type([*"[b]x", "tab", *"7x", "enter"])
        assert "Age must be a whole number" in await tester.sees()
        await tester.type(["end", "backspace", "8"])
        await tester.press("pageup", "pagedown")
        await tester.pilot.pause()
        await tester.wait(4)
        assert "The signal is good" in await tester.sees()

        await tester.press("pagedown", "pagedown")
        assert "GET READY 3" in await tester.sees()
        for _ in range(19):
            await tester.wait(0.5)
        running = await tester.sees()
        for expected in (
            r"Stands 2 of 5",
            r"Time 6\.5 s",
            r"\[b\]x",
            r"linked  54\.\d Hz  loss 0\.0 %  battery 87 %",
            r"saving \d+ kB",
            r"(sitting|rising|standing|lowering) \d\.\d s",
            "▲▲.*▼▼",
            "│go",
        ):
            assert re.search(expected, running), running

        await tester.clinic.until("finishing")
        await tester.press("pagedown", after_s=0.1)
        await tester.clinic.until("done")
        done = await tester.sees()
        for label in ("Sensor, to standing", "Sensor, to seated", "Tester's markers"):
            assert re.search(rf"{label} +1\d\.\d\d s", done), done
        assert "✔ VALID" in done
        assert re.search("Clock started by +go marker", done)
        assert re.search(r" 5 +1\d\.\d\d +\d\.\d\d +\d\.\d\d", done)
        assert tester.heard == ["tick", "tick", "tick", "go", "end"]

        await tester.press("d")
        assert "EWGSOP2" in await tester.sees()
        await tester.press("escape", "pagedown")
        assert re.search(r"trial 2(?s:.*)5 stands in 1\d\.\d\d s  VALID", await tester.sees())

    with Recording(tmp_path / "visit.livests") as recording:
        setup = recording.setup
        assert (setup.participant, setup.sensors[0].placement, setup.person.age_years) == (
            "[b]x",
            "thigh",
            78,
        )
        assert [result["repetitions"] for result in recording.results()] == [5]


@pytest.mark.parametrize(
    ("assessment", "shown"),
    [
        ("30s", r"Stands \d+"),
        ("1min", "Slowing"),
        ("tug", r"Turn to sit +\d"),
        ("sppb", "Total +10 of 12"),
        ("seat-heights", r"Seat 80 %, rise +\d"),
    ],
)
async def test_each_assessment_runs_on_the_remote_alone(screen, assessment, shown):
    async with screen(
        assessment, size=(120, 40), placement="lumbar" if assessment == "tug" else "thigh"
    ) as tester:
        assert 'Say: "' in await tester.sees()
        await tester.clinic.lead(lambda: tester.press("right", after_s=0))
        text = await tester.sees()
        assert "✔ VALID" in text
        assert re.search(shown, text), text


async def test_free_recording_on_the_remote_alone(screen):
    async with screen("free") as tester:
        await tester.press("pagedown", "pagedown")
        await tester.press("f5", after_s=tester.room.person.end_s - tester.clock.now_s() + 1)
        await tester.clinic.until("done")
        assert re.search("Stands +5", await tester.sees())


async def test_no_key_of_a_remote_quits_and_each_slip_can_be_undone(screen):
    async with screen() as tester:
        await tester.press("pagedown")
        await tester.wait(5)
        for slip, marker in (
            ("escape", "stop"),
            ("full_stop", "cancel"),
            ("right", "mark"),
            ("pageup", "cancel"),
        ):
            await tester.press(slip)
            assert tester.markers == ["go", marker]
            await tester.press("left")
            assert tester.markers == ["go"]
        await tester.clinic.until("done")
        assert "✔ VALID" in await tester.sees()
        await tester.press(*sorted(REMOTE_KEYS))
        assert tester.app.is_running
        assert not tester.app._exit


async def test_a_held_key_sets_one_marker(screen):
    async with screen(settings=Settings(countdown_s=0)) as tester:
        await tester.press("pagedown")
        await tester.press("pagedown", after_s=0.66)
        await tester.press(*["pagedown"] * 8, after_s=0.1)
        assert tester.markers == ["go"]
        await tester.press("pagedown")
        assert tester.markers == ["go", "mark"]


async def test_keys_can_be_remapped(screen):
    async with screen(settings=Settings(keys={**DEFAULT_KEYS, "advance": ("pagedown", "g")})) as tester:
        await tester.press("enter")
        assert tester.markers == []
        await tester.press("G")
        assert tester.markers == ["go"]


async def test_a_note_keeps_its_moment_and_the_remote_works_behind_it(screen):
    async with screen() as tester:
        await tester.press("pagedown")
        await tester.press("n", after_s=4)
        opened_s = tester.app.session.now_s()
        await tester.type("[b]q.")
        await tester.press("pagedown", "escape")
        note = tester.app.session.pipeline.visit.marks[-1]
        assert tester.markers == ["go", "mark", "note"]
        assert (note.text, note.time_s) == ("[b]q.", pytest.approx(opened_s))


async def test_an_override_needs_a_reason_and_both_values_stay_in_view(screen):
    async with screen() as tester:
        await tester.clinic.lead(lambda: tester.press("pagedown"))
        await tester.press("o")
        await tester.type(["enter", *"14,5", "enter", "enter"])
        assert "Give a value and a reason" in await tester.sees()
        await tester.type([*"late", "enter"])
        text = await tester.sees()
        assert "Tester's override: time 14.5 s. Reason: late" in text
        assert re.search(r"Sensor, to standing +1\d\.\d\d s", text)


async def test_quitting_mid_trial_takes_a_second_press(screen):
    async with screen() as tester:
        await tester.press("pagedown", "q")
        assert "Press the key again to quit" in await tester.sees()
        await tester.press("q")
        assert tester.app._exit


async def test_a_lost_link_and_a_full_disk_are_shown_and_sounded(screen):
    async with screen() as tester:
        tester.room.sensors[0].muted = True
        await tester.wait(2.0)
        assert "NO SIGNAL" in await tester.sees()
        assert tester.heard == ["alarm"]
        tester.room.sensors[0].muted = False
        await tester.wait(8)
        assert "NO SIGNAL" not in await tester.sees()

        recorder = tester.app.session.recorder
        with recorder._lock:
            recorder._database.execute("PRAGMA max_page_count = 1")
        await tester.wait(5)
        recorder.flush()
        assert "NOT SAVING: the disk is full" in await tester.sees()
        assert tester.heard[-1] == "alarm"
        with recorder._lock:
            recorder._database.execute("PRAGMA max_page_count = 1000000")


def test_digits_grow_with_the_room_and_fall_back_to_text():
    assert [len(drawn("12.3", *room).split("\n")) for room in ((34, 5), (68, 10))] == [5, 10]
    assert drawn("12.3", 8, 5) == "12.3"
