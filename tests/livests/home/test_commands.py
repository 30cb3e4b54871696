import json
import re
import subprocess
import sys
import time
from pathlib import Path

import pytest
from click.testing import CliRunner

from livests.cli import main
from livests.cli.home import command as home_group
from livests.cli.home.history import STORIES, fill
from livests.cli.home.test import REMOTE_ASSESSMENT
from livests.errors import InputError
from livests.home.config import load_config
from livests.home.connection import Incoming
from livests.home.intake import Intake
from livests.home.messages import REMOTE_ASSESSMENTS
from livests.home.store import Store
from tests.livests.home.making import RISE, payload

SHIPPED = Path(__file__).resolve().parents[3] / "deploy" / "gateway.toml"
LEAST = "id = 'a'\nplacement = 'thigh'\ndata_dir = 'data'\nbroker = 'mqtt://localhost'\n"


def home(*arguments):
    return CliRunner().invoke(main, ["home", *map(str, arguments)], catch_exceptions=False)


def lines(*arguments):
    return [json.loads(line) for line in home(*arguments, "--json").stdout.splitlines()]


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    url = f"sqlite:///{tmp_path_factory.mktemp('history') / 'homes.db'}"
    with Store(url, create=True) as store:
        fill(store, time.time(), [story for story in STORIES if story.gateway == "birch"])
    return url


def test_help_has_examples_and_loads_nothing_heavy():
    assert all("Example: livests home" in home(name, "--help").stdout for name in home_group.commands)
    heavy = {"numpy", "pydantic", "sqlalchemy", "textual"}
    code = f"import sys, livests.cli.home; print({heavy} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
    assert tuple(REMOTE_ASSESSMENT.choices) == REMOTE_ASSESSMENTS


def test_summary_gives_days_period_and_alerts(history):
    found = lines("summary", "--db", history)
    (period,) = (line for line in found if line["kind"] == "period")
    assert [line["valid"] for line in found if line["kind"] == "day"] == [True] * 7 + [False]
    assert period["reserve_dps"] == pytest.approx(112 - period["max_velocity_dps"])
    assert {"offline", "decline"} <= {line["alert"] for line in found if line["kind"] == "alert"}
    assert "norm 55.2 ± 9.0" in home("summary", "--db", history).stdout


def test_days_without_data_say_so_and_point_to_those_with(history):
    result = home("summary", "--db", history, "--to", "2020-01-31")
    assert "need 3 valid days" in result.stdout
    assert "Try --to" in result.stderr


def test_events_and_what_was_set_aside_are_listed(store, db):
    sent = [Incoming("livests/v1/a/event", data, False) for data in (payload(RISE), b"{")]
    store.commit(Intake([*sent, Incoming("livests/v1/\x1b[2J/event", b"", False)], time.time()).batch)
    envelope = {"gateway": "a", "time": "2026-03-10T12:00:00.000Z", "clock": "checked", "placement": "thigh"}
    assert lines("events", "--db", db) == [envelope | RISE]
    assert lines("events", "--db", db, "--from", "2026-03-11") == []
    assert "rise" in home("events", "--db", db).stdout
    assert [line["count"] for line in lines("summary", "--db", db) if line["kind"] == "set_aside"] == [1, 1]
    assert "\x1b" not in home("summary", "--db", db).stdout


def test_a_person_is_entered_step_by_step(db):
    home("person", "a", "--db", db, "--age", "80", "--sex", "F", "--capacity", "101,5")
    home("person", "a", "--db", db, "--zone", "america/new york", "--forget", "age")
    with Store(db) as store:
        person = store.home("a").person
    assert (person.birth_year, person.sex) == (None, "female")
    assert (person.zone, person.capacity_dps) == ("America/New_York", 101.5)


def test_capacity_is_read_from_a_clinic_recording(shared, db, tmp_path):
    table, out = shared / "corpus/recordings/bench/thigh_01_5sts.csv.gz", tmp_path / "clinic.livests"
    options = ["--placement", "thigh", "--assessment", "5xsts", "--speed", "max", "--json", "--out", str(out)]
    result = json.loads(CliRunner().invoke(main, ["replay", str(table), *options]).stdout.splitlines()[-1])
    assert f"{result['capacity_dps']:.1f}" in home("person", "a", "--db", db, "--clinic-test", out).stdout


GATEWAY = "gateway --broker mqtt://127.0.0.1:{port} --placement thigh --data-dir {folder}/d"


@pytest.mark.parametrize(
    ("arguments", "status", "complaint"),
    [
        ("gateway --id a", 2, "--broker"),
        (f"{GATEWAY} --id a", 2, "--sensor or --replay"),
        (f"{GATEWAY} --id a --sensor x --speed 2", 2, "go with --replay"),
        (f"{GATEWAY} --id a --sensor sim:nothing", 2, "No simulated sensor"),
        (f"{GATEWAY} --id a/# --sensor sim:movesense", 1, "pseudonym"),
        (f"{GATEWAY} --id a --sensor sim:movesense --zone Mars", 1, "no time zone"),
        (f"{GATEWAY} --id a --replay {{folder}}/none.csv", 1, "none.csv"),
        ("gateway --config {folder}/none.toml", 1, "none.toml"),
        ("summary --db {db} --id nobody", 1, "knows no home"),
        ("summary --db {db} --from 31.1.2026", 2, "not a date"),
        ("person a --db {db} --capacity 1.9", 2, "deg/s"),
        ("watch --db {db} --broker mqtt://127.0.0.1:{port}", 1, "terminal"),
        ("demo", 1, "terminal"),
    ],
)
def test_a_mistake_gets_one_message(store, db, tmp_path, unused_tcp_port, arguments, status, complaint):
    result = home(*(word.format(db=db, folder=tmp_path, port=unused_tcp_port) for word in arguments.split()))
    assert (result.exit_code, result.stdout) == (status, "")
    assert complaint in result.stderr
    assert not (tmp_path / "d").exists()


def test_the_shipped_configuration_loads_and_explains_every_setting():
    config = load_config(SHIPPED, {"quota_mb": 50.0, "zone": None})
    assert (config.quota_mb, config.zone, config.ca_file) == (
        50,
        "Europe/Helsinki",
        SHIPPED.parent / "ca.pem",
    )
    assert set(re.findall(r"^(?:# )?(\w+) = ", SHIPPED.read_text(), re.M)) == set(vars(config))


def test_a_configuration_as_notepad_saves_it(tmp_path):
    text = LEAST.replace("'a'", "17").replace("thigh", "Thigh") + "Quota-MB = '500'\n"
    (tmp_path / "g.toml").write_text(text, "utf-16", newline="\r\n")
    config = load_config(tmp_path / "g.toml", {})
    assert (config.id, config.placement, config.quota_mb) == ("17", "thigh", 500)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (LEAST.replace("placement", "placment"), "Use placement"),
        (LEAST.replace("id = 'a'\n", ""), "id is not set"),
        (LEAST + "password = 's3cret'", "password_file"),
        (LEAST + "quota_mb = 1", "quota_mb is wrong"),
        (LEAST + "rate_hz = true", "rate_hz is wrong"),
        (LEAST + 'ca_file = "C:\\temp"', "single quotes"),
        ("[gateway]\n" + LEAST, "no sections"),
    ],
)
def test_a_wrong_configuration_names_the_setting(tmp_path, text, complaint):
    (tmp_path / "g.toml").write_text(text)
    with pytest.raises(InputError, match=complaint) as caught:
        load_config(tmp_path / "g.toml", {})
    assert "s3cret" not in str(caught.value)
