import os
import sqlite3
from contextlib import closing

import pytest

from livests.errors import InputError
from livests.home.gateway import outbox as module
from livests.home.gateway.outbox import Outbox
from livests.home.gateway.timekeeper import Timekeeper
from tests.livests.home.making import NOON_S, RISE, letter


def opened(folder, gateway="a"):
    return closing(Outbox(folder, gateway))


def waiting(outbox):
    return [item.seq for _, item in outbox.due(0, 10_000)]


def limit_pages(outbox, pages):
    """SQLite then fails exactly as it does on a full disk."""
    outbox._database.execute(f"PRAGMA max_page_count = {pages}")


def test_letters_and_notes_outlive_a_restart_until_confirmed(tmp_path):
    with opened(tmp_path) as outbox:
        for seq in range(3):
            outbox.add(letter(seq), {"learnt": {"upright": seq}})
        outbox.confirm([outbox.due(0, 5)[1][0]])
    with opened(tmp_path) as outbox:
        outbox.add(letter(3))
        assert (waiting(outbox), outbox.backlog, outbox.notes["learnt"]) == ([0, 2, 3], 3, {"upright": 2})
        assert os.name == "nt" or {path.stat().st_mode & 0o077 for path in tmp_path.iterdir()} == {0}


def test_on_a_full_disk_letters_are_sent_from_memory_and_saved_later(tmp_path):
    with opened(tmp_path) as outbox:
        outbox.add(letter(0))
        outbox.save()
        limit_pages(outbox, 1)
        for seq in range(1, 300):
            outbox.add(letter(seq))
        due = outbox.due(0, 10)
        assert outbox.failure == "the disk is full"
        outbox.confirm(number for number, _ in due)
        assert waiting(outbox) == list(range(10, 300))
        limit_pages(outbox, 10_000)
        outbox.save()
        assert outbox.failure is None
    with opened(tmp_path) as outbox:
        assert waiting(outbox) == list(range(10, 300))


def test_when_memory_runs_out_too_rises_are_kept_and_the_loss_is_told(tmp_path, monkeypatch):
    monkeypatch.setattr(module, "MAX_UNSAVED", 2)
    with opened(tmp_path) as outbox:
        for seq in range(3):
            outbox.add(letter(seq))
        outbox.add(letter(3, channel="event", fields=RISE))
        assert waiting(outbox) == [0, 1, 3]
        assert "lost" in outbox.loss


def test_a_damaged_outbox_is_kept_and_a_new_one_begun(tmp_path):
    (tmp_path / "outbox.sqlite").write_bytes(b"what a dying memory card leaves" * 500)
    with opened(tmp_path) as outbox:
        outbox.add(letter(1))
        assert (waiting(outbox), outbox.failure) == ([1], None)
        assert "damaged" in outbox.loss
    assert next(tmp_path.glob("outbox-damaged-*")).read_bytes().startswith(b"what")


def test_a_folder_is_for_one_gateway_of_one_home_and_no_older_program(tmp_path):
    with opened(tmp_path), pytest.raises(InputError, match="Another gateway"):
        Outbox(tmp_path, "a")
    with pytest.raises(InputError, match="holds the data of 'a'"):
        Outbox(tmp_path, "b")
    with pytest.raises(InputError, match="cannot be used"):
        Outbox(tmp_path / "outbox.sqlite" / "below", "a")
    with closing(sqlite3.connect(tmp_path / "outbox.sqlite")) as database:
        database.execute("PRAGMA user_version = 2")
    with pytest.raises(InputError, match="later livests"):
        Outbox(tmp_path, "a")


class Boot:
    """One start of a computer whose wall clock reads `wall_s` then."""

    def __init__(self, outbox, wall_s):
        self.outbox, self.steady_s, self.wall_at_boot_s = outbox, 0.0, wall_s
        self.keeper = Timekeeper(outbox, lambda: self.steady_s, lambda: self.wall_at_boot_s + self.steady_s)

    def post_at(self, steady_s):
        self.steady_s = steady_s
        self.keeper.watch()
        self.outbox.add(letter(self.outbox.backlog, self.keeper.era_name, steady_s), self.keeper.progress())

    def hear(self, true_boot_s):
        self.keeper.check(true_boot_s + self.steady_s, self.steady_s)

    def times(self):
        stamps = (self.keeper.time_of(item) for _, item in self.outbox.due(0, 99))
        return [(utc_s - NOON_S, trust) for utc_s, trust in stamps]


@pytest.mark.parametrize("wall_s", [0.0, NOON_S - 5000, NOON_S + 4e8, 5e9])
def test_the_collectors_time_mends_what_was_stamped_by_a_wrong_clock(tmp_path, wall_s):
    with opened(tmp_path) as outbox:
        boot = Boot(outbox, wall_s)
        boot.post_at(10)
        assert not boot.keeper.is_settled
        boot.hear(NOON_S)
        boot.wall_at_boot_s = NOON_S  # the system's own correction comes late, and changes nothing
        boot.post_at(20)
        assert boot.keeper.is_settled
        assert boot.times() == [(10, "checked"), (20, "checked")]


def test_a_jump_mends_the_past_even_if_the_collector_is_reached_only_after_a_restart(tmp_path):
    with opened(tmp_path) as outbox:
        boot = Boot(outbox, 0.0)
        boot.post_at(10)
        boot.wall_at_boot_s = NOON_S
        boot.post_at(20)
    with opened(tmp_path) as outbox:
        assert Boot(outbox, NOON_S + 99).times() == [(10, "unchecked"), (20, "unchecked")]


def test_time_that_was_never_known_follows_the_last_known_and_is_called_a_guess(tmp_path):
    for wall_s in (NOON_S, 0.0):
        with opened(tmp_path) as outbox:
            Boot(outbox, wall_s).post_at(100)
    with opened(tmp_path) as outbox:
        boot = Boot(outbox, 0.0)
        boot.hear(NOON_S + 9000)
        assert boot.times() == [(100, "unchecked"), (200, "guessed")]


def test_an_earlier_start_in_the_future_is_called_a_guess(tmp_path):
    with opened(tmp_path) as outbox:
        Boot(outbox, NOON_S + 1e6).post_at(0)
    with opened(tmp_path) as outbox:
        boot = Boot(outbox, NOON_S)
        boot.post_at(5)
        boot.hear(NOON_S)
        assert boot.times() == [(1e6, "guessed"), (5, "checked")]


@pytest.mark.parametrize(("slept_s", "jump_s"), [(3600, 3600), (0, 3600), (0, -3600)])
def test_a_later_jump_leaves_the_checked_past_alone(tmp_path, slept_s, jump_s):
    with opened(tmp_path) as outbox:
        boot = Boot(outbox, NOON_S)
        boot.hear(NOON_S)
        boot.post_at(10)
        boot.wall_at_boot_s += jump_s
        boot.post_at(20)
        boot.hear(NOON_S + slept_s)
        assert boot.times() == [(10, "checked"), (20 + slept_s, "checked")]


def test_an_answer_that_took_minutes_sets_no_clock(tmp_path):
    with opened(tmp_path) as outbox:
        boot = Boot(outbox, 0.0)
        boot.steady_s = 300
        boot.keeper.check(NOON_S, asked_s=0)
        assert not boot.keeper.is_settled
