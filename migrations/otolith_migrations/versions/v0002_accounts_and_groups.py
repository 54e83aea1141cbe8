"""Accounts and groups; and notes, tags and the base case on runs. All earlier work goes to the group `local`."""

from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def _table(name: str, *parts: Any, key: tuple[str, ...] = ("id",)) -> sa.Table:
    columns: list[Any] = [
        sa.Column("id", sa.String(16), nullable=False),
        sa.Column("created_at", sa.DateTime, nullable=False),
    ]
    return op.create_table(name, *columns * (key == ("id",)), *parts, sa.PrimaryKeyConstraint(*key, name=f"pk_{name}"))


def _owned_by(table: str, column: str, owner: str, *, index: bool = False) -> sa.Column[str]:
    link = sa.ForeignKey(f"{owner}.id", name=f"fk_{table}_{column}", ondelete="CASCADE")
    return sa.Column(column, sa.String(16), link, nullable=False, index=index)


def _text(*names: str) -> list[sa.Column[str]]:
    return [sa.Column(name, sa.Text, nullable=False) for name in names]


def upgrade() -> None:
    _create_accounts()
    for table in ("datasets", "runs"):
        with op.batch_alter_table(table) as work:
            work.add_column(sa.Column("group_id", sa.String(16), nullable=False, server_default="local"))
            work.add_column(sa.Column("author_id", sa.String(16)))
            work.create_foreign_key(f"fk_{table}_group_id", "groups", ["group_id"], ["id"])
            work.create_foreign_key(f"fk_{table}_author_id", "users", ["author_id"], ["id"])
            work.create_index(f"ix_{table}_group_id", ["group_id"])
    op.add_column("runs", sa.Column("notes", sa.Text, nullable=False, server_default=""))
    op.add_column("runs", sa.Column("tag_line", sa.Text, nullable=False, server_default=","))
    op.add_column("runs", sa.Column("base_case", sa.Boolean, nullable=False, server_default=sa.false()))
    op.add_column("runs", sa.Column("locked", sa.Boolean, nullable=False, server_default=sa.false()))
    op.add_column("runs", sa.Column("seconds", sa.Double, nullable=False, server_default="0"))
    op.add_column("workers", sa.Column("host", sa.Text, nullable=False, server_default=""))


def _create_accounts() -> None:
    _table(
        "users",
        *_text("name", "password_hash"),
        sa.Column("is_admin", sa.Boolean, nullable=False),
        sa.UniqueConstraint("name", name="uq_users_name"),
    )
    _table(
        "credentials",
        *_text("secret_hash"),
        _owned_by("credentials", "user_id", "users", index=True),
        sa.Column("name", sa.Text),
        sa.Column("expires_at", sa.DateTime),
        sa.UniqueConstraint("secret_hash", name="uq_credentials_secret_hash"),
    )
    _table("login_attempts", *_text("name", "address"))
    groups = _table("groups", *_text("name"))
    op.bulk_insert(
        groups, [{"id": "local", "name": "First group", "created_at": datetime.now(UTC).replace(tzinfo=None)}]
    )
    _table(
        "memberships",
        _owned_by("memberships", "group_id", "groups"),
        _owned_by("memberships", "user_id", "users", index=True),
        *_text("role"),
        key=("group_id", "user_id"),
    )
    _table(
        "invitations",
        *_text("secret_hash", "role"),
        _owned_by("invitations", "group_id", "groups", index=True),
        _owned_by("invitations", "author_id", "users"),
        sa.Column("uses_left", sa.Integer, nullable=False),
        sa.Column("expires_at", sa.DateTime, nullable=False),
        sa.UniqueConstraint("secret_hash", name="uq_invitations_secret_hash"),
    )
