"""Write a recording as it happens, off the event loop."""

import itertools
import sqlite3
import tempfile
import threading
from collections import deque
from collections.abc import Mapping
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path

from livests._version import __version__
from livests.entries import Entry, LinkChange, Packet, Setup
from livests.errors import InputError, LivestsError
from livests.recording import schema
from livests.recording.files import create_new
from livests.recording.schema import Row

COMMIT_INTERVAL_S = 0.25
MAX_WAITING_ROWS = 500_000
"""What is kept in memory while the disk refuses: ten hours of a Movesense, in about 200 MB."""
_BATCH_ROWS = 20_000


class Recorder:
    """Commits four times a second. While the disk refuses, rows wait in memory and `failure` says why."""

    def __init__(
        self, path: Path, setup: Setup, started: datetime, *, commit_interval_s: float = COMMIT_INTERVAL_S
    ) -> None:
        self.path, self._commit_interval_s = path, commit_interval_s
        self.failure: str | None = None
        self.bytes_written = 0
        self.rows_dropped = 0
        self._waiting: deque[Row] = deque()
        self._seq = itertools.count(1)
        self._characteristics: dict[str, int] = {}
        self._lock = threading.Lock()
        self._closing = threading.Event()
        meta = {
            "program_version": __version__,
            "started": started.isoformat(),
            "setup": schema.setup_json(setup),
        }
        self._database = _create(path, meta)
        self._thread = threading.Thread(target=self._keep_writing, name="recorder", daemon=True)
        self._thread.start()

    def add(self, entry: Entry) -> None:
        if isinstance(entry, Packet):
            self._add_packet(entry)
        elif isinstance(entry, LinkChange):
            self._waiting.append(schema.link_row(next(self._seq), entry))
        else:
            self._waiting.append(schema.marker_row(next(self._seq), entry))

    def add_derived(self, kind: str, sensor: int | None, fields: Mapping[str, object]) -> None:
        self._waiting.append(schema.derived_row(next(self._seq), kind, sensor, fields))

    def flush(self) -> None:
        """Write what is waiting, now."""
        with self._lock:
            try:
                while self._waiting:
                    self._write_batch(self._database)
                # Copy the log into the main file at once, so that the file alone is whole after a crash.
                self._database.execute("PRAGMA wal_checkpoint(PASSIVE)")
                self.bytes_written, self.failure = self.path.stat().st_size, None
            except FileNotFoundError:
                self.failure = "the file was moved or deleted"
            except (sqlite3.Error, OSError) as error:
                self.failure = "the disk is full" if "full" in str(error) else f"the disk refuses ({error})"

    def close(self, *, rescue: bool = True) -> None:
        """Raises LivestsError if the recording is not whole at its path, saying where the `rescue` put it."""
        self._closing.set()
        self._thread.join()
        self.flush()
        with closing(self._database):
            if self.failure:
                fate = self._rescue() if rescue else "It holds everything up to that moment."
                raise LivestsError(f"{self.path} could not be finished: {self.failure}. {fate}")
            with suppress(sqlite3.OperationalError):  # someone is reading it; it is whole all the same
                self._database.execute("PRAGMA busy_timeout = 0")
                self._database.execute("PRAGMA journal_mode = DELETE")
        if self.rows_dropped:
            raise LivestsError(f"{self.path} lacks {self.rows_dropped} packets from when the disk was full.")

    def _add_packet(self, packet: Packet) -> None:
        if len(self._waiting) >= MAX_WAITING_ROWS:
            self.rows_dropped += 1
            return
        if packet.characteristic not in self._characteristics:
            self._characteristics[packet.characteristic] = number = len(self._characteristics) + 1
            self._waiting.append(("characteristics", (number, packet.characteristic)))
        number = self._characteristics[packet.characteristic]
        self._waiting.append(
            ("packets", (next(self._seq), packet.at_s, packet.sensor, number, packet.via, packet.data))
        )

    def _keep_writing(self) -> None:
        while True:
            self.flush()
            if self._closing.wait(self._commit_interval_s):
                return

    def _write_batch(self, database: sqlite3.Connection) -> None:
        batch = [self._waiting.popleft() for _ in range(min(len(self._waiting), _BATCH_ROWS))]
        try:
            with database:
                for row in batch:
                    database.execute(schema.insert_statement(row), row[1])
        except BaseException:
            self._waiting.extendleft(reversed(batch))
            raise

    def _rescue(self) -> str:
        """Save the whole recording on some other disk."""
        for folder in (None, Path.home(), Path.cwd()):
            waiting = self._waiting.copy()
            with suppress(sqlite3.Error, OSError):
                spare = Path(tempfile.mkdtemp(prefix="livests-rescue-", dir=folder)) / self.path.name
                with closing(sqlite3.connect(spare)) as database:
                    self._database.backup(database)
                    while self._waiting:
                        self._write_batch(database)
                    database.execute("PRAGMA journal_mode = DELETE")
                return f"The whole recording was saved as {spare}. Move it somewhere safe."
            self._waiting = waiting
        return "It holds everything up to the alarm; no other disk had room for the rest."


def _create(path: Path, meta: Mapping[str, str]) -> sqlite3.Connection:
    create_new(path)
    database = sqlite3.connect(path, check_same_thread=False)
    try:
        database.executescript(
            f"PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; BEGIN; {schema.CREATE}"
            f"PRAGMA application_id = {schema.APPLICATION_ID}; PRAGMA user_version = {schema.FORMAT_VERSION};"
        )
        database.executemany("INSERT INTO meta VALUES (?, ?)", meta.items())
        database.commit()
    except sqlite3.Error as error:
        database.close()
        path.unlink(missing_ok=True)
        raise InputError(
            f"{path} cannot be written: {error}. Free some space, or choose a local disk."
        ) from None
    return database
