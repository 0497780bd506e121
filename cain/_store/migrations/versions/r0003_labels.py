"""Domains, and the labels of assets."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "domains",
        sa.Column("name", sa.String(80), primary_key=True),
        sa.Column("digest", sa.String(64), nullable=False),
        sa.Column("text", sa.Text, nullable=False),
    )
    op.create_table(
        "labels",
        sa.Column("asset", sa.String(64), sa.ForeignKey("assets.id", ondelete="CASCADE"), primary_key=True),
        sa.Column("domain", sa.String(80), primary_key=True),
        sa.Column("digest", sa.String(64), nullable=False),
        sa.Column("document", sa.Text),
        sa.Column("turtle", sa.Text),
    )
    op.create_table(
        "depictions",
        sa.Column("asset", sa.String(64), sa.ForeignKey("assets.id", ondelete="CASCADE"), index=True),
        sa.Column("domain", sa.String(80), nullable=False),
        sa.Column("concept", sa.Text, nullable=False),
        sa.Column("area", sa.Double, nullable=False),
    )
    op.create_index("ix_depictions_order", "depictions", ["domain", "concept", "area"])
