"""The first tables."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _columns(kind: Any, names: str, nullable: bool = False) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=nullable) for name in names.split()]


def _of_run(table: str, key: str, *columns: sa.Column[Any], **options: Any) -> None:
    """A table whose rows belong to a run."""
    run_id = sa.Column("run_id", sa.Integer, sa.ForeignKey("runs.id"), nullable=False)
    op.create_table(table, run_id, *columns, sa.PrimaryKeyConstraint(*key.split()), **options)


def upgrade() -> None:
    op.create_table(
        "runs",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("uid", sa.Text, nullable=False, unique=True),
        *_columns(sa.Double, "created"),
        *_columns(sa.Text, "operator version bench_name bench_file bench_text sequence_name"),
        *_columns(sa.Text, "sequence_file sequence_text scenario_file scenario_text override"),
        *_columns(sa.BigInteger, "seed"),
        *_columns(sa.Boolean, "rehearsal simulated"),
    )
    _of_run(
        "run_states",
        "run_id",
        *_columns(sa.Text, "status reason host holder digest"),
        *_columns(sa.Double, "started", nullable=True),
        *_columns(sa.Double, "heartbeat elapsed utc"),
        *_columns(sa.Integer, "batches events readings"),
        *_columns(sa.Boolean, "held"),
        *_columns(sa.JSON, "live simulator", nullable=True),
    )
    _of_run(
        "events",
        "run_id seq",
        *_columns(sa.Integer, "seq step"),
        *_columns(sa.Double, "elapsed utc"),
        *_columns(sa.Text, "kind text"),
        *_columns(sa.JSON, "data"),
    )
    _of_run(
        "channels",
        "run_id number",
        *_columns(sa.Integer, "number"),
        *_columns(sa.Text, "role name unit"),
    )
    _of_run(
        "readings",
        "run_id step seq",
        *_columns(sa.Integer, "step seq channel"),
        *_columns(sa.Double, "elapsed utc"),
        *_columns(sa.Double, "value", nullable=True),
        *_columns(sa.Text, "flags status"),
        sqlite_with_rowid=False,
    )
    _of_run(
        "results",
        "run_id event position",
        *_columns(sa.Integer, "event position test"),
        *_columns(sa.Text, "clause device quantity unit sense verdict reason"),
        *_columns(sa.Double, "value limit", nullable=True),
        *_columns(sa.JSON, "details"),
        *_columns(sa.Double, "uncertainty", nullable=True),
    )
    _of_run(
        "seals",
        "run_id number",
        *_columns(sa.Integer, "number channels events readings"),
        *_columns(sa.Text, "digest"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "evaluations",
        sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
        *_columns(sa.Double, "created"),
        *_columns(sa.Text, "operator version command"),
        *_columns(sa.Boolean, "simulated"),
        *_columns(sa.JSON, "files serials checks tables document"),
        *_columns(sa.Text, "digest"),
    )
    op.create_table(
        "files",
        sa.Column("sha256", sa.Text, primary_key=True),
        *_columns(sa.LargeBinary, "content"),
    )
    _of_run(
        "orders",
        "id",
        *_columns(sa.Integer, "id"),
        *_columns(sa.Double, "utc"),
        *_columns(sa.Text, "holder who command text"),
        *_columns(sa.Integer, "prompt", nullable=True),
    )
    _of_run(
        "jobs",
        "run_id",
        *_columns(sa.Double, "position not_before"),
        sa.Column("after_run", sa.Integer, sa.ForeignKey("runs.id")),
        *_columns(sa.Text, "cron time_zone"),
    )
    _of_run("benches", "name", *_columns(sa.Text, "name"))
