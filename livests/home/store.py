"""Every read and write of the collector's database."""

import json
import math
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple, Self

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from livests.errors import InputError
from livests.home import schema
from livests.home.database import explained, open_database
from livests.home.messages import Event, Status, Stored, pseudonym, read
from livests.home.people import Person

_ENVELOPE = ("v", "run", "seq")


class Row(NamedTuple):
    gateway: str
    run: str
    seq: int
    channel: str
    time_s: float
    received_s: float
    payload: str


class SetAside(NamedTuple):
    """How often a gateway's messages failed for one reason, and the latest of them."""

    gateway: str
    reason: str
    total: int
    last_s: float
    detail: str
    topic: str
    payload: bytes


@dataclass
class Batch:
    """What one commit stores."""

    received_s: float
    rows: list[Row] = field(default_factory=list)
    statuses: dict[str, Status] = field(default_factory=dict)
    wills: set[tuple[str, str]] = field(default_factory=set)
    """Gateway and run."""
    set_aside: dict[tuple[str, str], SetAside] = field(default_factory=dict)


@dataclass(frozen=True)
class Home:
    gateway: str
    person: Person = field(default_factory=Person)
    status: Status | None = None
    """The last that was not a will."""
    online: bool = False
    heard_s: float | None = None


class Store:
    """Its methods block, and raise `DatabaseError`."""

    def __init__(self, url: str, *, create: bool = False) -> None:
        self._engine = open_database(url, create=create)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._engine.dispose()

    def commit(self, batch: Batch) -> None:
        """All or nothing. A message that is there already is left as it is."""
        # Always in one order, so that two collectors cannot each wait for the other's rows.
        gateways = sorted({row.gateway for row in batch.rows}.union(batch.statuses))
        rows = [row._asdict() for row in sorted(batch.rows)]
        with self._transaction() as connection:
            if gateways:
                new_homes = [{"gateway": gateway, "online": False} for gateway in gateways]
                connection.execute(self._insert(schema.homes).on_conflict_do_nothing(), new_homes)
            if rows:
                connection.execute(self._insert(schema.messages).on_conflict_do_nothing(), rows)
            _update_homes(connection, batch)
            for _, item in sorted(batch.set_aside.items()):
                total = schema.set_aside.c.total + item.total
                self._upsert(connection, schema.set_aside, item._asdict(), total=total)

    def describe(self, gateway: str, person: Person) -> None:
        with self._transaction() as connection:
            self._upsert(connection, schema.people, {"gateway": gateway, **asdict(person)})

    def homes(self, only: Collection[str] = ()) -> list[Home]:
        """Those that have sent anything, and those that the team expects."""
        ids = [pseudonym(gateway) for gateway in only]

        def chosen(table: sa.Table) -> sa.Executable:
            return sa.select(table).where(table.c.gateway.in_(ids)) if only else sa.select(table)

        with self._transaction() as connection:
            people = {row[0]: Person(*row[1:]) for row in connection.execute(chosen(schema.people))}
            found = {gateway: Home(gateway, person) for gateway, person in people.items()}
            for gateway, online, heard_s, _, text in connection.execute(chosen(schema.homes)):
                status = read(Status, text) if text else None
                found[gateway] = Home(gateway, people.get(gateway, Person()), status, online, heard_s)
        return [found[gateway] for gateway in sorted(found)]

    def home(self, gateway: str) -> Home:
        for home in self.homes([gateway]):
            return home
        raise InputError(f"The database knows no home '{gateway}'. 'livests home summary' lists them.")

    def last_event(self, gateway: str, until_s: float) -> Event | None:
        table = schema.messages
        query = sa.select(table.c.payload).where(_within(gateway, ["event"], -math.inf, until_s))
        with self._transaction() as connection:
            payload = connection.scalar(query.order_by(table.c.time_s.desc()).limit(1))
        return read(Event, payload) if payload else None

    def payloads(self, gateway: str, channel: Stored, from_s: float, until_s: float) -> list[str]:
        table = schema.messages
        query = sa.select(table.c.payload).where(_within(gateway, [channel], from_s, until_s))
        with self._transaction() as connection:
            return list(connection.scalars(query.order_by(table.c.time_s, table.c.seq)))

    def count(self, gateway: str, channels: Sequence[Stored], from_s: float, until_s: float) -> int:
        with self._transaction() as connection:
            query = sa.select(sa.func.count()).where(_within(gateway, channels, from_s, until_s))
            return connection.execute(query).scalar_one()

    def nearest_minute_s(self, gateway: str, from_s: float, until_s: float, *, last: bool) -> float | None:
        """The time of the first or the last minute within a span."""
        edge = (sa.func.max if last else sa.func.min)(schema.messages.c.time_s)
        with self._transaction() as connection:
            found: float | None = connection.scalar(
                sa.select(edge).where(_within(gateway, ["minute"], from_s, until_s))
            )
        return found

    def events(self, gateway: str, from_s: float, until_s: float) -> Iterator[dict[str, Any]]:
        """Transitions and the results of remote tests, in order of time, as `home events` prints them."""
        table = schema.messages
        query = sa.select(table.c.payload).where(_within(gateway, ["event", "result"], from_s, until_s))
        with self._transaction() as connection:
            payloads = list(connection.scalars(query.order_by(table.c.time_s, table.c.seq)))
        for payload in payloads:
            fields = {name: value for name, value in json.loads(payload).items() if name not in _ENVELOPE}
            # Identity comes from the topic, whatever the payload claims.
            yield {"gateway": None, "time": None, **fields} | {"gateway": gateway}

    def set_aside(self) -> list[SetAside]:
        table = schema.set_aside
        with self._transaction() as connection:
            return [
                SetAside(*row) for row in connection.execute(sa.select(table).order_by(*table.primary_key))
            ]

    @contextmanager
    def _transaction(self) -> Iterator[sa.Connection]:
        with explained(self._engine), self._engine.begin() as connection:
            yield connection

    def _insert(self, table: sa.Table) -> sqlite.Insert | postgresql.Insert:
        return sqlite.insert(table) if self._engine.name == "sqlite" else postgresql.insert(table)

    def _upsert(self, connection: sa.Connection, table: sa.Table, row: dict[str, Any], **later: Any) -> None:
        insert = self._insert(table).values(row)
        connection.execute(insert.on_conflict_do_update(index_elements=table.primary_key, set_=row | later))


def _within(gateway: str, channels: Sequence[str], from_s: float, until_s: float) -> sa.ColumnElement[bool]:
    c = schema.messages.c
    return sa.and_(c.gateway == gateway, c.channel.in_(channels), c.time_s >= from_s, c.time_s < until_s)


def _update_homes(connection: sa.Connection, batch: Batch) -> None:
    homes = schema.homes
    update = sa.update(homes).where(homes.c.gateway == sa.bindparam("whose"))
    heard = [
        {
            "whose": gateway,
            "online": status.online,
            "heard_s": batch.received_s,
            "run": status.run,
            "status": status.model_dump_json(),
        }
        for gateway, status in sorted(batch.statuses.items())
    ]
    if heard:
        connection.execute(update, heard)
    # The will of an earlier run may come after the next run's first status.
    if wills := [{"whose": gateway, "dead": run, "online": False} for gateway, run in sorted(batch.wills)]:
        connection.execute(update.where(homes.c.run == sa.bindparam("dead")), wills)
