"""The real commands, on a real recording, killed on the way."""

import gzip
import itertools
import json

from click.testing import CliRunner

from livests.cli import main
from livests.home.store import Store
from tests.livests.home.servers import PATIENCE_S, collector_process, livests_home, wait_until

RATE_HZ = 12.5
BUSY_S = (1650, 2070)  # of this hour, a walk and then two rises


def excerpt(shared, path):
    with gzip.open(shared / "corpus/recordings/lendt/thigh_P17.csv.gz", "rt") as lines:
        path.write_text(next(lines) + "".join(itertools.islice(lines, *(int(s * RATE_HZ) for s in BUSY_S))))
    return path


def events(db, gateway):
    printed = CliRunner().invoke(main, ["home", "events", "--db", db, "--id", gateway, "--json"]).stdout
    return [json.loads(line) | {"gateway": ""} for line in printed.splitlines()]


def minutes(store, gateway):
    return [json.loads(text) | {"run": ""} for text in store.payloads(gateway, "minute", 0, 1e10)]


def test_nothing_is_lost_or_doubled_when_broker_collector_and_gateway_are_killed(
    shared, mosquitto, db, tmp_path
):
    file = excerpt(shared, tmp_path / "day.csv")

    def gateway(name, speed):
        options = [
            "--broker",
            mosquitto.url,
            "--id",
            name,
            "--placement",
            "thigh",
            "--data-dir",
            tmp_path / name,
        ]
        replay = ["--replay", file, "--speed", speed, "--replay-start", "2026-03-10T09:00Z"]
        return livests_home(tmp_path / f"{name}.log", "gateway", *options, *replay)

    def outbox_bytes():
        return (tmp_path / "rough" / "outbox.sqlite-wal").stat().st_size

    with collector_process(tmp_path / "collector.log", mosquitto.url, db) as collector, Store(db) as store:
        with gateway("calm", "max") as calm:
            assert calm.popen.wait(PATIENCE_S) == 0
        with gateway("rough", "20") as rough:
            wait_until(lambda: minutes(store, "rough"), "the first minute")
            mosquitto.kill()
            before = len(minutes(store, "rough"))
            mosquitto.start()
            wait_until(lambda: len(minutes(store, "rough")) > before, "delivery to resume")
            collector.kill()
            saved = outbox_bytes()
            wait_until(lambda: outbox_bytes() > saved, "a letter that nobody confirms")
        assert "The replay has ended" not in rough.log.read_text(), "it was killed too late"
        with gateway("rough", "max") as rough:
            wait_until(lambda: "The replay has ended" in rough.log.read_text(), "the end of the file")
            assert rough.popen.poll() is None, "it must wait for its receipts"
            collector.start()
            assert rough.popen.wait(PATIENCE_S) == 0
        assert minutes(store, "rough") == minutes(store, "calm")
    assert events(db, "rough") == events(db, "calm")
    assert sum(event["kind"] == "sit_to_stand" for event in events(db, "calm")) >= 2


def test_a_killed_gateway_shows_as_offline_through_its_will(mosquitto, db, tmp_path):
    options = ["--broker", mosquitto.url, "--id", "a", "--placement", "lumbar", "--data-dir", tmp_path / "a"]
    with collector_process(tmp_path / "collector.log", mosquitto.url, db), Store(db) as store:
        with livests_home(tmp_path / "a.log", "gateway", *options, "--sensor", "sim:movesense"):
            wait_until(
                lambda: any(home.online and home.status.link == "streaming" for home in store.homes()), "a"
            )
        wait_until(lambda: not store.home("a").online, "the will")
        assert store.home("a").status.simulated
