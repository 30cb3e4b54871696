"""Messages that wait for the collector's receipt, and what the gateway remembers over a restart."""

import errno
import json
import logging
import os
import secrets
import sqlite3
import threading
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Final, NamedTuple

from livests.errors import InputError
from livests.home.messages import Stored

FORMAT_VERSION: Final = 1
MAX_UNSAVED: Final = 100_000
"""What waits in memory while the disk refuses: two months, in about 60 MB. Beyond it, minutes are dropped."""
_APPLICATION_ID: Final = int.from_bytes(b"LSTO")
_CREATE: Final = f"""
BEGIN;
CREATE TABLE letters (
    number INTEGER PRIMARY KEY, run TEXT NOT NULL, seq INTEGER NOT NULL, channel TEXT NOT NULL,
    era TEXT NOT NULL, steady_s REAL NOT NULL, fields TEXT NOT NULL);
CREATE TABLE notes (name TEXT PRIMARY KEY, value TEXT NOT NULL);
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""
_DAMAGED: Final = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)

_log = logging.getLogger(__name__)


class Letter(NamedTuple):
    """A message without its UTC time, which may not be known yet. See `timekeeper`."""

    run: str
    seq: int
    channel: Stored
    era: str
    steady_s: float
    fields: str
    """A JSON object."""


class Outbox:
    """Changes wait in memory until `save`. Only `save`, `due` and `close` touch the disk, from any thread."""

    def __init__(self, folder: Path, gateway: str) -> None:
        self.path = folder / "outbox.sqlite"
        self.failure: str | None = None
        """Why the disk refuses. Letters are then sent from memory."""
        self.loss: str | None = None
        self.notes: dict[str, Any] = {}
        self.backlog = self.newest = 0
        self._unsaved: dict[int, Letter] = {}
        self._changed_notes: dict[str, str | None] = {}
        self._confirmed: set[int] = set()
        self._memory, self._disk = threading.Lock(), threading.Lock()
        self._database: sqlite3.Connection | None = None
        self._open_at_start()
        if (owner := self.notes.get("gateway", gateway)) != gateway:
            self.close()
            raise InputError(f"{folder} holds the data of '{owner}'. Give each home its own --data-dir.")
        self.note({"gateway": gateway})

    def add(self, letter: Letter, notes: Mapping[str, Any] | None = None) -> None:
        """The letter and the notes reach the disk together or not at all."""
        with self._memory:
            self._note(notes or {})
            if len(self._unsaved) >= MAX_UNSAVED and letter.channel == "minute":
                self.loss = "Minutes were lost while both disk and network failed."
                return
            self.newest += 1
            self._unsaved[self.newest] = letter
            self.backlog += 1

    def note(self, notes: Mapping[str, Any]) -> None:
        """Remember JSON values by name. None forgets."""
        with self._memory:
            self._note(notes)

    def confirm(self, numbers: Iterable[int]) -> None:
        """Each number at most once."""
        with self._memory:
            for number in numbers:
                self._unsaved.pop(number, None)
                self._confirmed.add(number)
                self.backlog = max(self.backlog - 1, 0)

    def save(self) -> None:
        with self._disk:
            try:
                self._write()
                self.failure = None
            except (sqlite3.Error, OSError) as error:
                self._failed(error)

    def due(self, after: int, limit: int) -> list[tuple[int, Letter]]:
        """Save, then list the oldest letters with a number above `after`."""
        self.save()
        with self._disk:
            try:
                found = self._read(after, limit + len(self._confirmed))
            except sqlite3.Error as error:
                found = []
                self._failed(error)
            with self._memory:
                found = [item for item in found if item[0] not in self._confirmed]
                if self.failure:
                    found += [item for item in self._unsaved.items() if item[0] > after]
        return found[:limit]

    def eras_in_use(self) -> set[str]:
        """At the start, before anything is added."""
        rows = self._database.execute("SELECT DISTINCT era FROM letters") if self._database else []
        return {era for (era,) in rows}

    def close(self) -> None:
        self.save()
        if self.failure and self._unsaved:
            _log.error("%d messages are lost with this stop: %s.", len(self._unsaved), self.failure)
        with self._disk:
            self._disconnect()

    def _note(self, notes: Mapping[str, Any]) -> None:
        for name, value in notes.items():
            if value != self.notes.get(name):
                self.notes[name] = value
                self._changed_notes[name] = None if value is None else json.dumps(value)

    def _read(self, after: int, limit: int) -> list[tuple[int, Letter]]:
        query = "SELECT * FROM letters WHERE number > ? ORDER BY number LIMIT ?"
        rows = self._database.execute(query, (after, limit)) if self._database else []
        return [(row[0], Letter(*row[1:])) for row in rows]

    def _write(self) -> None:
        with self._memory:
            letters, notes, confirmed = dict(self._unsaved), dict(self._changed_notes), set(self._confirmed)
        if not (letters or notes or confirmed):
            return
        self._database = database = self._database or _connect(self.path)
        with database:
            # OR REPLACE: a commit that reported failure may yet have reached the disk.
            rows = ((number, *letter) for number, letter in letters.items())
            database.executemany("INSERT OR REPLACE INTO letters VALUES (?, ?, ?, ?, ?, ?, ?)", rows)
            database.executemany("DELETE FROM letters WHERE number = ?", ((n,) for n in confirmed))
            for name, value in notes.items():
                database.execute("DELETE FROM notes WHERE name = ?", (name,))
                if value is not None:
                    database.execute("INSERT INTO notes VALUES (?, ?)", (name, value))
        with self._memory:
            self._unsaved = {n: letter for n, letter in self._unsaved.items() if n not in letters}
            self._changed_notes = dict(self._changed_notes.items() - notes.items())
            self._confirmed -= confirmed

    def _open_at_start(self) -> None:
        try:
            self._database = database = _connect(self.path)
            if database.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
                self._set_aside()
                return
            self.notes = {name: json.loads(value) for name, value in database.execute("SELECT * FROM notes")}
            query = "SELECT count(*), coalesce(max(number), 0) FROM letters"
            self.backlog, self.newest = database.execute(query).fetchone()
        except (sqlite3.Error, OSError) as error:
            self._disconnect()
            if _code(error) == sqlite3.SQLITE_BUSY:
                raise InputError(f"Another gateway is using {self.path.parent}. Stop it first.") from None
            if _code(error) not in _DAMAGED and not _is_full(error):
                cause = getattr(error, "strerror", error)
                raise InputError(f"{self.path} cannot be used: {cause}. Check --data-dir.") from None
            self._failed(error)

    def _failed(self, error: Exception) -> None:
        self.failure = "the disk is full" if _is_full(error) else f"the disk refuses ({_name(error)})"
        if _code(error) in _DAMAGED:
            self._set_aside()

    def _set_aside(self) -> None:
        """Begin afresh, and keep the damaged file for whoever can mend it."""
        self._disconnect()
        kept = self.path.with_name(f"outbox-damaged-{secrets.token_hex(3)}.sqlite")
        for suffix in ("-wal", ""):
            try:
                Path(f"{self.path}{suffix}").rename(f"{kept}{suffix}")
            except OSError:
                continue
        with self._memory:
            self.backlog = len(self._unsaved)
            self._changed_notes = {name: json.dumps(v) for name, v in self.notes.items() if v is not None}
        self.loss = f"The outbox was damaged, so messages may be missing. It is kept as {kept.name}."
        _log.error(self.loss)

    def _disconnect(self) -> None:
        if self._database:
            self._database.close()
        self._database = None


def _connect(path: Path) -> sqlite3.Connection:
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    if not path.exists():
        os.close(os.open(path, os.O_CREAT | os.O_WRONLY, 0o600))
    database = sqlite3.connect(path, timeout=1.0, check_same_thread=False)
    try:
        # The exclusive lock keeps a second gateway out, and lets the file open on a full disk.
        database.executescript(
            "PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
            "BEGIN EXCLUSIVE; COMMIT;"
        )
        version = database.execute("PRAGMA user_version").fetchone()[0]
        if version > FORMAT_VERSION:
            raise InputError(f"{path} has outbox format {version}, from a later livests. Upgrade livests.")
        if not version:
            database.executescript(_CREATE)
    except BaseException:
        database.close()
        raise
    return database


def _code(error: Exception) -> int:
    return int(getattr(error, "sqlite_errorcode", 0)) & 0xFF


def _name(error: Exception) -> str:
    """Without the path, which may hold the person's name."""
    return str(error.strerror if isinstance(error, OSError) else error)


def _is_full(error: Exception) -> bool:
    return _code(error) == sqlite3.SQLITE_FULL or getattr(error, "errno", None) == errno.ENOSPC
