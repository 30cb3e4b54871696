"""Every sensor family through the whole program. benchmarks/link_faults.py runs more seeds."""

import asyncio
import functools
import json
import signal

import pytest
from click.testing import CliRunner

from benchmarks.link_faults import RECORDINGS, outcome, replay
from firmware_protocols.registry import FAMILIES
from firmware_protocols.types import Request
from livests.acquisition.timing import sleep
from livests.alarms import alarms
from livests.cli import main
from livests.cli.simulation import Room
from livests.entries import LinkChange, Setup, WornSensor
from livests.pipeline import Detected
from livests.recording.reader import Recording
from livests.session import Session, until_first_ends
from livests.sources import stream
from simulators.body import Person
from simulators.clock import VirtualClock
from tests.livests.cli.virtual_time import invoke

# Each family gets two of the four recordings, one for each placement.
MATRIX = [(family, RECORDINGS[r]) for n, family in enumerate(FAMILIES) for r in ((0, 3), (1, 2))[n % 2]]
fault_free = functools.cache(replay)


@pytest.fixture
def bench(shared):
    return shared / "corpus" / "recordings" / "bench"


@pytest.mark.parametrize("faults", ["jitter", "lossy", "dropouts"])
@pytest.mark.parametrize(("family", "name"), MATRIX)
def test_a_real_test_is_right_or_marked_invalid(bench, family, name, faults):
    clean = fault_free(bench / name, family)
    assert (clean["valid"], clean["repetitions"]) == (True, 5)
    found = outcome(bench / name, family, faults, 0, clean["time_s"])
    loses_long_stretches = faults == "dropouts" or (family, faults) == ("polar-verity", "lossy")
    if loses_long_stretches and found.verdict == "invalid":
        assert any("signal" in problem for problem in found.result["problems"])
    else:
        assert found.verdict == "right", found


def test_a_replay_is_the_same_at_any_speed(bench):
    options = "--placement thigh --as polar-h10 --faults dropouts --assessment 5xsts --json --speed"
    arguments = ["replay", str(bench / RECORDINGS[3]), *options.split()]
    outputs = [CliRunner().invoke(main, [*arguments, speed]).stdout for speed in ("max", "10")]
    assert outputs[0] == outputs[1] != ""


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("family", FAMILIES)
def test_a_signal_stops_the_sensor_and_closes_the_recording(monkeypatch, tmp_path, family, stop):
    was_streaming = []

    def prepare(room, clock):
        clock.call_later(2.9, lambda: was_streaming.append(room.sensors[0].is_streaming))
        clock.call_later(3.0, lambda: signal.raise_signal(stop))

    options = ("--sensor", f"sim:{family}", "--placement", "thigh", "--out", out := tmp_path / "a.livests")
    result, room = invoke(monkeypatch, "record", *options, prepare=prepare)
    assert (result.exit_code, was_streaming) == (0, [True])
    assert (room.sensors[0].is_streaming, room.sensors[0].is_connected) == (False, False)
    with Recording(out) as recording:
        assert [e.state for e in recording.entries() if isinstance(e, LinkChange)][-1] == "stopped"


class Clinic:
    """A five-times test of the simulated person, with sensors by placement."""

    def __init__(self, out=None, **families):
        self.clock, self.outputs = VirtualClock(), []
        self.room = Room(list(families.values()), self.clock, "young")
        self.addresses = [sensor.address for sensor in self.room.sensors]
        setup = Setup(tuple(map(WornSensor, self.addresses, families)), assessment="5xsts", countdown_s=2.0)
        self.session = Session(setup, self.clock, out)
        self.session.listeners.append(self.outputs.append)
        self.room.join(self.session, self.addresses)
        self.go, self.go_s = lambda: self.session.press("advance"), 3.0

    def result(self, duration_s=21.0):
        async def work():
            self.clock.call_later(self.go_s, self.go)
            links = stream(self.session, self.room.radio, self.addresses, Request(), patient=False)
            await until_first_ends([links, sleep(self.clock, duration_s)])

        asyncio.run(self.clock.run(work()))
        self.session.close()
        return self.session.pipeline.visit.results()[0]

    def seat_offs_s(self, sensor):
        """On the host's clock, which is also the person's."""
        events = [o.event for o in self.outputs if isinstance(o, Detected) and o.sensor == sensor]
        return [e.seat_off_s + self.session.pipeline.origin_s for e in events if e.kind == "sit_to_stand"]


@pytest.mark.parametrize(("lumbar", "thigh"), [("movesense", "witmotion"), ("polar-verity", "polar-h10")])
def test_two_sensors_share_one_recording_and_one_timeline(tmp_path, lumbar, thigh):
    clinic = Clinic(out := tmp_path / "a.livests", lumbar=lumbar, thigh=thigh)
    result = clinic.result()
    assert (result.valid, result.figures["repetitions"], result.warnings) == (True, 5, ())
    true_s = [true.seat_off_s for true in clinic.room.person.truth if true.kind == "sit_to_stand"]
    for sensor in (0, 1):
        assert clinic.seat_offs_s(sensor) == pytest.approx(true_s, abs=0.2)
    again = CliRunner().invoke(main, ["replay", str(out), "--speed", "max", "--json"]).stdout.splitlines()
    assert json.loads(again[-1]) == result.as_dict()


def test_the_result_says_when_the_second_sensor_disagrees():
    clinic = Clinic(thigh="movesense", lumbar="polar-h10")
    clinic.room.sensors[1].motion = Person().wear("lumbar")  # someone who stays seated
    result = clinic.result()
    assert (result.valid, result.figures["repetitions"]) == (True, 5)
    assert any("lumbar sensor disagrees" in warning for warning in result.warnings)


@pytest.mark.parametrize("family", ["movella-dot", "metawear"])
def test_the_sensors_button_starts_a_trial(family):
    clinic = Clinic(thigh=family)
    clinic.go = clinic.room.sensors[0].press_button
    result = clinic.result()
    assert (result.valid, result.figures["start"]) == (True, "marker")
    assert result.figures["start_s"] + clinic.session.pipeline.origin_s == pytest.approx(3.0 + 2.0, abs=0.06)


def test_a_link_lost_in_a_trial_raises_the_alarm_and_is_the_stated_reason(tmp_path):
    clinic, seen = Clinic(out := tmp_path / "a.livests", thigh="movesense"), {}
    clinic.clock.call_later(8.0, lambda: clinic.room.sensors[0].drop(outage_s=2.0))
    for at_s in (7.9, 8.1, 12.0):
        clinic.clock.call_later(at_s, lambda at_s=at_s: seen.update({at_s: alarms(clinic.session)}))
    result = clinic.result()
    assert [bool(found) for found in seen.values()] == [False, True, False]
    assert any("could hide a repetition" in problem for problem in result.problems)
    with Recording(out) as recording:
        assert [gap["end_s"] - gap["start_s"] > 2.0 for gap in recording.derived("gap")] == [True]


def test_a_slow_verity_gives_the_time_of_a_fast_one():
    fast, slow = Clinic(thigh="polar-verity"), Clinic(thigh="polar-verity")
    slow.room.sensors[0].use_early_firmware()
    slow.go_s = 6.0  # after its first frames
    results = fast.result(), slow.result(duration_s=30.0)
    assert all(result.valid for result in results)
    assert results[1].figures["time_s"] == pytest.approx(results[0].figures["time_s"], abs=0.15)
