"""The gateway without a network, on a virtual clock."""

import asyncio
import json
import os
import socket
import sys
from collections import namedtuple
from contextlib import closing

import jinja2
import pytest

from livests.acquisition.timing import sleep
from livests.home import messages
from livests.home.broker import Broker
from livests.home.gateway import home_assistant, raw, watchdog
from livests.home.gateway.examiner import ABANDONED_S, TICKET_S
from livests.home.gateway.outbox import Outbox
from livests.home.gateway.service import Gateway, Replay
from livests.home.messages import Command, Live
from livests.offline import detect
from livests.recording.reader import Recording
from livests.session import until_first_ends
from simulators.body import Person
from simulators.clock import VirtualClock
from tests.livests.home.making import NOON_S, Wearer, config

MIDNIGHT_S = NOON_S + 12 * 3600
Usage = namedtuple("Usage", "free")


def gateway_for(wearer, folder, boot_s=NOON_S, **settings):
    clock = wearer.clock
    return Gateway(config(folder, **settings), wearer.setup, clock, wall_s=lambda: boot_s + clock.now_s())


def posted(gateway, channel):
    letters = (letter for _, letter in gateway.outbox.due(0, 100_000) if letter.channel == channel)
    return [{"at_s": letter.steady_s, **json.loads(letter.fields)} for letter in letters]


def rises(gateway):
    return [event for event in posted(gateway, "event") if event["kind"] == "sit_to_stand"]


def raw_files(folder):
    return sorted((folder / "raw").glob("*.livests"))


async def test_each_day_has_a_file_that_replays_on_its_own(tmp_path):
    wearer = Wearer(VirtualClock())
    with gateway_for(wearer, tmp_path, MIDNIGHT_S - 2 * 3600 - 170, zone="Europe/Helsinki") as gateway:
        await wearer.feed_for(gateway.monitor, 350)
        live_s = [rise["at_s"] for rise in rises(gateway)]
    files = raw_files(tmp_path)
    assert [path.name for path in files] == ["000001_2026-03-10.livests", "000002_2026-03-11.livests"]
    with Recording(files[1]) as recording:
        assert f"{recording.started:%H:%M %z}" == "00:00 +0200"
    replayed_s = [170 + event.start_s for event in detect(files[1]) if event.kind == "sit_to_stand"]
    assert len(replayed_s) == 3
    assert replayed_s == pytest.approx(live_s[-3:], abs=1.5)
    assert os.name == "nt" or {path.stat().st_mode & 0o077 for path in files} == {0}


async def test_the_quota_deletes_our_oldest_files_whatever_their_dates(tmp_path):
    (tmp_path / "raw").mkdir()
    for name in ("000001_2090-01-01.livests", "000002_2025-01-01.livests", "kept by the nurse.livests"):
        (tmp_path / "raw" / name).write_bytes(bytes(6_000_000))
    wearer = Wearer(VirtualClock())
    with gateway_for(wearer, tmp_path, quota_mb=10) as gateway:
        await wearer.feed_for(gateway.monitor, 5)
    assert [path.name[:6] for path in raw_files(tmp_path)] == ["000002", "000003", "kept b"]


async def test_a_full_disk_stops_the_raw_files_for_a_while_and_nothing_else(tmp_path, monkeypatch):
    wearer, faults = Wearer(VirtualClock()), []
    is_full = lambda: wearer.clock.now_s() < 150  # noqa: E731
    monkeypatch.setattr(raw.shutil, "disk_usage", lambda _: Usage(0 if is_full() else 10**10))
    with gateway_for(wearer, tmp_path) as gateway:
        wearer.clock.call_later(100, lambda: faults.extend(gateway.status()["faults"]))
        await wearer.feed_for(gateway.monitor, 300)
        assert (faults, gateway.status()["faults"]) == (["Raw data is not recorded: the disk is full."], [])
        assert len(rises(gateway)) == 5
    (path,) = raw_files(tmp_path)
    assert sum(event.kind == "sit_to_stand" for event in detect(path)) == 2


async def test_a_sensor_that_is_absent_at_boot_and_later_leaves_gaps_not_quiet_minutes(tmp_path):
    wearer, seen = Wearer(VirtualClock()), []
    wearer.sensor.drop(outage_s=700)
    wearer.clock.call_later(900, lambda: wearer.sensor.drop(outage_s=300))
    with gateway_for(wearer, tmp_path) as gateway:
        wearer.clock.call_later(650, lambda: seen.append(gateway.status()))
        wearer.clock.call_later(1100, lambda: seen.append(len(posted(gateway, "minute"))))
        await wearer.feed_for(gateway.monitor, 1400)
        spans = [(m["at_s"] + s["at_s"], s["for_s"]) for m in posted(gateway, "minute") for s in m["spans"]]
    assert (seen[0]["link"], seen[0]["silent_s"], seen[0]["activity"]) == ("lost", 650, None)
    assert seen[1] == 4, "the minute that the outage cut short must not wait for the sensor"
    assert all(700 <= at_s <= 901 - for_s or at_s >= 1199 for at_s, for_s in spans)
    assert 290 < sum(for_s for _, for_s in spans) < 400


async def test_what_was_learnt_is_known_after_a_restart(tmp_path):
    first_minutes = []
    for _ in range(2):
        wearer = Wearer(VirtualClock())
        with gateway_for(wearer, tmp_path) as gateway:
            known = len(posted(gateway, "minute"))
            await wearer.feed_for(gateway.monitor, 80)
            first_minutes.append(posted(gateway, "minute")[known])
    assert [minute["spans"][0]["activity"] for minute in first_minutes] == ["unknown", "sitting"]


async def test_a_fault_in_the_analysis_is_told_and_outlived(tmp_path):
    wearer = Wearer(VirtualClock())
    with gateway_for(wearer, tmp_path) as gateway:
        broken = gateway.monitor.pipeline
        wearer.clock.call_later(110, lambda: setattr(broken, "feed", lambda _: 1 / 0))
        await wearer.feed_for(gateway.monitor, 240)
        assert [round(rise["at_s"] / 60) for rise in rises(gateway)] == [0, 1, 2, 3]
        assert "analysis failed" in gateway.status()["faults"][0]


async def test_a_replay_that_is_stopped_now_and_then_gives_the_letters_of_an_unbroken_one(
    tmp_path, unused_tcp_port
):
    async def play(folder, stop_s):
        wearer, stop = Wearer(VirtualClock()), asyncio.Event()
        wearer.clock.call_later(stop_s, stop.set)
        with Gateway(config(folder), wearer.setup, wearer.clock, Replay("file", NOON_S)) as gateway:
            life = gateway.run(Broker("127.0.0.1", unused_tcp_port), lambda fed: wearer.feed_for(fed, 9999))
            await until_first_ends([life, stop.wait()])
        with closing(Outbox(folder, "home-1")) as outbox:
            return [letter._replace(run="", era="") for _, letter in outbox.due(0, 99)]

    for stop_s in (0.1, 15.3, 35, 64.9, 66, 14, 130, 200):
        broken = await play(tmp_path / "broken", stop_s)
    assert len(broken) >= 9
    assert broken == await play(tmp_path / "whole", 200)


class Clinician:
    def __init__(self, gateway):
        self.examiner, self.sent = gateway.examiner, 0

    def look(self):
        return Live.model_validate_json(messages.encode(self.examiner.live()))

    def command(self, action, **fields):
        live, self.sent = self.look(), self.sent + 1
        usual = {"id": f"c{self.sent}", "ticket": live.ticket, "test": live.test, "assessment": "5xsts"}
        return Command(action=action, **usual | fields)

    def do(self, action, **fields):
        self.examiner.obey(self.command(action, **fields))
        return self.look()


async def during(wearer, gateway, script):
    async def later():
        await sleep(wearer.clock, 5)
        await script(Clinician(gateway))

    await wearer.clock.run(until_first_ends([wearer.feed(gateway.monitor), later()]))


async def test_a_remote_test_counts_live_and_leaves_a_result_and_a_recording(tmp_path):
    person = Person("older", seed=1, start="standing").walk(20).sit().rest_until(48.3).chair_stands(5)
    wearer, shown = Wearer(VirtualClock(), person.wear("thigh", "random")), []

    async def script(clinician):
        await sleep(wearer.clock, 30)
        clinician.do("start")
        await sleep(wearer.clock, wearer.sensor.motion_began_s + 45 - wearer.clock.now_s())
        shown.append(clinician.do("advance"))
        while shown[-1].stage != "done":
            await sleep(wearer.clock, 0.5)
            shown.append(clinician.look())
        assert clinician.do("end").test is None

    with gateway_for(wearer, tmp_path) as gateway:
        await during(wearer, gateway, script)
        (result,) = posted(gateway, "result")
        assert {rise.get("in_test") for rise in rises(gateway)} == {True}
    assert (shown[0].stage, shown[0].clock_s) == ("countdown", -3)
    assert list(dict.fromkeys(live.count for live in shown)) == [0, 1, 2, 3, 4, 5]
    assert (result["valid"], result["repetitions"]) == (True, 5)
    assert result["time_s"] == pytest.approx(person.truth[-2].end_s - 48, abs=0.6)
    assert sum(event.kind == "sit_to_stand" for event in detect(raw_files(tmp_path)[-1])) == 5


async def test_a_stale_repeated_or_made_up_command_starts_nothing(tmp_path):
    wearer = Wearer(VirtualClock())

    async def script(clinician):
        examiner, held_up = clinician.examiner, clinician.command("start")
        await sleep(wearer.clock, TICKET_S + 0.1)
        examiner.obey(held_up)
        assert "too late" in clinician.look().refusal
        for wrong in ({"ticket": None}, {"ticket": "guess"}, {"assessment": "sppb"}):
            assert clinician.do("start", **wrong).test is None
        examiner.obey(start := clinician.command("start"))
        assert clinician.look().test == start.id
        assert "running already" in clinician.do("start").refusal
        examiner.obey(go := clinician.command("advance"))
        examiner.obey(undo := clinician.command("undo"))
        examiner.obey(go)
        assert clinician.look().stage == "ready"
        assert "has ended" in clinician.do("advance", test="another").refusal
        clinician.do("end")
        for again in (start, start.model_copy(update={"id": "new-name"}), undo):
            examiner.obey(again)
            assert not examiner.is_testing

    with gateway_for(wearer, tmp_path) as gateway:
        await during(wearer, gateway, script)


async def test_a_test_needs_the_sensor_and_ends_by_itself(tmp_path):
    wearer = Wearer(VirtualClock())

    async def script(clinician):
        clinician.do("start")
        wearer.sensor.drop(outage_s=10_000)
        await sleep(wearer.clock, ABANDONED_S + 1)
        assert "NO SIGNAL" in clinician.look().alarm
        clinician.examiner.end_if_abandoned()
        assert "not streaming" in clinician.do("start").refusal

    with gateway_for(wearer, tmp_path) as gateway:
        await during(wearer, gateway, script)


async def test_home_assistant_finds_every_entity_in_the_status(tmp_path):
    wearer = Wearer(VirtualClock())
    with gateway_for(wearer, tmp_path) as gateway:
        wearer.clock.call_later(50, lambda: seen.update(gateway.status(), online=True))
        seen = {}
        await wearer.feed_for(gateway.monitor, 51)
    (announced,) = map(json.loads, home_assistant.discovery("home-1").values())
    shown = {
        name: jinja2.Template(entity["value_template"]).render(value_json=seen)
        for name, entity in announced["components"].items()
    }
    assert shown["last_rise"].startswith("2026-03-10T12:00:1")
    assert (shown["activity"], shown["battery_percent"], shown["link"]) == ("sitting", "87", "streaming")
    assert (
        jinja2.Template(announced["availability_template"]).render(value_json={"online": False}) == "offline"
    )


@pytest.mark.skipif(sys.platform != "linux", reason="systemd is Linux's")
def test_the_watchdog_hears_from_the_gateway(monkeypatch):
    name = f"livests-test-{os.getpid()}"
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(f"\0{name}")
        monkeypatch.setenv("NOTIFY_SOCKET", f"@{name}")
        watchdog.pat()
        assert systemd.recv(99, socket.MSG_DONTWAIT) == b"WATCHDOG=1"
