"""The cache of results. Past its size, the least recently used go."""

import hashlib
import json
import secrets
import time
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NamedTuple

import sqlalchemy as sa

from cain._errors import DiskFull, Unavailable
from cain._settings import settings
from cain._store import store, tables
from cain._store.assets import folder_of
from cain._store.database import frequent

_TABLE = tables.results
_ONE = frequent(sa.select(_TABLE).where(_TABLE.c.key == sa.bindparam("key")))
_INSERT, _REMOVE = _TABLE.insert(), _TABLE.delete().where(_TABLE.c.key == sa.bindparam("key")).returning(_TABLE.c.blob)
_FRESH = 60  # seconds within which a further use is not written down
_added = 0.0  # by this process since it last counted, as a share of the cache


class Result(NamedTuple):
    file: IO[bytes]  # open, so that it outlives its eviction
    digest: str
    bytes: int
    changes: dict[str, Any]


def find(key: str) -> Result | None:
    kept, now = store(), time.time()
    row = kept.database.row(_ONE, key=key)
    path = kept.blobs.local(row.blob) if row and (row.expires or now) >= now else None
    if not row or not path:
        return None
    try:
        file = path.open("rb")
    except FileNotFoundError:
        return None
    if file.seek(0, 2) != row.bytes:  # cut short by a power failure
        file.close()
        return None
    file.seek(0)
    if row.used < now - _FRESH:
        with suppress(DiskFull, Unavailable), kept.database.writing(durable=False) as connection:
            connection.execute(_TABLE.update().where(_TABLE.c.key == key), {"used": now})
    return Result(file, row.digest, row.bytes, json.loads(row.changes))


def add(key: str, asset: str | None, path: Path, changes: dict[str, Any], life: float | None) -> Result:
    """The result is good even if it cannot be kept."""
    global _added
    kept, file, limit = store(), path.open("rb"), settings().cache_bytes
    digest, size = hashlib.sha256(), 0
    while piece := file.read(2**16):
        digest.update(piece)
        size += len(piece)
    file.seek(0)
    result = Result(file, digest.hexdigest(), size, changes)
    if size > limit:
        return result
    blob = f"{folder_of(asset) + '/results' if asset else 'results'}/{secrets.token_hex(16)}"
    row = {"key": key, "asset": asset, "blob": blob, "digest": result.digest, "bytes": size, "used": time.time()}
    row |= {"changes": json.dumps(changes), "expires": life and time.time() + life}
    try:
        kept.blobs.put(blob, path, durable=False)
        with kept.database.writing(durable=False) as connection:
            stale = connection.execute(_REMOVE, {"key": key}).scalars().all()
            connection.execute(_INSERT, row)
    except (OSError, DiskFull, Unavailable, sa.exc.IntegrityError):
        stale = [blob]
    with suppress(Unavailable):
        for old in stale:
            kept.blobs.delete(old)
    # Counting reads the whole table, so it waits until a part of the room that trimming leaves is used.
    _added += size / limit
    if _added > 0.002:
        _added = 0
        with suppress(DiskFull, Unavailable):
            trim()
    return result


def total_bytes() -> int:
    return int(store().database.rows(sa.select(sa.func.coalesce(sa.func.sum(_TABLE.c.bytes), 0)))[0][0])


def trim() -> None:
    kept, limit = store(), settings().cache_bytes
    while (excess := total_bytes() - 0.95 * limit) > 0:
        oldest, blobs = sa.select(_TABLE.c.key, _TABLE.c.bytes).order_by(_TABLE.c.used).limit(500), []
        with kept.database.writing(durable=False) as connection:
            for key, size in connection.execute(oldest).all():
                if excess > 0:
                    blobs += list(connection.execute(_REMOVE, {"key": key}).scalars())
                excess -= size
        for blob in blobs:
            kept.blobs.delete(blob)
