"""The domains that users registered."""

import hashlib

import sqlalchemy as sa

from cain._errors import NotFound
from cain._store import store, tables

_TABLE = tables.domains


def digests() -> dict[str, str]:
    query = sa.select(_TABLE.c.name, _TABLE.c.digest).order_by(_TABLE.c.name)
    return {row.name: row.digest for row in store().database.rows(query)}


def text_of(name: str) -> str:
    if row := store().database.row(sa.select(_TABLE.c.text).where(_TABLE.c.name == name)):
        return str(row.text)
    raise NotFound("domain", name)


def put(name: str, text: str) -> bool:
    """Says whether the name is new."""
    with store().database.writing(alone="domains") as connection:
        replaced = connection.execute(_TABLE.delete().where(_TABLE.c.name == name)).rowcount
        connection.execute(
            _TABLE.insert(), {"name": name, "digest": hashlib.sha256(text.encode()).hexdigest(), "text": text}
        )
    return not replaced


def remove(name: str) -> None:
    """With the labels that it gave."""
    with store().database.writing(alone="domains") as connection:
        if not connection.execute(_TABLE.delete().where(_TABLE.c.name == name)).rowcount:
            raise NotFound("registered domain", name)
        for table in (tables.labels, tables.depictions):
            connection.execute(table.delete().where(table.c.domain == name))
