"""The tables of a recording, and its rows to and from values. `docs/recording.md` describes them."""

import json
import sqlite3
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from firmware_protocols.types import StreamInfo
from livests.entries import LinkChange, Marker, Person, Setup, Variant, WornSensor

FORMAT_VERSION = 1
APPLICATION_ID = int.from_bytes(b"LSTS")
SQLITE_MAGIC = b"SQLite format 3\0"

_TABLES = {
    "meta": "key TEXT PRIMARY KEY, value TEXT NOT NULL",
    "characteristics": "id INTEGER PRIMARY KEY, uuid TEXT NOT NULL",
    "packets": "seq INTEGER PRIMARY KEY, at_s REAL NOT NULL, sensor INTEGER NOT NULL, "
    "characteristic INTEGER NOT NULL REFERENCES characteristics, via TEXT NOT NULL, data BLOB NOT NULL",
    "links": "seq INTEGER PRIMARY KEY, at_s REAL NOT NULL, sensor INTEGER NOT NULL, state TEXT NOT NULL, "
    "detail TEXT NOT NULL, stream TEXT",
    "markers": "seq INTEGER PRIMARY KEY, at_s REAL NOT NULL, kind TEXT NOT NULL, offset_s REAL NOT NULL, "
    "text TEXT NOT NULL, numbers TEXT NOT NULL, added TEXT",
    "derived": "seq INTEGER PRIMARY KEY, kind TEXT NOT NULL, sensor INTEGER, fields TEXT NOT NULL",
}

CREATE = "".join(
    f"CREATE TABLE {table} ({columns});"
    + "".join(
        f"CREATE TRIGGER {table}_no_{change} BEFORE {change} ON {table} "
        "BEGIN SELECT RAISE(ABORT, 'a recording is append-only'); END;"
        for change in ("update", "delete")
    )
    for table, columns in _TABLES.items()
)

Row = tuple[str, tuple[Any, ...]]
"""A table's name and the values of one row."""


def insert_statement(row: Row) -> str:
    # OR IGNORE: a commit that reported failure may yet have reached the disk, and is then tried again.
    return f"INSERT OR IGNORE INTO {row[0]} VALUES ({','.join('?' * len(row[1]))})"


def setup_json(setup: Setup) -> str:
    return json.dumps(asdict(setup))


def setup_from(text: str) -> Setup:
    fields = json.loads(text)
    fields["sensors"] = tuple(WornSensor(**sensor) for sensor in fields["sensors"])
    fields["person"] = Person(**fields["person"])
    fields["variant"] = Variant(
        **{**fields["variant"], "height_order": tuple(fields["variant"]["height_order"])}
    )
    return Setup(**fields)


def link_row(seq: int, change: LinkChange) -> Row:
    stream = None if change.stream is None else json.dumps(asdict(change.stream))
    return "links", (seq, change.at_s, change.sensor, change.state, _storable(change.detail), stream)


def link_from(at_s: float, sensor: int, state: Any, detail: str, stream: str | None) -> LinkChange:
    return LinkChange(
        at_s, sensor, state, detail, None if stream is None else StreamInfo(**json.loads(stream))
    )


def marker_row(seq: int, marker: Marker) -> Row:
    numbers = json.dumps(dict(marker.values))
    return "markers", (
        seq,
        marker.at_s,
        marker.kind,
        marker.offset_s,
        _storable(marker.text),
        numbers,
        marker.added,
    )


def marker_from(
    at_s: float, kind: Any, offset_s: float, text: str, numbers: str, added: str | None
) -> Marker:
    return Marker(at_s, kind, offset_s, text, json.loads(numbers), added)


def derived_row(seq: int, kind: str, sensor: int | None, fields: Mapping[str, object]) -> Row:
    return "derived", (seq, kind, sensor, json.dumps(fields))


def last_seq(database: sqlite3.Connection) -> int:
    tables = ("packets", "links", "markers", "derived")
    return max(database.execute(f"SELECT max(seq) FROM {table}").fetchone()[0] or 0 for table in tables)


def _storable(text: str) -> str:
    """SQLite refuses the lone surrogates that undecodable arguments turn into."""
    return text.encode(errors="replace").decode()
