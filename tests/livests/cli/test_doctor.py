import json
import os
import signal
import sys
from dataclasses import replace

import pytest
from click.testing import CliRunner

from firmware_protocols.registry import FAMILIES
from livests.cli import main
from livests.entries import LinkChange, Packet
from livests.recording.reader import Recording
from livests.recording.samples import read_samples
from simulators.motion import Dial
from tests.livests.cli.virtual_time import invoke


def doctor(monkeypatch, family, *options, prepare=lambda sensor, clock: None):
    """The result, the findings by name, and the sensor."""
    arguments = ("doctor", "--sensor", f"sim:{family}", "--seconds", 4, "--json", *options)
    result, room = invoke(
        monkeypatch, *arguments, prepare=lambda room, clock: prepare(room.sensors[0], clock)
    )
    findings = {line["check"]: line for line in map(json.loads, result.stdout.splitlines())}
    return result, findings, room.sensors[0]


def number(finding):
    return float(finding["value"].split()[0].rstrip("%"))


def with_faults(**faults):
    def prepare(sensor, clock):
        sensor.air.faults = replace(sensor.air.faults, **faults)

    return prepare


REAL_RATES_HZ = dict(zip(FAMILIES, (54.05, 203.6, 423.5, 60.0, 99.3, 100.8), strict=True))


@pytest.mark.parametrize("family", FAMILIES)
def test_measures_a_healthy_sensor(monkeypatch, family):
    result, findings, sensor = doctor(monkeypatch, family)
    assert result.exit_code == 0, result.stderr
    assert number(findings["Rate"]) == pytest.approx(REAL_RATES_HZ[family], rel=0.01)
    assert number(findings["Loss"]) < 1.5
    assert 10 < number(findings["Jitter"]) < 250
    assert number(findings["Gravity"]) == pytest.approx(1, abs=0.05)
    assert not sensor.is_streaming


@pytest.mark.parametrize("family", ["movella-dot", "metawear"])
def test_loss_gets_advice(monkeypatch, family):
    result, findings, _ = doctor(monkeypatch, family, "--seconds", 10, prepare=with_faults(loss=0.2))
    assert (result.exit_code, findings["Loss"]["ok"]) == (1, False)
    assert number(findings["Loss"]) == pytest.approx(20, abs=5)
    assert "closer" in result.stderr


class Miscalibrated(Dial):
    def sample(self, time_s):
        acc_ms2, gyr_dps = super().sample(time_s)
        return 1.3 * acc_ms2, gyr_dps


@pytest.mark.parametrize(
    ("check", "family", "prepare"),
    [
        ("Gravity", "polar-h10", lambda sensor, clock: setattr(sensor, "motion", Miscalibrated())),
        ("Battery", "polar-h10", lambda sensor, clock: setattr(sensor, "battery_percent", 5)),
        ("Link", "polar-h10", lambda sensor, clock: clock.call_later(3, lambda: sensor.drop(60))),
        ("Jitter", "movesense", with_faults(connection_interval_s=0.5)),
        ("Jitter", "metawear", with_faults(connection_interval_s=0.4)),
        ("Delay", "polar-verity", lambda sensor, clock: sensor.use_early_firmware()),
    ],
)
def test_each_trouble_is_named(monkeypatch, check, family, prepare):
    result, findings, _ = doctor(monkeypatch, family, prepare=prepare)
    assert result.exit_code == 1
    assert [name for name, finding in findings.items() if not finding["ok"]] == [check]
    assert findings[check]["advice"] in result.stderr


def test_saves_an_exchange_that_can_be_decoded_again(monkeypatch, tmp_path):
    doctor(monkeypatch, "polar-h10", "--out", out := tmp_path / "a.livests")
    with Recording(out) as recording:
        packets = [entry for entry in recording.entries() if isinstance(entry, Packet)]
    assert {packet.via for packet in packets} == {"read", "write", "notify"}
    assert [packet.data for packet in packets if packet.via == "write"][-1] == b"\x03\x02"
    assert sum(map(len, read_samples(out))) > 4 * 200


def test_saves_a_handshake_that_fails(monkeypatch, tmp_path):
    out = tmp_path / "a.livests"
    result, _, _ = doctor(monkeypatch, "polar-h10", "--out", out, prepare=with_faults(mtu=23))
    assert (result.exit_code, "MTU" in result.stderr) == (1, True)
    with Recording(out) as recording:
        entries = list(recording.entries())
    assert any(isinstance(entry, Packet) and entry.data == b"\xf0\x00\x02\x0a" for entry in entries)
    assert any(isinstance(entry, LinkChange) and "MTU" in entry.detail for entry in entries)


def test_ctrl_c_stops_the_sensor_and_is_no_pass(monkeypatch):
    def interrupt(sensor, clock):
        clock.call_later(2, lambda: signal.raise_signal(signal.SIGINT))

    result, _, sensor = doctor(monkeypatch, "polar-h10", prepare=interrupt)
    assert (result.exit_code, sensor.is_streaming) == (1, False)


def test_a_data_folder_that_cannot_be_written(monkeypatch, own_folders):
    (own_folders / "recordings").write_text("in the way")
    result, findings, _ = doctor(monkeypatch, "polar-h10")
    assert (result.exit_code, findings["Storage"]["ok"]) == (1, False)


@pytest.mark.parametrize(
    ("version", "ok"), [("5.50", False), ("5.66", True)] if sys.platform == "linux" else []
)
def test_the_version_of_bluez(monkeypatch, tmp_path, version, ok):
    tool = tmp_path / "bluetoothctl"
    tool.write_text(f"#!/bin/sh\necho bluetoothctl: {version}\n")
    tool.chmod(0o700)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    finding = doctor(monkeypatch, "polar-h10")[1]["BlueZ"]
    assert (finding["value"], finding["ok"]) == (version, ok)


@pytest.mark.parametrize(
    "options", [["--out", "a.livests"], ["--sensor", " "], ["--seconds", "1"], ["--sensor", "sim:fitbit"]]
)
def test_wrong_usage(options):
    assert CliRunner().invoke(main, ["doctor", *options]).exit_code == 2
