"""The shipped Mosquitto configuration and ACL, with certificates made for the test."""

import asyncio
import os
import subprocess
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import aiomqtt
import pytest
import trustme

from livests.errors import LivestsError
from livests.home.broker import Access, broker_from
from livests.home.collector import Collector
from livests.home.connection import keep_connected
from livests.home.gateway.outbox import Outbox
from livests.home.gateway.timekeeper import Timekeeper
from livests.home.gateway.uplink import Uplink
from tests.livests.home.making import letter, running, until
from tests.livests.home.servers import Mosquitto, free_port

DEPLOY = Path(__file__).resolve().parents[3] / "deploy"
CHANNELS = ("event", "minute", "result", "status", "live", "receipt", "command")


class Secured:
    def __init__(self, folder):
        self.folder, self.authority, self.ports = folder, trustme.CA(), (free_port(), free_port())
        self.authority.cert_pem.write_to_path(folder / "ca.pem")
        server = self.authority.issue_cert("127.0.0.1")
        server.cert_chain_pems[0].write_to_path(folder / "broker.pem")
        server.private_key_pem.write_to_path(folder / "broker.key")
        (folder / "acl").write_text((DEPLOY / "mosquitto.acl").read_text())
        users = ("home-a", "home-b", "collector", "team")
        (folder / "passwords").write_text("".join(f"{user}:secret-of-{user}\n" for user in users))
        subprocess.run(["mosquitto_passwd", "-U", folder / "passwords"], check=True, capture_output=True)

    def configuration(self):
        text = (DEPLOY / "mosquitto.conf").read_text().replace("/etc/mosquitto/livests", str(self.folder))
        for shipped, ours in zip((8883, 8884), self.ports, strict=True):
            text = text.replace(f"listener {shipped}\n", f"listener {ours} 127.0.0.1\n")
        assert text.count("127.0.0.1") == text.count("\nlistener ")
        return text

    def by_password(self, user):
        (path := self.folder / f"{user}.txt").write_text(f"secret-of-{user}\r\n", "utf-8-sig")
        return broker_from(
            Access(f"mqtts://127.0.0.1:{self.ports[0]}", None, path, self.folder / "ca.pem"), user
        )

    def by_certificate(self, user):
        path = self.folder / f"{user}.pem"
        self.authority.issue_cert(
            f"{user}.test", common_name=user
        ).private_key_and_cert_chain_pem.write_to_path(path)
        return broker_from(
            Access(f"mqtts://127.0.0.1:{self.ports[1]}", ca_file=self.folder / "ca.pem", cert_file=path)
        )


@pytest.fixture
def secured(needs_mosquitto, tmp_path):
    made = Secured(tmp_path)
    with Mosquitto(tmp_path, made.configuration(), made.ports[1]):
        yield made


def client(broker):
    login = {"username": broker.username, "password": broker.password, "tls_context": broker.tls}
    return aiomqtt.Client(broker.host, broker.port, timeout=60, **login)


async def heard_until(listener, last):
    heard = set()
    async with asyncio.timeout(60):
        while (message := await anext(listener.messages)).payload != last:
            heard.add((message.topic.value.removeprefix("livests/v1/"), message.payload.decode()))
    return heard


@pytest.mark.parametrize("login", ["by_password", "by_certificate"])
async def test_one_home_can_neither_read_nor_write_the_topics_of_another(secured, login):
    async with (
        client(getattr(secured, login)("home-a")) as a,
        client(secured.by_password("home-b")) as b,
        client(secured.by_password("collector")) as collector,
        client(secured.by_password("team")) as team,
    ):
        everyone = {"a": a, "b": b, "collector": collector, "team": team}
        for each in everyone.values():
            await each.subscribe("#", qos=1)
        await a.subscribe("$share/livests/livests/v1/home-b/#", qos=1)
        for name, each in everyone.items():
            for channel in CHANNELS:
                await each.publish(f"livests/v1/home-b/{channel}", name, qos=1)
        # The broker keeps the order, so whatever was let through comes before these.
        await a.publish("livests/v1/home-a/status", "end", qos=1)
        for home in ("home-a", "home-b"):
            await team.publish(f"livests/v1/{home}/command", "end", qos=1)
        heard = {name: await heard_until(each, b"end") for name, each in everyone.items()}
    assert heard == {
        "a": set(),
        "b": {("home-b/receipt", "collector"), ("home-b/command", "team")},
        "collector": {(f"home-b/{channel}", "b") for channel in ("event", "minute", "result", "status")},
        "team": {(f"home-b/{channel}", "b") for channel in ("event", "status", "live")},
    }


@pytest.mark.parametrize("login", ["by_password", "by_certificate"])
async def test_gateway_and_collector_work_under_that_acl(secured, store, tmp_path, login, caplog):
    caplog.set_level("DEBUG")
    collector = Collector(store)
    with closing(Outbox(tmp_path / "home", "home-a")) as outbox:
        keeper = Timekeeper(outbox, time.monotonic)
        outbox.add(letter(1, keeper.era_name, time.monotonic()))
        async with running(collector.run(secured.by_password("collector"))):
            await collector.listening.wait()
            broker = getattr(secured, login)("home-a")
            async with running(Uplink("home-a", "r", outbox, keeper, dict).run(broker, patient=False)):
                await until(lambda: not outbox.backlog)
    assert store.count("home-a", ["minute"], 0, 1e10) == 1
    assert "secret-of" not in caplog.text + repr(broker)


async def test_a_wrong_login_or_an_untrusted_broker_is_refused_in_words(secured, tmp_path):
    right = secured.by_password("home-a")
    trustme.CA().cert_pem.write_to_path(tmp_path / "other.pem")
    distrusting = broker_from(Access("mqtts://127.0.0.1", ca_file=tmp_path / "other.pem")).tls
    for wrong, complaint in (
        (replace(right, password="mistyped"), "refused us"),
        (replace(right, username=None, password=None), "refused us"),
        (replace(right, tls=distrusting), "not trusted"),
        (replace(right, host="localhost"), "not trusted: hostname mismatch"),
    ):
        with pytest.raises(LivestsError, match=complaint):
            await keep_connected(wrong, lambda connection: asyncio.sleep(0))


@pytest.mark.parametrize(
    ("access", "complaint"),
    [
        (Access("mqtt://broker.invalid"), "unencrypted"),
        (Access("mqtt://127.0.0.1.invalid"), "unencrypted"),
        (Access("mqtts://me:s3cret@broker.invalid"), "LIVESTS_MQTT_PASSWORD"),
        (Access("mqtts://me:s3cret/x@broker.invalid"), "not understood"),
        (Access("broker.invalid:1883"), "not understood"),
        (Access("mqtt://localhost:99999"), "not understood"),
        (Access("mqtt://localhost", ca_file=Path("ca.pem")), "mqtts://"),
        (Access("mqtts://localhost", ca_file=Path(__file__)), "PEM"),
        (Access("mqtts://localhost", cert_file=Path(__file__)), "PEM"),
        (Access("mqtt://localhost", password_file=Path("no-such-file")), "cannot be read"),
        (Access("mqtt://localhost", password_file=Path(os.devnull)), "empty"),
    ],
)
def test_unsafe_or_wrong_access_is_refused_before_connecting(access, complaint):
    with pytest.raises(LivestsError, match=complaint) as caught:
        broker_from(access)
    assert "s3cret" not in str(caught.value)


def test_plain_mqtt_needs_loopback_or_the_flag(monkeypatch):
    monkeypatch.setenv("LIVESTS_MQTT_PASSWORD", "s3cret")
    assert broker_from(Access("mqtt://[::1]"), "home-a").username == "home-a"
    broker = broker_from(Access("mqtt://team@broker.invalid", allow_plain=True))
    assert (broker.port, broker.username, broker.password, broker.tls) == (1883, "team", "s3cret", None)
