"""From the outbox through Mosquitto into the database."""

import time
from contextlib import ExitStack, closing

import pytest

from livests.home import messages
from livests.home.collector import Collector
from livests.home.connection import keep_connected
from livests.home.database import DatabaseError
from livests.home.gateway import sender
from livests.home.gateway.outbox import Outbox
from livests.home.gateway.service import Gateway
from livests.home.gateway.timekeeper import Timekeeper
from livests.home.gateway.uplink import Uplink
from livests.home.messages import Command
from livests.home.remote import Remote
from livests.home.store import Batch, Row, Store
from simulators.clock import VirtualClock
from tests.livests.home.making import RISE, Wearer, config, letter, running, until


@pytest.fixture
def homes(tmp_path):
    """Makes an outbox and its uplink, with some rises waiting."""
    with ExitStack() as stack:

        def make(name, count, wall_s=time.time):
            outbox = stack.enter_context(closing(Outbox(tmp_path / name, name)))
            keeper = Timekeeper(outbox, time.monotonic, wall_s)
            for seq in range(count):
                outbox.add(letter(seq, keeper.era_name, time.monotonic(), "event", RISE))
            return outbox, Uplink(name, "r", outbox, keeper, dict)

        yield make


@pytest.fixture(autouse=True)
def short_patience(monkeypatch):
    monkeypatch.setattr(sender, "_PATIENCE_S", (0.3, 2.0))


def stored(store, gateway="a"):
    return store.count(gateway, ["event"], 0, 1e10)


async def overhear(broker, topic, heard):
    async def serve(connection):
        await connection.subscribe(topic)
        async for message in connection.messages():
            heard.append(message)

    await keep_connected(broker, serve)


async def test_the_outbox_waits_for_the_collector_and_takes_its_time_from_it(broker, store, homes):
    began_s, heard = time.time(), []
    outbox, uplink = homes("a", 500, wall_s=time.monotonic)
    async with running(uplink.run(broker, patient=True), overhear(broker, "livests/v1/a/#", heard)):
        await until(lambda: heard)
        assert (outbox.backlog, {message.topic for message in heard}) == (500, {"livests/v1/a/status"})
        async with running(Collector(store).run(broker)):
            await until(lambda: not outbox.backlog)
    assert store.count("a", ["event"], began_s - 30, time.time() + 30) == stored(store) == 500


async def test_no_receipt_comes_before_the_commit(broker, store, homes, monkeypatch):
    outbox, uplink = homes("a", 3)
    commit, refusals = store.commit, []

    def failing(batch):
        if batch.rows and len(refusals) < 2:
            refusals.append(outbox.backlog)
            raise DatabaseError("The disk is full.")
        commit(batch)

    monkeypatch.setattr(store, "commit", failing)
    async with running(Collector(store).run(broker), uplink.run(broker, patient=True)):
        await until(lambda: not outbox.backlog)
    assert (refusals, stored(store)) == ([3, 3], 3)


async def test_refused_letters_stay_in_the_outbox_and_hold_up_no_others(broker, store, homes):
    outbox, uplink = homes("a", 1)
    era = outbox.due(0, 1)[0][1].era
    for seq in range(1, 13):
        outbox.add(letter(seq, era, time.monotonic(), "event", RISE if seq > 10 else {"kind": 5}))
    async with running(Collector(store).run(broker), uplink.run(broker, patient=True)):
        await until(lambda: len(uplink.sender.refused) == outbox.backlog == 10)
    assert stored(store) == 3
    assert [item.seq for _, item in outbox.due(0, 99)] == list(range(1, 11))


async def test_two_collectors_on_postgresql_share_the_load_and_store_each_message_once(
    broker, postgresql, homes
):
    with Store(postgresql, create=True) as one, Store(postgresql, create=True) as other:
        collectors, names = [Collector(one), Collector(other)], ["a", "b", "c"]
        made = [homes(name, 300) for name in names]
        for outbox, _ in made:  # as if the receipts for half of them had been lost
            name, sent = outbox.notes["gateway"], outbox.due(0, 150)
            one.commit(
                Batch(0.0, [Row(name, item.run, item.seq, "event", 1.0, 1.0, "{}") for _, item in sent])
            )
        async with running(*(collector.run(broker) for collector in collectors)):
            await until(lambda: all(collector.listening.is_set() for collector in collectors))
            async with running(*(uplink.run(broker, patient=True) for _, uplink in made)):
                await until(lambda: not any(outbox.backlog for outbox, _ in made))
        assert [stored(one, name) for name in names] == [300, 300, 300]
        assert all(collector.confirmed > 200 for collector in collectors)


async def test_a_clinician_leads_a_test_and_a_retained_command_starts_none(broker, store, tmp_path):
    wearer, remote, heard = Wearer(VirtualClock(speed=1)), Remote("home-1"), []

    async def leave_retained(connection):
        command = Command(id="old", action="start", ticket="old", assessment="5xsts")
        await connection.publish(
            messages.topic("home-1", "command"), command.model_dump_json().encode(), retain=True
        )

    async def press(action, condition):
        """As a person would, again if the gateway says that it came too late."""
        await until(lambda: remote.live)
        remote.send(action, "30s")
        await until(lambda: remote.is_answered and remote.live)
        if remote.refusal:
            await press(action, condition)
        await until(lambda: remote.live and condition(remote.live))

    await keep_connected(broker, leave_retained)
    with Gateway(config(tmp_path / "home", home_assistant=True), wearer.setup, wearer.clock) as gateway:
        life = gateway.run(broker, lambda session: wearer.clock.run(wearer.feed(session)))
        jobs = [
            life,
            Collector(store).run(broker),
            remote.run(broker),
            overhear(broker, "homeassistant/#", heard),
        ]
        async with running(*jobs):
            await until(lambda: gateway.monitor.pipeline.origin_s)
            assert (await until(lambda: remote.live)).test is None
            await press("start", lambda live: live.test)
            await press("advance", lambda live: live.stage == "running" and live.clock_s > 0)
            await press("end", lambda live: not live.test)
            await until(lambda: store.count("home-1", ["result"], 0, 1e10) and heard)
    (result,) = (event for event in store.events("home-1", 0, 1e10) if event["kind"] == "result")
    assert (result["assessment"], result["valid"]) == ("30s", False)
    assert heard[0].topic == "homeassistant/device/home-1/livests/config"
