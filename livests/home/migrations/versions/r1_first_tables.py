"""Messages, homes, people, and what was set aside."""

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None


def _gateway() -> sa.Column[str]:
    return sa.Column("gateway", sa.String(64), primary_key=True)


def upgrade() -> None:
    op.create_table(
        "messages",
        _gateway(),
        sa.Column("run", sa.String(32), primary_key=True),
        sa.Column("seq", sa.BigInteger, primary_key=True, autoincrement=False),
        sa.Column("channel", sa.String(16), nullable=False),
        sa.Column("time_s", sa.Double, nullable=False),
        sa.Column("received_s", sa.Double, nullable=False),
        sa.Column("payload", sa.Text, nullable=False),
    )
    op.create_index("messages_by_time", "messages", ["gateway", "channel", "time_s"])
    op.create_table(
        "homes",
        _gateway(),
        sa.Column("online", sa.Boolean, nullable=False),
        sa.Column("heard_s", sa.Double),
        sa.Column("run", sa.String(32)),
        sa.Column("status", sa.Text),
    )
    op.create_table(
        "people",
        _gateway(),
        sa.Column("birth_year", sa.Integer),
        sa.Column("sex", sa.String(16)),
        sa.Column("zone", sa.String(64)),
        sa.Column("capacity_dps", sa.Double),
        sa.Column("capacity_date", sa.Date),
        sa.Column("baseline_from", sa.Date),
    )
    op.create_table(
        "set_aside",
        _gateway(),
        sa.Column("reason", sa.String(16), primary_key=True),
        sa.Column("total", sa.BigInteger, nullable=False),
        sa.Column("last_s", sa.Double, nullable=False),
        sa.Column("detail", sa.Text, nullable=False),
        sa.Column("topic", sa.Text, nullable=False),
        sa.Column("payload", sa.LargeBinary, nullable=False),
    )
