"""The share of one core that live detection takes, with and without the screen. Linux only.

    python -m benchmarks.live_cpu

A simulated person does chair stands in real time, through a virtual Movesense (104 Hz, packets of 8), bleak,
the detector and the recorder. The work of the simulation is counted too.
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

START_UP_S, MEASURED_S = 8.0, 40.0


def cpu_s(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def drain(terminal: int) -> None:
    with suppress(OSError):
        while os.read(terminal, 1 << 16):
            pass


def share_of_a_core(out: Path, placement: str, size: tuple[int, int] | None) -> float:
    terminal, side = pty.openpty()
    fcntl.ioctl(side, termios.TIOCSWINSZ, struct.pack("4H", *reversed(size or (80, 24)), 0, 0))
    threading.Thread(target=drain, args=(terminal,), daemon=True).start()
    sensor = ["--sensor", "sim:movesense", "--rate", "104", "--placement", placement]
    what = ["test", "1min"] if size else ["record", "--start", "sitting"]
    command = [sys.executable, "-m", "livests", *what, *sensor, "--participant", "P", "--out", out]
    with subprocess.Popen(command, stdin=side, stdout=side, stderr=side) as process:
        for wait_s in (START_UP_S, 1.0):  # past the signal check, then go
            time.sleep(wait_s)
            os.write(terminal, b"\r")
        time.sleep(3.0)
        before_s = cpu_s(process.pid)
        time.sleep(MEASURED_S)
        used_s = cpu_s(process.pid) - before_s
        process.terminate()
    (visit,) = visits_in([out])
    if size and not (visit.results and visit.results[0].figures["repetitions"]):
        sys.exit("The trial did not run, so nothing was measured. Try again on a quieter machine.")
    return used_s / MEASURED_S


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for placement in ("lumbar", "thigh"):
            for label, size in (("no screen", None), ("80x24", (80, 24)), ("120x40", (120, 40))):
                share = share_of_a_core(Path(folder, f"{placement} {label}.livests"), placement, size)
                print(f"{placement:<7} {label:<10} {100 * share:5.1f} % of a core", flush=True)
