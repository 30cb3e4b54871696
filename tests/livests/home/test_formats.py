"""What was stored with a release must open, whole, in every later one. Never make these dumps again."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

from livests.home.gateway.outbox import Outbox
from livests.home.store import Store
from tests.livests.home.making import NOON_S


def restored(dump, path):
    with closing(sqlite3.connect(path)) as database:
        database.executescript(Path(__file__).with_name(dump).read_text(encoding="utf-8"))
    return path


def test_outbox_format_1_opens_whole(tmp_path):
    restored("outbox_1.sql", tmp_path / "outbox.sqlite")
    with closing(Outbox(tmp_path, "a")) as outbox:
        event, minute = (letter for _, letter in outbox.due(0, 10))
        assert (event.channel, json.loads(event.fields)["end_s"], minute.seq) == ("event", 2.5, 2)
        assert outbox.notes["learnt"] == {"upright": [0.0, 0.0, 1.0]}


def test_collector_database_1_opens_whole(tmp_path):
    with Store(f"sqlite:///{restored('collector_1.sql', tmp_path / 'homes.db')}", create=True) as store:
        (event,) = store.events("a", NOON_S - 1, NOON_S + 1)
        home = store.home("a")
        assert (event["end_s"], home.person.capacity_dps, home.status.battery_percent) == (2.5, 110.0, 80)
        assert store.nearest_minute_s("a", 0, 1e10, last=True) == NOON_S
        assert [item.reason for item in store.set_aside()] == ["malformed"]
