"""The labels of assets."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

import sqlalchemy as sa

from cain._store import store, tables
from cain._store.database import Row

_TABLE, _SHOWN, _ASSETS = tables.labels, tables.depictions, tables.assets


def document_of(asset: str, domain: str, digest: str) -> str | None:
    query = sa.select(_TABLE.c.document).filter_by(asset=asset, domain=domain, digest=digest)
    row = store().database.row(query)
    return row.document if row else None


def put(asset: str, domain: str, digest: str, texts: tuple[str, str] | None, areas: Mapping[str, float]) -> None:
    key, (document, turtle) = {"asset": asset, "domain": domain}, texts or (None, None)
    # The asset may have been deleted meanwhile.
    with suppress(sa.exc.IntegrityError), store().database.writing(durable=False) as connection:
        for table in (_TABLE, _SHOWN):
            connection.execute(table.delete().filter_by(**key))
        connection.execute(_TABLE.insert(), key | {"digest": digest, "document": document, "turtle": turtle})
        if areas:
            connection.execute(_SHOWN.insert(), [key | {"concept": name, "area": a} for name, a in areas.items()])


def _unlabelled(domain: str, digest: str) -> sa.ColumnElement[bool]:
    return ~sa.exists().where(_TABLE.c.asset == _ASSETS.c.id, _TABLE.c.domain == domain, _TABLE.c.digest == digest)


def waiting(domain: str, digest: str, most: int, since: float = 0) -> list[str]:
    query = sa.select(_ASSETS.c.id).where(_ASSETS.c.created >= since, _unlabelled(domain, digest))
    return [row.id for row in store().database.rows(query.order_by(_ASSETS.c.created).limit(most))]


def count_waiting(domain: str, digest: str) -> int:
    return int(store().database.rows(sa.select(sa.func.count(_ASSETS.c.id)).where(_unlabelled(domain, digest)))[0][0])


def showing(domain: str, concept: str, most: int) -> Sequence[Row]:
    """Those with the most of it first."""
    query = sa.select(_ASSETS.c.id, _ASSETS.c.name, _SHOWN.c.area).join(_SHOWN)
    query = query.where(_SHOWN.c.domain == domain, _SHOWN.c.concept == concept)
    return store().database.rows(query.order_by(_SHOWN.c.area.desc(), _ASSETS.c.id).limit(most))


def graphs(domain: str) -> Iterator[str]:
    query, after = sa.select(_TABLE.c.asset, _TABLE.c.turtle).filter_by(domain=domain).order_by(_TABLE.c.asset), ""
    while rows := store().database.rows(query.where(_TABLE.c.asset > after).limit(500)):
        yield from (row.turtle for row in rows if row.turtle)
        after = rows[-1].asset
