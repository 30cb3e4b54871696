"""Open the collector's database, SQLite or PostgreSQL, and bring it up to date."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import sqlalchemy as sa
from sqlalchemy.exc import ArgumentError, SQLAlchemyError

from livests.errors import InputError, LivestsError
from livests.home import schema

_EXAMPLES = "Use sqlite:///homes.db or postgresql://user@host/database."
_MIGRATION_LOCK = int.from_bytes(b"livests")
_WAIT_S = 15


class DatabaseError(LivestsError):
    """The database cannot be reached or refuses. It may work again later."""


@contextmanager
def explained(engine: sa.Engine) -> Iterator[None]:
    try:
        yield
    except SQLAlchemyError as error:
        cause = " ".join(str(getattr(error, "orig", error)).split()).rstrip(".")
        remedy = (
            "Check the path, its permissions and the free space."
            if engine.name == "sqlite"
            else "Check that the server runs, and the password in PGPASSWORD or ~/.pgpass."
        )
        raise DatabaseError(f"The database {engine.url.database} failed: {cause}. {remedy}") from None


def open_database(text: str, *, create: bool) -> sa.Engine:
    """Only with `create` is a database made or migrated."""
    url = _parsed(text)
    engine = _sqlite(url, create) if url.get_backend_name() == "sqlite" else _postgresql(url)
    try:
        with explained(engine):
            _check_revision(engine, create)
    except BaseException:
        engine.dispose()
        raise
    return engine


def _parsed(text: str) -> sa.URL:
    # The text is never repeated in a message: it may hold a password.
    try:
        url = sa.make_url(text)
    except (ArgumentError, ValueError):
        raise InputError(f"--db is no database URL. {_EXAMPLES}") from None
    if url.password or "password" in url.query:
        raise InputError(
            "--db holds a password, which other users of this computer can see. "
            "Put it in PGPASSWORD or ~/.pgpass instead."
        )
    backend = url.get_backend_name()
    if backend not in ("sqlite", "postgresql", "postgres"):
        raise InputError(f"livests cannot use a '{backend}' database. {_EXAMPLES}")
    if backend == "sqlite" and (url.host or url.database in (None, "", ":memory:")):
        raise InputError("--db names no file. Write sqlite:///homes.db, or sqlite:////var/lib/homes.db.")
    return url


def _sqlite(url: sa.URL, create: bool) -> sa.Engine:
    path = Path(url.database or "").expanduser()
    try:
        if create:
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        if create and not path.exists():
            os.close(os.open(path, os.O_CREAT | os.O_WRONLY, 0o600))
        path.stat()
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Give the --db that 'livests home collect' uses.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be used: {error.strerror}. Choose another place.") from None
    engine = sa.create_engine(sa.URL.create("sqlite", database=str(path)), connect_args={"timeout": _WAIT_S})

    @sa.event.listens_for(engine, "connect")
    def make_durable(connection: sqlite3.Connection, _: object) -> None:
        # A receipt promises that a power cut cannot take the message back.
        connection.execute("PRAGMA synchronous = FULL")

    return engine


def _postgresql(url: sa.URL) -> sa.Engine:
    # Without the last two, a server that vanishes would hold a commit for a quarter of an hour.
    limits = {"connect_timeout": _WAIT_S, "keepalives_idle": _WAIT_S, "tcp_user_timeout": 4000 * _WAIT_S}
    try:
        return sa.create_engine(url.set(drivername="postgresql+psycopg"), connect_args=limits)
    except ImportError:
        raise LivestsError("PostgreSQL needs its driver. Run: pip install 'livests[postgres]'") from None


def _check_revision(engine: sa.Engine, create: bool) -> None:
    with engine.connect() as connection:
        tables = sa.inspect(connection).get_table_names()
        query = sa.select(sa.column("version_num", sa.String)).select_from(sa.table(schema.VERSION_TABLE))
        found = connection.scalar(query) if schema.VERSION_TABLE in tables else None
    name = engine.url.database
    if found == schema.REVISION:
        return
    if found and not (found.isdigit() and int(found) < int(schema.REVISION)):
        raise InputError(f"The database {name} has format {found}, from a later livests. Upgrade livests.")
    if not found and tables and engine.name == "sqlite":
        raise InputError(f"{name} is some other database. Give the collector a file of its own.")
    if not create:
        raise InputError(f"The database {name} is empty or older. Run 'livests home collect' on it first.")
    _migrate(engine)


def _migrate(engine: sa.Engine) -> None:
    """In one transaction and under a lock, since collectors may start together and be killed."""
    from alembic import command
    from alembic.config import Config

    with engine.begin() as connection:
        if engine.name == "sqlite":
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        else:
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", "livests.home:migrations")
        command.upgrade(config, "head")
