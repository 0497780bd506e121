"""The database's tables. A change here needs a migration. Times are seconds since 1970."""

from sqlalchemy import (
    BigInteger,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    String,
    Table,
    Text,
)

metadata = MetaData()


def _asset() -> Column[str]:
    return Column("asset", String(64), ForeignKey("assets.id", ondelete="CASCADE"), index=True)


assets = Table(
    "assets",
    metadata,
    Column("id", String(64), primary_key=True),  # the SHA-256 of the content
    Column("name", Text, nullable=False),
    Column("created", Double, nullable=False),
    Column("description", Text, nullable=False),  # ours, from the probe
    Column("supplied", LargeBinary),  # the user's, byte for byte
    Index("ix_assets_order", "created", "id"),
)
results = Table(
    "results",
    metadata,
    Column("key", String(64), primary_key=True),
    _asset(),
    Column("blob", Text, nullable=False),
    Column("digest", String(64), nullable=False),
    Column("bytes", BigInteger, nullable=False),
    Column("changes", Text, nullable=False),  # what running added to the plan's report
    Column("used", Double, nullable=False, index=True),
    Column("expires", Double),
)
reports = Table(
    "reports",
    metadata,
    Column("id", String(32), primary_key=True),
    _asset(),
    Column("document", Text, nullable=False),
    Column("description", Text, nullable=False),
    Column("created", Double, nullable=False, index=True),
)
jobs = Table(
    "jobs",
    metadata,
    Column("id", String(32), primary_key=True),
    _asset(),
    Column("lane", String(16), nullable=False),
    Column("state", String(16), nullable=False),
    Column("request", Text, nullable=False),
    Column("progress", Double, nullable=False),
    Column("attempts", Integer, nullable=False),
    Column("lease", String(32)),
    Column("due", Double, nullable=False),  # when it may be taken, or taken again
    Column("problem", Text),
    Column("result", Text),
    Column("created", Double, nullable=False),
    Column("finished", Double),
    Column("parent", String(32), index=True),  # the job that it is a part of
    Column("announced", Double),  # when the broker was last told of it
    Index("ix_jobs_waiting", "state", "lane", "created"),
)
cats = Table(
    "cats",
    metadata,
    Column("name", String(64), primary_key=True),
    Column("origin", String(16), nullable=False),
    Column("location", Text, nullable=False),
    Column("capabilities", LargeBinary),  # a remote one's file, or a local one's package if nodes share it
)
tokens = Table(
    "tokens",
    metadata,
    Column("name", String(64), primary_key=True),
    Column("digest", String(64), nullable=False, unique=True, index=True),
    Column("rights", String(16), nullable=False),
    Column("created", Double, nullable=False),
)
secrets = Table(
    "secrets",
    metadata,
    Column("name", String(64), primary_key=True),
    Column("value", Text, nullable=False),
)
pictures = Table(
    "pictures",
    metadata,
    Column("id", Integer, primary_key=True),  # never reused, so the vector index can tell what is new
    _asset(),
    Column("path", LargeBinary, index=True, unique=True),  # of an indexed file, as the system names it
    Column("stamp", Text),  # its size and time
    Column("record", LargeBinary, nullable=False),  # its descriptors
    Column("model", String(80), index=True),  # the name and revision of the one that gave the embedding
    Column("embedding", LargeBinary),  # half-precision numbers, the low byte first
    sqlite_autoincrement=True,
)
undescribed = Table(
    "undescribed",
    metadata,
    Column("asset", String(64), ForeignKey("assets.id", ondelete="CASCADE"), primary_key=True),
)
domains = Table(
    "domains",
    metadata,
    Column("name", String(80), primary_key=True),
    Column("digest", String(64), nullable=False),
    Column("text", Text, nullable=False),
)
labels = Table(
    "labels",
    metadata,
    Column("asset", String(64), ForeignKey("assets.id", ondelete="CASCADE"), primary_key=True),
    Column("domain", String(80), primary_key=True),
    Column("digest", String(64), nullable=False),  # of the domain as it then was
    Column("document", Text),  # none where there is nothing to label
    Column("turtle", Text),
)
depictions = Table(
    "depictions",
    metadata,
    _asset(),
    Column("domain", String(80), nullable=False),
    Column("concept", Text, nullable=False),  # also each that a region's concept is a subclass of
    Column("area", Double, nullable=False),
    Index("ix_depictions_order", "domain", "concept", "area"),
)
