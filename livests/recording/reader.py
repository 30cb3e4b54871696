"""Read a recording, also one whose writer was killed or is still writing."""

import heapq
import json
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any, Self

from livests.entries import Entry, Packet
from livests.errors import InputError, LivestsError
from livests.recording import schema
from livests.recording.text import Progress, first_bytes


def is_recording(path: Path) -> bool:
    """By content, not by name. Raises InputError if the file is missing or empty."""
    return first_bytes(path, len(schema.SQLITE_MAGIC)) == schema.SQLITE_MAGIC


class Recording:
    def __init__(self, path: Path) -> None:
        self.path = path
        if not is_recording(path):
            raise InputError(f"{path} is not a livests recording. Name a .livests file.")
        with ExitStack() as stack, self._explained():
            self._database = stack.enter_context(closing(_connect(path, stack)))
            self._check_format()
            meta = dict(self._database.execute("SELECT key, value FROM meta"))
            self.setup = schema.setup_from(meta["setup"])
            self.started = datetime.fromisoformat(meta["started"])
            self.program_version: str = meta["program_version"]
            self._resources = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._resources.close()

    def entries(self, progress: Progress | None = None) -> Iterator[Entry]:
        """Everything that entered the pipeline, in its order."""
        with self._explained():
            query = self._database.execute
            total = self.last_seq()
            packets = query(
                "SELECT seq, at_s, sensor, uuid, data, via FROM packets "
                "JOIN characteristics ON id = characteristic ORDER BY seq"
            )
            tables: list[Iterator[tuple[int, Entry]]] = [
                ((row[0], Packet(*row[1:])) for row in packets),
                ((row[0], schema.link_from(*row[1:])) for row in query("SELECT * FROM links ORDER BY seq")),
                (
                    (row[0], schema.marker_from(*row[1:]))
                    for row in query("SELECT * FROM markers ORDER BY seq")
                ),
            ]
            for seq, entry in heapq.merge(*tables, key=lambda item: item[0]):
                if progress and seq % 2000 == 0:
                    progress(min(seq / total, 1.0))
                yield entry

    def last_seq(self) -> int:
        with self._explained():
            return schema.last_seq(self._database)

    def results(self) -> list[dict[str, Any]]:
        """Each trial's latest result, as it was stored. Far quicker than computing it again."""
        latest = {result["trial"]: result for result in self.derived("result")}
        return [result for _, result in sorted(latest.items()) if not result.get("retracted")]

    def derived(self, kind: str) -> list[dict[str, Any]]:
        """The events, gaps or results as they were computed at the time."""
        with self._explained():
            rows = self._database.execute("SELECT fields FROM derived WHERE kind = ? ORDER BY seq", (kind,))
            return [json.loads(fields) for (fields,) in rows]

    def _check_format(self) -> None:
        if self._database.execute("PRAGMA application_id").fetchone()[0] != schema.APPLICATION_ID:
            raise InputError(f"{self.path} is a database, but not a livests recording. Name a .livests file.")
        version = self._database.execute("PRAGMA user_version").fetchone()[0]
        if version > schema.FORMAT_VERSION:
            raise InputError(
                f"{self.path} has recording format {version}, from a later livests. Upgrade livests."
            )

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except LivestsError:
            raise
        except (sqlite3.Error, KeyError, TypeError, ValueError) as error:
            raise InputError(
                f"{self.path} is damaged or incomplete ({error}). "
                "Copy it again, with its -wal file if it has one."
            ) from None


def _connect(path: Path, stack: ExitStack) -> sqlite3.Connection:
    """SQLite itself folds a crash's log into the file, if it may write there. If not, it works on a copy."""
    database = sqlite3.connect(f"{path.resolve().as_uri()}?mode=rw", uri=True)
    try:
        database.execute("SELECT count(*) FROM sqlite_master").fetchall()
    except sqlite3.OperationalError:
        database.close()
        copy = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "copy"
        for suffix in ("", "-wal"):
            if Path(f"{path}{suffix}").exists():
                shutil.copyfile(f"{path}{suffix}", f"{copy}{suffix}")
        return sqlite3.connect(copy)
    except sqlite3.Error:
        database.close()
        raise
    return database
