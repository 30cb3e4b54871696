"""Time and memory of reading long files, each in a process of its own.

Run from the repository: python -m benchmarks.import_tables --hours 24
"""

import multiprocessing
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import click
import numpy as np

from firmware_protocols.types import G_MS2
from livests.recording.importers import read_table
from livests.recording.importers.columns import COLUMNS
from simulators.body import Person

LIMIT_MB = 150
_UNIX_S = 1_709_632_800

Stamp = Callable[[int], str]
"""The part of a row's time that is the same throughout a second of the file."""


def _date(second: int) -> str:
    return str(np.datetime64(_UNIX_S + second, "s")).replace("T", " ")


# For each file of a layout: its header, its stamp, the rest of a row, and which channels fill that.
LAYOUTS: dict[str, dict[str, tuple[str, Stamp, str, slice]]] = {
    "plain": {"a.csv": (",".join(COLUMNS), str, ".{ms:03},{values}", slice(0, 6))},
    "dates": {"a.csv": ("time,ax,ay,az,gx,gy,gz", _date, ":{ms:03},{values}", slice(0, 6))},
    "rounded": {"a.csv": (",".join(COLUMNS), str, ",{values}", slice(0, 6))},
    "pair": {
        "acc.csv": ("time,x,y,z", str, "{ms:03},{values}", slice(0, 3)),
        "gyro.csv": ("time,x,y,z", str, "{ms:03},{values}", slice(3, 6)),
    },
}


def write(folder: Path, layout: str, duration_s: int, rate_hz: int) -> Path:
    """A minute with a chair test, over and over."""
    sensor = Person("young", seed=1).rest(5).chair_stands(5).wear("thigh")
    acc_ms2, gyr_dps = sensor.sample(np.arange(60 * rate_hz) / rate_hz)
    minute = np.column_stack([acc_ms2 / G_MS2, gyr_dps]).reshape(60, rate_hz, 6)
    for name, (header, stamp, rest, channels) in LAYOUTS[layout].items():
        seconds = [
            "".join(
                "@" + rest.format(ms=n * 1000 // rate_hz, values=",".join(f"{v:.4f}" for v in row)) + "\n"
                for n, row in enumerate(second[:, channels])
            )
            for second in minute
        ]
        with (folder / name).open("w") as file:
            file.write(header + "\n")
            file.writelines(seconds[at % 60].replace("@", stamp(at)) for at in range(duration_s))
    return folder / next(iter(LAYOUTS[layout]))


def read(path: Path) -> tuple[int, float, float]:
    """Samples, seconds of processor time, and the process's peak memory in MB."""
    import resource  # not on Windows

    began_s = time.process_time()
    count = sum(map(len, read_table(path)))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return count, time.process_time() - began_s, peak / (1e6 if sys.platform == "darwin" else 1e3)


@click.command()
@click.option("--hours", default=24.0)
@click.option("--rate", "rate_hz", default=50)
@click.option("--layout", "layouts", multiple=True, type=click.Choice(list(LAYOUTS)))
def main(hours: float, rate_hz: int, layouts: tuple[str, ...]) -> None:
    """Exits with 1 if samples are lost or memory passes the limit."""
    failed = False
    for layout in layouts or LAYOUTS:
        for duration_s in (60, round(hours * 3600)):
            pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
            with tempfile.TemporaryDirectory() as folder, pool:
                path = write(Path(folder), layout, duration_s, rate_hz)
                count, took_s, peak_mb = pool.submit(read, path).result()
            click.echo(
                f"{layout:<8}{duration_s / 3600:7.2f} h {count:10} samples {took_s:6.2f} s {peak_mb:5.0f} MB"
            )
            failed |= count != duration_s * rate_hz or peak_mb > LIMIT_MB
    sys.exit(failed)


if __name__ == "__main__":
    main()
