"""Collectors under load, and the delay to the board: python -m benchmarks.home_load [PART...]

Mosquitto and each collector are processes of their own. The gateways are the real outbox and uplink, without
a sensor, all in this process. Every part checks that each message was stored exactly once. Linux only.
"""

import asyncio
import os
import resource
import statistics
import sys
import tempfile
import time
from contextlib import ExitStack
from datetime import datetime
from pathlib import Path

import sqlalchemy as sa

from livests.home import messages, schema
from livests.home.broker import Broker
from livests.home.database import open_database
from livests.home.gateway.outbox import Outbox
from livests.home.gateway.service import Gateway, Replay
from livests.home.gateway.timekeeper import Timekeeper
from livests.home.gateway.uplink import Uplink
from livests.home.overview import Overview
from livests.home.store import Batch, Store
from livests.pipeline import Detected
from livests.ui.home.app import BoardApp
from simulators.clock import VirtualClock
from tests.livests.home.making import Wearer, config, letter, running
from tests.livests.home.servers import Mosquitto, collector_process, postgresql

BOARD_HOMES, BOARD_EVENTS = 1000, 30


def cpu_s(process):
    fields = Path(f"/proc/{process.popen.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def memory_mb(process):
    return int(Path(f"/proc/{process.popen.pid}/statm").read_text().split()[1]) * resource.getpagesize() / 1e6


async def until(condition):
    while not condition():  # noqa: ASYNC110
        await asyncio.sleep(0.02)


class Home:
    def __init__(self, folder, name, stack):
        self.outbox = Outbox(folder / name, name)
        stack.callback(self.outbox.close)
        self.keeper = Timekeeper(self.outbox, time.monotonic)
        self.uplink = Uplink(name, "r", self.outbox, self.keeper, dict)

    def fill(self, count):
        for seq in range(count):
            self.outbox.add(letter(seq, self.keeper.era_name, time.monotonic() - 60 * (count - seq)))
        self.outbox.save()


async def drain(homes, each, broker, processes):
    """Seconds, and each process's CPU seconds, from when all are connected until all have their receipts."""
    async with running(*(home.uplink.run(Broker("127.0.0.1", broker.port), patient=True) for home in homes)):
        await until(lambda: all(home.keeper.is_settled for home in homes))
        for home in homes:
            home.fill(each)
        began_s, before = time.perf_counter(), [cpu_s(process) for process in processes]
        for home in homes:
            home.uplink.sender.news.set()
        await until(lambda: not any(home.outbox.backlog for home in homes))
        used = [cpu_s(process) - earlier for process, earlier in zip(processes, before, strict=True)]
        return time.perf_counter() - began_s, used, memory_mb(broker)


def load(folder, db, gateways, each, collectors=1):
    with ExitStack() as stack:
        broker = stack.enter_context(Mosquitto(folder))
        idle_mb = memory_mb(broker)
        processes = [
            stack.enter_context(collector_process(folder / f"{n}.log", broker.url, db))
            for n in range(collectors)
        ]
        homes = [Home(folder, f"home-{n}", stack) for n in range(gateways)]
        took_s, (broker_s, *used_s), broker_mb = asyncio.run(drain(homes, each, broker, [broker, *processes]))
        connections = broker.log.read_text().count("New client connected") - collectors
    total = gateways * each
    stored, size_bytes = stored_in(db, folder)
    assert stored == total, f"{stored} rows for {total} messages"
    print(f"  {gateways} gateways in {connections} connections, {total} messages, each stored once")
    print(f"  {total / took_s:.0f} messages a second, {size_bytes / total:.0f} bytes each in the database")
    shares = " + ".join(f"{1e6 * each_s / total:.0f}" for each_s in used_s)
    print(f"  CPU for a message: collector {shares} µs, broker {1e6 * broker_s / total:.0f} µs")
    print(f"  broker memory: {idle_mb:.1f} MB idle, {broker_mb:.1f} MB at the end")


def stored_in(db, folder):
    engine = open_database(db, create=False)
    with engine.connect() as connection:
        count = connection.scalar(sa.select(sa.func.count()).select_from(schema.messages))
        is_file = engine.name == "sqlite"
        size_bytes = (
            None if is_file else connection.scalar(sa.text("SELECT pg_total_relation_size('messages')"))
        )
    engine.dispose()
    return count, size_bytes or (folder / "homes.db").stat().st_size


def on_postgresql(folder):
    with postgresql() as db:
        load(folder, db, gateways=20, each=2000, collectors=2)


async def watch(folder, broker, store):
    clock, detected, delays_s = VirtualClock(speed=20), [], []
    wearer, overview = Wearer(clock), Overview(store)
    app = BoardApp(broker, overview)
    with Gateway(config(folder / "home"), wearer.setup, clock, Replay("benchmark", time.time())) as gateway:
        gateway.monitor.listeners.append(
            lambda output: (
                isinstance(output, Detected) and detected.append((time.perf_counter(), output.event))
            )
        )

        def shows(event):
            time_s = gateway.keeper.utc_s(gateway.monitor.pipeline.origin_s + event.start_s)
            when = datetime.fromisoformat(messages.iso(time_s))
            return f"{when:%H:%M:%S}" in app.screen.table.get_cell("home-1", "Last event").plain

        async with app.run_test(size=(120, 40)):
            await until(lambda: not overview.troubles and app.screen.table.row_count == BOARD_HOMES)
            async with running(gateway.run(broker, lambda session: clock.run(wearer.feed(session)))):
                while len(delays_s) < BOARD_EVENTS:
                    await until(lambda: len(detected) > len(delays_s))
                    await until(lambda: any(shows(event) for _, event in detected[len(delays_s) :]))
                    delays_s.append(time.perf_counter() - detected[len(delays_s)][0])
    return delays_s


def board(folder):
    db = f"sqlite:///{folder}/homes.db"
    with Mosquitto(folder) as broker, collector_process(folder / "log", broker.url, db), Store(db) as store:
        status = messages.Status(run="r", online=True)
        store.commit(Batch(time.time(), statuses={f"home-{n}": status for n in range(BOARD_HOMES)}))
        delays_s = asyncio.run(watch(folder, Broker("127.0.0.1", broker.port), store))
    print(f"  {len(delays_s)} events, from the detector to their cell on a board of {BOARD_HOMES} homes")
    print(f"  median {statistics.median(delays_s):.2f} s, longest {max(delays_s):.2f} s")


PARTS = {
    "backlog": lambda folder: load(folder, f"sqlite:///{folder}/homes.db", gateways=20, each=2000),
    "thousand": lambda folder: load(folder, f"sqlite:///{folder}/homes.db", gateways=1000, each=20),
    "singles": lambda folder: load(folder, f"sqlite:///{folder}/homes.db", gateways=1000, each=1),
    "postgresql": on_postgresql,
    "board": board,
}

if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    for part in sys.argv[1:] or PARTS:
        print(f"{part} (load {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores)", flush=True)
        with tempfile.TemporaryDirectory() as name:
            PARTS[part](Path(name))
