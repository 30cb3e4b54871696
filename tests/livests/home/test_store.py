import json
import os
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from hypothesis import given
from hypothesis import strategies as st

from livests.errors import LivestsError
from livests.home import messages, schema
from livests.home.connection import Incoming
from livests.home.database import open_database
from livests.home.intake import Intake
from livests.home.store import Store
from tests.livests.home.making import NOON_S, RISE, payload, span

EVENT, MINUTE, STATUS = (messages.topic("a", channel) for channel in ("event", "minute", "status"))


@pytest.fixture(params=["db", "postgresql"])
def url(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def store(url):
    with Store(url, create=True) as opened:
        yield opened


def take(store, *sent, now_s=NOON_S):
    intake = Intake([Incoming(topic, data, False) for topic, data in sent], now_s)
    store.commit(intake.batch)
    return intake.answers


def events(store, gateway="a"):
    return list(store.events(gateway, 0, 1e10))


def status(run="r", **fields):
    return STATUS, messages.encode({"run": run, "online": True, "time": messages.iso(NOON_S), **fields})


def will(run="r"):
    return STATUS, messages.encode({"run": run, "online": False})


def test_a_repeat_is_stored_once_and_confirmed_again(store):
    take(store, (EVENT, payload(RISE)), (EVENT, payload(RISE)))
    answers = take(store, (EVENT, payload(RISE)), (EVENT, payload(RISE, run="after-a-wipe")))
    assert answers["a"].stored == [("r", 1), ("after-a-wipe", 1)]
    assert len(events(store)) == 2


def test_identity_comes_from_the_topic_and_later_fields_are_kept(store):
    take(store, (EVENT, payload(RISE, gateway="b", new_field="'); DROP TABLE messages; --\0\u00e4")))
    (event,) = events(store)
    assert (event["gateway"], event["new_field"]) == ("a", "'); DROP TABLE messages; --\0\u00e4")
    assert [home.gateway for home in store.homes()] == ["a"]


BAD = {
    "malformed": [
        (EVENT, b""),
        (EVENT, b"\xff\x00"),
        (EVENT, b"[1]"),
        (EVENT, b"[" * 20_000),
        (EVENT, payload(RISE).replace(b"2.5", b"NaN")),
        (EVENT, payload(RISE, extra=2.25).replace(b"2.25", b"1e999")),
        (EVENT, payload(RISE, seq=2**63)),
        (EVENT, payload(RISE, time="2026-03-10T12:00:00")),
        (EVENT, payload(RISE, time="9999-12-31T23:59:59-12:00")),
        (EVENT, payload(RISE, v=True)),
        (EVENT, payload({"spans": []})),
        (MINUTE, payload({"spans": [span(), span()]})),
        (STATUS, messages.encode({"run": "r", "online": "yes"})),
        ("livests/v1/a b/event", payload(RISE)),
        ("livests/v0/a/event", payload(RISE)),
    ],
    "oversized": [(EVENT, payload(RISE, padding="x" * messages.MAX_PAYLOAD_BYTES))],
    "newer": [(EVENT, payload(RISE, v=2)), ("livests/v2/a/event", b"\x01 binary by then")],
}


def test_bad_messages_are_set_aside_and_counted_and_stop_nothing(store):
    bad = [message for kind in BAD.values() for message in kind]
    take(store, *bad)
    answers = take(store, *bad, (EVENT, payload(RISE, seq=7)))
    assert answers["a"].stored == [("r", 7)]
    assert ("r", 1) in answers["a"].refused
    totals = {
        reason: sum(item.total for item in store.set_aside() if item.reason == reason) for reason in BAD
    }
    assert totals == {reason: 2 * len(kind) for reason, kind in BAD.items()}
    assert len(events(store)) == 1


@given(
    st.sampled_from(sorted(json.loads(payload(RISE)))),
    st.none() | st.integers() | st.floats() | st.text() | st.lists(st.integers()),
)
def test_any_value_in_any_field_is_either_stored_or_set_aside(name, value):
    data = json.dumps(json.loads(payload(RISE)) | {name: value}).encode()
    batch = Intake([Incoming(EVENT, data, False)], NOON_S).batch
    assert len(batch.rows) + len(batch.set_aside) == 1


def test_a_will_marks_its_own_run_offline_and_keeps_what_was_known(store):
    take(store, status(battery_percent=50))
    take(store, will("an-earlier-run"))
    assert store.home("a").online
    take(store, will(), status(battery_percent=49))
    assert store.home("a").online
    take(store, will(), now_s=NOON_S + 99)
    home = store.home("a")
    assert (home.online, home.heard_s, home.status.battery_percent) == (False, NOON_S, 49)


def test_a_retained_status_is_no_sign_of_life():
    assert not Intake([Incoming(*status(), True)], NOON_S).batch.statuses


def test_the_migrations_give_the_schema_also_when_collectors_start_together(url):
    with ThreadPoolExecutor(3) as pool:
        engines = list(pool.map(lambda _: open_database(url, create=True), range(3)))
    with engines[0].connect() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": schema.VERSION_TABLE})
        assert compare_metadata(context, schema.metadata) == []
        assert context.get_current_revision() == schema.REVISION
    for engine in engines:
        engine.dispose()


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such modes")
def test_only_the_owner_can_read_the_file(db, tmp_path):
    with Store(db, create=True) as store:
        take(store, status())
        assert {path.stat().st_mode & 0o777 for path in tmp_path.glob("homes.db*")} == {0o600}


@pytest.mark.parametrize(
    ("sql", "complaint"),
    [
        ("UPDATE livests_version SET version_num = '99'", "later livests"),
        ("DROP TABLE livests_version", "other"),
    ],
)
def test_a_database_that_is_not_ours_to_write_is_left_alone(db, tmp_path, sql, complaint):
    open_database(db, create=True).dispose()
    with closing(sqlite3.connect(tmp_path / "homes.db")) as database, database:
        database.execute(sql)
    with pytest.raises(LivestsError, match=complaint):
        Store(db, create=True)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("homes.db", "no database URL"),
        ("sqlite://homes.db", "names no file"),
        ("mysql://localhost/homes", "cannot use"),
        ("postgresql://me:s3cret@localhost/homes", "PGPASSWORD"),
        ("postgresql://localhost/homes?password=s3cret", "PGPASSWORD"),
        ("sqlite:///{folder}/missing.db", "does not exist"),
        ("sqlite:///{folder}", "failed"),
        ("postgresql:///homes?host={folder}", "server runs"),
    ],
)
def test_a_wrong_url_gets_a_remedy_and_no_password_is_repeated(tmp_path, text, complaint):
    with pytest.raises(LivestsError, match=complaint) as caught:
        Store(text.format(folder=tmp_path))
    assert "s3cret" not in str(caught.value)
    assert not list(tmp_path.iterdir())
