"""The share of one core that live detection takes, with and without the screen. Linux only.

    python -m benchmarks.live_cpu

A simulated person does chair stands in real time, through a virtual Movesense (104 Hz, packets of 8), bleak,
the detector and the recorder. "pipeline" plays the packets of such a run again, into a new recording, and so
leaves out the work of the simulation, which the other rows count too.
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

from livests.history import visits_in

START_UP_S, MEASURED_S = 6.0, 25.0


def cpu_s(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def drain(terminal: int) -> None:
    with suppress(OSError):
        while os.read(terminal, 1 << 16):
            pass


def share_of_a_core(arguments: list[str], out: Path, size: tuple[int, int] | None = None) -> float:
    terminal, side = pty.openpty()
    fcntl.ioctl(side, termios.TIOCSWINSZ, struct.pack("4H", *reversed(size or (80, 24)), 0, 0))
    threading.Thread(target=drain, args=(terminal,), daemon=True).start()
    command = [sys.executable, "-m", "livests", *arguments, "--out", out]
    with subprocess.Popen(command, stdin=side, stdout=side, stderr=side) as process:
        for wait_s in (START_UP_S, 1.0):  # past the signal check, then go
            time.sleep(wait_s)
            os.write(terminal, b"\r")
        time.sleep(3.0)
        before_s = cpu_s(process.pid)
        time.sleep(MEASURED_S)
        used_s = cpu_s(process.pid) - before_s
        time.sleep(0 if size or "replay" in arguments else 5.0)  # so that its replay outlasts the measurement
        process.terminate()
    (visit,) = visits_in([out])
    if size and not (visit.results and visit.results[0].figures["repetitions"]):
        sys.exit("The trial did not run, so nothing was measured. Try again on a quieter machine.")
    return used_s / MEASURED_S


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for placement in ("lumbar", "thigh"):
            sensor = [
                "--sensor",
                "sim:movesense",
                "--rate",
                "104",
                "--placement",
                placement,
                "--participant",
                "P",
            ]
            runs = {
                "no screen": (["record", "--start", "sitting", *sensor], None),
                "pipeline": (["replay", f"{folder}/{placement} no screen.livests", "--headless"], None),
                "80x24": (["test", "1min", *sensor], (80, 24)),
                "120x40": (["test", "1min", *sensor], (120, 40)),
            }
            for label, (arguments, size) in runs.items():
                share = share_of_a_core(arguments, Path(folder, f"{placement} {label}.livests"), size)
                print(f"{placement:<7} {label:<10} {100 * share:5.1f} % of a core", flush=True)
