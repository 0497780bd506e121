"""Assets, cached results, reports, jobs, tools and tokens."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _table(name: str, key: str, length: int, required: dict[str, Any], **optional: Any) -> None:
    columns = [sa.Column(key, sa.String(length), primary_key=True)]
    if optional.pop("asset", None):
        columns.append(sa.Column("asset", sa.String(64), sa.ForeignKey("assets.id", ondelete="CASCADE"), index=True))
    for group in (required, optional):
        columns += [sa.Column(n, sort, nullable=group is optional) for n, sort in group.items()]
    op.create_table(name, *columns)


def upgrade() -> None:
    text, time, word, digest = sa.Text, sa.Double, sa.String(16), sa.String(64)
    _table("assets", "id", 64, {"name": text, "created": time, "description": text}, supplied=sa.LargeBinary)
    op.create_index("ix_assets_order", "assets", ["created", "id"])
    result = {"blob": text, "digest": digest, "bytes": sa.BigInteger, "changes": text}
    _table("results", "key", 64, result | {"used": time}, asset=True, expires=time)
    op.create_index("ix_results_used", "results", ["used"])
    _table("reports", "id", 32, {"document": text, "description": text, "created": time}, asset=True)
    op.create_index("ix_reports_created", "reports", ["created"])
    job = {"lane": word, "state": word, "request": text, "progress": sa.Double, "attempts": sa.Integer}
    ending = {"problem": text, "result": text, "finished": time}
    _table("jobs", "id", 32, job | {"due": time, "created": time}, asset=True, lease=sa.String(32), **ending)
    op.create_index("ix_jobs_waiting", "jobs", ["state", "lane", "created"])
    _table("cats", "name", 64, {"origin": word, "location": text}, capabilities=sa.LargeBinary)
    _table("tokens", "name", 64, {"digest": digest, "rights": word, "created": time})
    op.create_index("ix_tokens_digest", "tokens", ["digest"], unique=True)
    _table("secrets", "name", 64, {"value": text})
