"""Everything behind the demo's board: a broker, a collector and simulated homes."""

import asyncio
import logging
import socket
import tempfile
import time
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from pathlib import Path

from amqtt.broker import Broker as EmbeddedBroker

from livests.acquisition.timing import SystemClock
from livests.cli.home.feeds import streamed
from livests.cli.home.history import STORIES, Story, fill
from livests.cli.simulation import Room
from livests.home.broker import Broker
from livests.home.collector import Collector
from livests.home.config import GatewayConfig
from livests.home.overview import Overview
from livests.home.store import Store
from livests.session import until_first_ends
from livests.ui.home.app import BoardApp

_LOOPBACK = "127.0.0.1"


async def show_demo() -> None:
    logging.getLogger().addHandler(logging.NullHandler())  # or warnings would be written over the board
    with tempfile.TemporaryDirectory(prefix="livests-demo-") as folder:
        async with village(Path(folder)) as app:
            await app.show()


@asynccontextmanager
async def village(folder: Path, stories: Sequence[Story] = STORIES) -> AsyncIterator[BoardApp]:
    with Store(f"sqlite:///{folder / 'homes.db'}", create=True) as store:
        fill(store, time.time(), stories)
        async with embedded_broker() as broker:
            app, collector = BoardApp(broker, Overview(store)), Collector(store)
            homes = [_home(story, folder, broker, collector) for story in stories if not story.offline_h]
            life = asyncio.create_task(
                app.guarded(until_first_ends([collector.run(broker, shared=False), *homes]))
            )
            try:
                await asyncio.to_thread(_wait_for_homes, store, len(homes))
                yield app
            finally:
                life.cancel()
                await asyncio.wait([life])


@asynccontextmanager
async def embedded_broker() -> AsyncIterator[Broker]:
    """It speaks MQTT 3.1.1 only and checks nobody, so it is fit for nothing but this."""
    with socket.create_server((_LOOPBACK, 0)) as probe:
        port = probe.getsockname()[1]
    listeners = {"default": {"type": "tcp", "bind": f"{_LOOPBACK}:{port}"}}
    plugins = {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}}
    server = EmbeddedBroker({"listeners": listeners, "plugins": plugins})
    await server.start()
    try:
        yield Broker(_LOOPBACK, port)
    finally:
        await server.shutdown()


async def _home(story: Story, folder: Path, broker: Broker, collector: Collector) -> None:
    await collector.listening.wait()
    room = Room(["movesense"], SystemClock())
    room.sensors[0].battery_percent = story.battery_percent
    config = GatewayConfig(
        id=story.gateway,
        placement=story.placement,
        data_dir=folder / story.gateway,
        broker=f"mqtt://{broker}",
        zone=story.zone,
        rate_hz=52,
        quota_mb=20,
    )
    await streamed(config, broker, room.radio, room.sensors[0].address, room, is_restless=not story.seated_h)


def _wait_for_homes(store: Store, count: int) -> None:
    """So that the board does not open on alerts that are about to clear."""
    deadline_s = time.monotonic() + 5.0
    while sum(home.online for home in store.homes()) < count and time.monotonic() < deadline_s:
        time.sleep(0.05)
