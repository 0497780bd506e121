"""The tools that users registered."""

from collections.abc import Sequence

import sqlalchemy as sa

from cain._errors import NotFound
from cain._store import store, tables
from cain._store.database import Row, frequent

_TABLE = tables.cats
_ALL = frequent(sa.select(_TABLE).order_by(_TABLE.c.name))


def listed() -> Sequence[Row]:
    return store().database.rows(_ALL)


def put(name: str, origin: str, location: str, capabilities: bytes | None) -> bool:
    """Says whether the name is new."""
    with store().database.writing(alone="cats") as connection:
        replaced = connection.execute(_TABLE.delete().where(_TABLE.c.name == name)).rowcount
        row = {"name": name, "origin": origin, "location": location, "capabilities": capabilities}
        connection.execute(_TABLE.insert(), row)
    return not replaced


def remove(name: str) -> None:
    with store().database.writing(alone="cats") as connection:
        if not connection.execute(_TABLE.delete().where(_TABLE.c.name == name)).rowcount:
            raise NotFound("registered tool", name)
