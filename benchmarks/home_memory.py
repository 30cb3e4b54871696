"""A gateway's memory over seven simulated days: python -m benchmarks.home_memory [DAYS]

The whole gateway runs on a virtual clock, against Mosquitto and a collector in processes of their own.
The Bluetooth link breaks about once an hour, and the collector is away on days 3 to 5. Linux only.
"""

import asyncio
import gc
import os
import sys
import tempfile
import time
from pathlib import Path

from livests.acquisition.timing import sleep
from livests.home.broker import Broker
from livests.home.gateway.service import Gateway, Replay
from livests.home.store import Store
from livests.session import until_first_ends
from simulators.clock import VirtualClock
from simulators.faults import Faults
from tests.livests.home.making import Routine, Wearer, config
from tests.livests.home.servers import Mosquitto, collector_process

DAY_S = 86_400
AWAY_DAYS = (3, 4, 5)


def resident_mb():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


async def report(days, clock, gateway, collector, folder):
    print("day  memory MB  Python objects  open files  backlog  outbox MB  raw MB", flush=True)
    for day in range(1, days + 1):
        if day == AWAY_DAYS[0]:
            collector.kill()
        elif day == AWAY_DAYS[-1] + 1:
            collector.start()
        await sleep(clock, DAY_S)
        gateway.raw.close()  # or the count would hold a varying number of packets that wait for their commit
        gc.collect()
        print(
            f"{day:3}  {resident_mb():9.1f}  {sys.getallocatedblocks():14}  {sizes(gateway, folder)}",
            flush=True,
        )


def sizes(gateway, folder):
    raw_mb = sum(path.stat().st_size for path in (folder / "home" / "raw").glob("*.livests")) / 1e6
    files, outbox_mb = len(list(Path("/proc/self/fd").iterdir())), gateway.outbox.path.stat().st_size / 1e6
    return f"{files:10}  {gateway.outbox.backlog:7}  {outbox_mb:9.1f}  {raw_mb:6.0f}"


async def live(days, folder, broker, collector):
    clock = VirtualClock()
    wearer = Wearer(clock, Routine(period_s=1200), faults=Faults(uptime_s=(1800, 5400)))
    replay = Replay("benchmark", time.time() - days * DAY_S)
    with Gateway(config(folder / "home", quota_mb=80), wearer.setup, clock, replay) as gateway:

        async def feed(session):
            jobs = [wearer.feed(session), report(days, clock, gateway, collector, folder)]
            await clock.run(until_first_ends(jobs))

        await gateway.run(Broker("127.0.0.1", broker.port), feed)


def main(days):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        db = f"sqlite:///{folder}/homes.db"
        with Mosquitto(folder) as broker, collector_process(folder / "log", broker.url, db) as collector:
            asyncio.run(live(days, folder, broker, collector))
        with Store(db) as store:
            minutes, events = (store.count("home-1", [channel], 0, 1e10) for channel in ("minute", "event"))
    print(f"Stored {minutes} minutes of {days * 1440}, and {events} events. Load {os.getloadavg()[2]:.1f}.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 7)
