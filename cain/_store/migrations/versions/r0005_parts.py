"""Jobs that are parts of others, and that a broker carries."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column("jobs", sa.Column("parent", sa.String(32)))
    op.add_column("jobs", sa.Column("announced", sa.Double))
    op.create_index("ix_jobs_parent", "jobs", ["parent"])
