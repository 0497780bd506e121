"""The learned features of searchable pictures."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("pictures", sa.Column("model", sa.String(80)))
    op.add_column("pictures", sa.Column("embedding", sa.LargeBinary))
    op.create_index("ix_pictures_model", "pictures", ["model"])
