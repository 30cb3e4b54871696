"""Time `livests analyze` on a day of 50 Hz lumbar data, beside scikit-digital-health's `Sit2Stand`.

python -m benchmarks.analyze_day CORPUS --peer-python PATH

The day is the corpus's waist recordings of daily activities, end to end and repeated. They hold far
more movement than a real day. Each program runs in its own process and reads the same CSV file.
Needs Linux or macOS.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

RATE_HZ = 50
COLUMNS = ["time_s", "acc_x_g", "acc_y_g", "acc_z_g", "gyr_x_dps", "gyr_y_dps", "gyr_z_dps"]

OURS = "from livests.cli import main; main()"
# The peer's own reader wants dates, so it gets the faster plain one, and only the columns that it uses.
PEER = """
import sys, pandas, skdh
table = pandas.read_csv(sys.argv[1], usecols=range(4)).to_numpy()
found = skdh.sit2stand.Sit2Stand().predict(time=table[:, 0] + 1.7e9, accel=table[:, 1:].copy())
print("sit_to_stand\\n" * len(found["STS Start"]))
"""


class Run(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mb: float
    rises: int

    def __str__(self) -> str:
        return f"{self.wall_s:6.2f} s  {self.cpu_s:6.2f} s of CPU  {self.peak_mb:5.0f} MB  {self.rises} rises"


def write_table(corpus: Path, path: Path, hours: float, columns: int) -> None:
    """Run in a process of its own, since a child's peak memory counts what its parent holds."""
    import numpy as np
    import pyarrow as pa
    from pyarrow import csv

    files = sorted((corpus / "recordings/hapt").glob("*.csv.gz"))
    motion = np.concatenate([np.loadtxt(file, delimiter=",", skiprows=1)[:, 1:columns] for file in files])
    total = round(hours * 3600 * RATE_HZ)
    with path.open("wb") as out:
        out.write(",".join(COLUMNS[:columns]).encode() + b"\n")
        for first in range(0, total, len(motion)):
            count = min(len(motion), total - first)
            table = pa.table(
                [np.arange(first, first + count) / RATE_HZ, *motion[:count].T], COLUMNS[:columns]
            )
            csv.write_csv(table, out, csv.WriteOptions(include_header=False))


def run(command: list[str]) -> Run:
    with tempfile.TemporaryFile() as output:
        began_s = time.perf_counter()
        process = subprocess.Popen(command, stdout=output)
        _, status, usage = os.wait4(process.pid, 0)
        wall_s = time.perf_counter() - began_s
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            sys.exit(f"{command[0]} failed with status {process.returncode}")
        output.seek(0)
        rises = output.read().count(b"sit_to_stand")
    peak_mb = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Run(wall_s, usage.ru_utime + usage.ru_stime, peak_mb, rises)


def compare(args: argparse.Namespace, folder: Path, hours: float, columns: int, *, with_peer: bool) -> Run:
    path = folder / "day.csv"
    with ProcessPoolExecutor(1) as pool:
        pool.submit(write_table, args.corpus, path, hours, columns).result()
    print(f"{hours:g} h, {'with' if columns > 4 else 'no'} gyroscope, {path.stat().st_size / 1e6:.0f} MB")
    command = [
        sys.executable,
        "-c",
        OURS,
        "analyze",
        str(path),
        "--placement=lumbar",
        "--mode=home",
        "--json",
    ]
    ours = min(run(command) for _ in range(args.repeats))
    print(f"  livests  {ours}", flush=True)
    if with_peer:
        peer = min(
            run([args.peer_python, "-W", "ignore", "-c", PEER, str(path)]) for _ in range(args.repeats)
        )
        print(f"  peer     {peer}")
        print(f"  {peer.wall_s / ours.wall_s:.1f} times as fast; by CPU, {peer.cpu_s / ours.cpu_s:.1f}")
    return ours


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", type=Path, help="the folder that holds recordings/hapt")
    parser.add_argument("--peer-python", help="a Python that has scikit-digital-health; none, no comparison")
    parser.add_argument("--hours", type=float, default=24.0)
    parser.add_argument("--repeats", type=int, default=3, help="the fastest run counts")
    args = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        compare(args, Path(folder), args.hours, 7, with_peer=bool(args.peer_python))
        day = compare(args, Path(folder), args.hours, 4, with_peer=bool(args.peer_python))
        args.repeats = 1
        ten = compare(args, Path(folder), 10 * args.hours, 4, with_peer=False)
    print(f"tenfold: {ten.cpu_s / day.cpu_s:.1f} times the CPU, {ten.peak_mb - day.peak_mb:+.0f} MB")


if __name__ == "__main__":
    main()
