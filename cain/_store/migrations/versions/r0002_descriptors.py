"""Searchable pictures, and the assets that wait to become such."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "pictures",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("asset", sa.String(64), sa.ForeignKey("assets.id", ondelete="CASCADE"), index=True),
        sa.Column("path", sa.LargeBinary, index=True, unique=True),
        sa.Column("stamp", sa.Text),
        sa.Column("record", sa.LargeBinary, nullable=False),
        sqlite_autoincrement=True,
    )
    asset = sa.Column("asset", sa.String(64), sa.ForeignKey("assets.id", ondelete="CASCADE"), primary_key=True)
    op.create_table("undescribed", asset)
    op.execute("INSERT INTO undescribed SELECT id FROM assets")
