"""The collector's tables. Messages are kept as they came; every figure is worked out from them.

A change here needs a new file in `migrations/versions`. Times are Unix seconds.
"""

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Date,
    Double,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    String,
    Table,
    Text,
)

REVISION = "1"
VERSION_TABLE = "livests_version"

metadata = MetaData()

messages = Table(
    "messages",
    metadata,
    Column("gateway", String(64), primary_key=True),
    Column("run", String(32), primary_key=True),
    Column("seq", BigInteger, primary_key=True, autoincrement=False),
    Column("channel", String(16), nullable=False),
    Column("time_s", Double, nullable=False),
    Column("received_s", Double, nullable=False),
    Column("payload", Text, nullable=False),
    Index("messages_by_time", "gateway", "channel", "time_s"),
)

homes = Table(
    "homes",
    metadata,
    Column("gateway", String(64), primary_key=True),
    Column("online", Boolean, nullable=False),
    Column("heard_s", Double),
    Column("run", String(32)),
    Column("status", Text),
)

people = Table(
    "people",
    metadata,
    Column("gateway", String(64), primary_key=True),
    Column("birth_year", Integer),
    Column("sex", String(16)),
    Column("zone", String(64)),
    Column("capacity_dps", Double),
    Column("capacity_date", Date),
    Column("baseline_from", Date),
)

set_aside = Table(
    "set_aside",
    metadata,
    Column("gateway", String(64), primary_key=True),
    Column("reason", String(16), primary_key=True),
    Column("total", BigInteger, nullable=False),
    Column("last_s", Double, nullable=False),
    Column("detail", Text, nullable=False),
    Column("topic", Text, nullable=False),
    Column("payload", LargeBinary, nullable=False),
)
