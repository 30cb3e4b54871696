"""Add a marker to a finished recording. Nothing that is there is changed."""

import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from livests.entries import Marker
from livests.errors import InputError
from livests.recording import schema


@dataclass(frozen=True)
class Addition:
    database: sqlite3.Connection
    last_seq: int

    def write(self, marker: Marker, derived: Sequence[tuple[str, int | None, Mapping[str, object]]]) -> int:
        """Returns the new last sequence number."""
        rows = [schema.marker_row(self.last_seq + 1, marker)]
        rows += [schema.derived_row(seq, *row) for seq, row in enumerate(derived, start=self.last_seq + 2)]
        for row in rows:
            self.database.execute(schema.insert_statement(row), row[1])
        return self.last_seq + len(rows)


@contextmanager
def append(path: Path, last_seq: int) -> Iterator[Addition]:
    """One transaction on a recording that nobody else is writing, or has written since `last_seq`."""
    try:
        with (
            closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=rw", uri=True, timeout=0.5)) as database,
            database,
        ):
            database.execute("PRAGMA journal_mode = DELETE")  # refused while a recorder has the file open
            database.execute("BEGIN IMMEDIATE")
            if schema.last_seq(database) != last_seq:
                raise InputError(f"{path} has changed since it was opened. Open it again.")
            yield Addition(database, last_seq)
    except sqlite3.Error as error:
        if "locked" in str(error):
            raise InputError(
                f"{path} is still being recorded or read. Try again when that has ended."
            ) from None
        raise InputError(
            f"{path} cannot be written: {error}. Work on a copy that you may write to."
        ) from None
