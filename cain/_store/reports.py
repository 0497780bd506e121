"""Reports of what was made, kept for a time."""

import json
import secrets
import time
from typing import Any

import sqlalchemy as sa

from cain._errors import NotFound
from cain._store import store, tables

_TABLE = tables.reports


def record(connection: sa.Connection, identity: str, asset: str | None, document: Any, description: str) -> None:
    row = {"id": identity, "asset": asset, "document": json.dumps(document), "description": description}
    connection.execute(_TABLE.insert(), row | {"created": time.time()})


def add(asset: str | None, document: dict[str, Any], description: str) -> str:
    identity = secrets.token_hex(16)
    try:
        with store().database.writing(durable=False) as connection:
            record(connection, identity, asset, document, description)
    except sa.exc.IntegrityError:
        raise NotFound("asset", asset or "") from None
    return identity


def find(identity: str) -> tuple[str, str]:
    """The report as JSON, and the result's description."""
    if row := store().database.row(sa.select(_TABLE).where(_TABLE.c.id == identity)):
        return row.document, row.description
    raise NotFound("report", identity)
