"""Versions of a dataset, grids of runs, and large output files in parts."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("datasets", sa.Column("previous_id", sa.String(16)))
    op.add_column("datasets", sa.Column("version", sa.Integer, nullable=False, server_default="1"))
    op.create_index("ix_datasets_previous_id", "datasets", ["previous_id"])
    op.add_column("runs", sa.Column("grid_id", sa.String(16)))
    op.add_column("runs", sa.Column("grid_point", sa.JSON, nullable=False, server_default="{}"))
    op.create_index("ix_runs_grid_id", "runs", ["grid_id"])
    of_run = sa.ForeignKey("runs.id", name="fk_run_file_parts_run_id", ondelete="CASCADE")
    op.create_table(
        "run_file_parts",
        sa.Column("run_id", sa.String(16), of_run, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("position", sa.Integer, nullable=False),
        sa.Column("deflated", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("run_id", "name", "position", name="pk_run_file_parts"),
    )
