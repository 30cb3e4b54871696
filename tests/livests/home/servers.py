"""Mosquitto, PostgreSQL and livests as processes of our own, for the tests and the benchmarks."""

import getpass
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

MOSQUITTO = shutil.which("mosquitto", path=os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin"]))
INITDB = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
PATIENCE_S = 90.0
"""Only a failing test waits this long."""


def wait_until(condition, what, patience_s=PATIENCE_S):
    deadline_s = time.monotonic() + patience_s
    while not (outcome := condition()):
        assert time.monotonic() < deadline_s, f"gave up waiting for {what}"
        time.sleep(0.02)
    return outcome


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Process:
    """Can be killed and started again, and is killed on leaving."""

    def __init__(self, command, log):
        self.command, self.log = [str(part) for part in command], log
        self.start()

    def start(self):
        with self.log.open("a") as log:
            self.popen = subprocess.Popen(self.command, stdin=subprocess.DEVNULL, stdout=log, stderr=log)

    def kill(self):
        self.popen.kill()
        self.popen.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()


def livests_home(log, *arguments):
    return Process([sys.executable, "-m", "livests", "home", *arguments], log)


def collector_process(log, broker_url, db):
    process = livests_home(log, "collect", "--broker", broker_url, "--db", db)
    try:
        wait_until(
            lambda: "Connected" in log.read_text() or process.popen.poll() is not None, "the collector"
        )
        assert process.popen.poll() is None, log.read_text()
    except BaseException:
        process.kill()
        raise
    return process


class Mosquitto(Process):
    def __init__(self, folder, config=None, port=None):
        self.port = port or free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        open_to_all = f"listener {self.port} 127.0.0.1\nallow_anonymous true\n"
        open_to_all += "max_queued_messages 20000\nset_tcp_nodelay true\n"
        # Started by root, it would become a user who cannot read our folder.
        (folder / "mosquitto.conf").write_text(f"user {getpass.getuser()}\n{config or open_to_all}")
        super().__init__([MOSQUITTO, "-c", folder / "mosquitto.conf"], folder / "mosquitto.log")

    def start(self):
        super().start()
        wait_until(self._listens, "Mosquitto")

    def _listens(self):
        assert self.popen.poll() is None, self.log.read_text()
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


@contextmanager
def postgresql():
    """A new server on a private socket. Yields its URL."""
    user = "postgres" if hasattr(os, "geteuid") and os.geteuid() == 0 else None  # it refuses to run as root
    # Not pytest's folder, which that user cannot enter and whose path is too long for a socket.
    with tempfile.TemporaryDirectory(prefix="livests-pg-") as folder:
        if user:
            shutil.chown(folder, user)

        def call(program, *arguments):
            command = [Path(INITDB).resolve().with_name(program), "-D", f"{folder}/data", *arguments]
            subprocess.run(command, user=user, cwd=folder, check=True, capture_output=True)

        call("initdb", "--auth=trust", "--username=livests", "--encoding=UTF8", "--no-locale", "--no-sync")
        call("pg_ctl", "-l", f"{folder}/log", "-o", f"-c listen_addresses='' -k {folder}", "--wait", "start")
        try:
            yield f"postgresql://livests@/postgres?host={folder}"
        finally:
            call("pg_ctl", "--mode=immediate", "stop")
