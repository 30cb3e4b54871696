"""The share of one core that a live test takes, with and without the screen. Linux only.

    python benchmarks/live_cpu.py

A simulated minute of chair stands is played in real time through a virtual Movesense (104 Hz, packets of 8),
bleak, the detector, the one-minute test and the recorder. The virtual sensor's own work is counted too.
"""

import fcntl
import os
import pty
import struct
import subprocess
import sys
import tempfile
import termios
import threading
import time
from contextlib import suppress
from pathlib import Path

import numpy as np

from livests.recording.exporters.plain_table import write_table
from livests.samples import Samples
from simulators.body import Person

START_UP_S, MEASURED_S = 10.0, 40.0


def cpu_s(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def drain(terminal: int) -> None:
    with suppress(OSError):
        while os.read(terminal, 1 << 16):
            pass


def share_of_a_core(table: Path, placement: str, size: tuple[int, int] | None) -> float:
    terminal, side = pty.openpty()
    fcntl.ioctl(side, termios.TIOCSWINSZ, struct.pack("4H", *reversed(size or (80, 24)), 0, 0))
    threading.Thread(target=drain, args=(terminal,), daemon=True).start()
    options = ["--placement", placement, "--assessment", "1min", "--out", f"{table}{size}.livests"]
    command = [sys.executable, "-m", "livests", "replay", table, *options, *([] if size else ["--headless"])]
    with subprocess.Popen(command, stdin=side, stdout=side, stderr=side) as process:
        time.sleep(START_UP_S)
        before_s = cpu_s(process.pid)
        time.sleep(MEASURED_S)
        if process.poll() is not None:
            sys.exit(f"livests ended early, with status {process.returncode}")
        used_s = cpu_s(process.pid) - before_s
        process.terminate()
    return used_s / MEASURED_S


with tempfile.TemporaryDirectory() as folder:
    person = Person("young").rest(3).chair_stands(25)
    time_s = np.arange(0, person.end_s, 0.01)
    for placement in ("lumbar", "thigh"):
        table = Path(folder, f"{placement}.csv")
        write_table(table, [Samples(time_s, *person.wear(placement).sample(time_s))])
        for label, size in (("no screen", None), ("80x24", (80, 24)), ("120x40", (120, 40))):
            share = share_of_a_core(table, placement, size)
            print(
                f"{placement:<7} {label:<10} {100 * share:5.1f} % of a core",
                flush=True,
            )
