import asyncio
import logging
import sys

import pytest

from livests.home.broker import Broker
from livests.home.store import Store
from tests.livests.home import servers


@pytest.fixture
def needs_mosquitto():
    if servers.MOSQUITTO is None:
        pytest.skip("needs Mosquitto (Debian: apt install mosquitto)")


@pytest.fixture
def mosquitto(needs_mosquitto, tmp_path):
    with servers.Mosquitto(tmp_path) as server:
        yield server


@pytest.fixture
def broker(mosquitto):
    return Broker("127.0.0.1", mosquitto.port)


@pytest.fixture
def db(tmp_path):
    return f"sqlite:///{tmp_path / 'homes.db'}"


@pytest.fixture
def store(db):
    with Store(db, create=True) as opened:
        yield opened


@pytest.fixture(scope="session")
def postgresql_server():
    if servers.INITDB is None:
        pytest.skip("needs PostgreSQL (Debian: apt install postgresql)")
    with servers.postgresql() as url:
        yield url


@pytest.fixture
def postgresql(postgresql_server):
    """The URL of an empty database."""
    import psycopg

    with psycopg.connect(postgresql_server) as connection:
        connection.execute("DROP SCHEMA public CASCADE; CREATE SCHEMA public")
    return postgresql_server


@pytest.fixture(autouse=True)
def no_settings_from_outside(monkeypatch):
    for name in (
        "LIVESTS_BROKER",
        "LIVESTS_DB",
        "LIVESTS_MQTT_PASSWORD",
        "LIVESTS_KEY_PASSWORD",
        "NOTIFY_SOCKET",
    ):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture(autouse=True)
def own_log(monkeypatch):
    """Commands point the log at the standard error of their moment."""
    monkeypatch.setattr(logging.getLogger("livests"), "handlers", [])
    monkeypatch.setattr(logging.getLogger("livests"), "propagate", True)


if sys.platform == "win32":

    @pytest.hookimpl(optionalhook=True)
    def pytest_asyncio_loop_factories(config, item):
        """aiomqtt needs this loop, as in `livests home`."""
        return {"selector": asyncio.SelectorEventLoop}
