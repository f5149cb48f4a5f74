"""Format 1: the first tables."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None

_TEXT, _INT, _BIG, _BOOL = sa.Text(), sa.Integer(), sa.BigInteger(), sa.Boolean()
_ROW_NUMBER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def _table(table: str, primary: str, optional: str = "", /, **columns: Any) -> None:
    op.create_table(
        table,
        *(
            sa.Column(name, kind, nullable=name in optional.split(), autoincrement=False)
            for name, kind in columns.items()
        ),
        sa.PrimaryKeyConstraint(*primary.split(), name=f"{table}_pk"),
    )


def _index_where_set(table: str, column: str, *others: str, unique: bool = False) -> None:
    where = sa.text(f'"{column}" IS NOT NULL')
    op.create_index(
        f"{table}_by_{column}", table, [column, *others], unique=unique, sqlite_where=where, postgresql_where=where
    )


def upgrade() -> None:
    _table(
        "floor",
        "id",
        id=_ROW_NUMBER,
        format=_INT,
        kind=_TEXT,
        clock_ms=_BIG,
        rules_version=_INT,
        last_command=_BIG,
        last_event=_BIG,
        last_checkpoint=_BIG,
        wall_ms=_BIG,
        monotonic_ms=_BIG,
        host=_TEXT,
        body=_TEXT,
    )
    _table(
        "agents",
        "id",
        "reason",
        id=_TEXT,
        name=_TEXT,
        presence=_TEXT,
        reason=_TEXT,
        presence_since_ms=_BIG,
        capacity=_BIG,
        bot=_BOOL,
        body=_TEXT,
    )
    _table(
        "items",
        "id",
        "agent due_ms exhausted_ms",
        id=_TEXT,
        serial=_BIG,
        queue=_TEXT,
        state=_TEXT,
        since_ms=_BIG,
        queued_ms=_BIG,
        agent=_TEXT,
        due_ms=_BIG,
        exhausted_ms=_BIG,
        body=_TEXT,
    )
    _table("queues", "id", id=_TEXT, paused=_BOOL, body=_TEXT)
    _table("rulebooks", "version", "actor", version=_ROW_NUMBER, event=_BIG, at_ms=_BIG, actor=_TEXT, toml=_TEXT)
    _table(
        "commands",
        "seq",
        "do actor key",
        seq=_ROW_NUMBER,
        at_ms=_BIG,
        do=_TEXT,
        actor=_TEXT,
        key=_TEXT,
        first_event=_BIG,
        event_count=_INT,
        body=_TEXT,
    )
    _table(
        "events",
        "seq",
        "command item serial agent queue from_agent from_queue",
        seq=_ROW_NUMBER,
        command=_BIG,
        by_clock=_BOOL,
        at_ms=_BIG,
        event=_TEXT,
        item=_TEXT,
        serial=_BIG,
        agent=_TEXT,
        queue=_TEXT,
        from_agent=_TEXT,
        from_queue=_TEXT,
        body=_TEXT,
    )
    _table("checkpoints", "event", event=_ROW_NUMBER, at_ms=_BIG, rules_version=_INT, body=_TEXT)
    _table("checkpoint_records", "checkpoint source id", checkpoint=_BIG, source=_TEXT, id=_TEXT, body=_TEXT)
    _table(
        "minutes",
        "queue minute_ms",
        queue=_TEXT,
        minute_ms=_BIG,
        channel=_TEXT,
        waiting=_INT,
        added=_INT,
        answered=_INT,
        within_target=_INT,
        abandoned=_INT,
        wait_ms=_BIG,
        max_wait_ms=_BIG,
        by_bots=_INT,
    )
    _table(
        "tokens",
        "hash",
        "agent revoked_ms",
        hash=_TEXT,
        name=_TEXT,
        role=_TEXT,
        agent=_TEXT,
        created_ms=_BIG,
        revoked_ms=_BIG,
    )
    _table("preferences", "owner key", owner=_TEXT, key=_TEXT, value=_TEXT)
    _index_where_set("commands", "key", unique=True)
    for column in ("item", "agent", "queue", "from_agent", "from_queue"):
        _index_where_set("events", column, "seq")
    op.create_index("events_by_time", "events", ["at_ms"])
    op.create_index("minutes_by_time", "minutes", ["minute_ms"])
