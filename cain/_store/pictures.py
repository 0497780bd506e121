"""The records of searchable pictures."""

import json
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

import sqlalchemy as sa

from cain._store import store, tables
from cain._store.database import Row

_TABLE, _WAITING = tables.pictures, tables.undescribed
_SOME = sa.text("SELECT id, record FROM pictures WHERE id IN (SELECT value FROM json_each(:ids))")


def stamps_below(root: Path) -> dict[Path, str]:
    own, path = os.fsencode(root), _TABLE.c.path
    stem = own.rstrip(b"/")
    query = sa.select(path, _TABLE.c.stamp).where((path == own) | ((path > stem + b"/") & (path < stem + b"0")))
    return {Path(os.fsdecode(row.path)): row.stamp for row in store().database.rows(query)}


def replace_files(gone: Sequence[Path], new: Sequence[tuple[Path, str, bytes]] = ()) -> None:
    with store().database.writing(durable=False) as connection:
        if paths := [{"gone": os.fsencode(path)} for path in (*gone, *(row[0] for row in new))]:
            connection.execute(_TABLE.delete().where(_TABLE.c.path == sa.bindparam("gone")), paths)
        if new:
            connection.execute(_TABLE.insert(), [{"path": os.fsencode(p), "stamp": s, "record": r} for p, s, r in new])


def waiting_assets(most: int) -> list[str]:
    return [row.asset for row in store().database.rows(sa.select(_WAITING).limit(most))]


def settle_asset(asset: str, record: bytes | None) -> None:
    """None for one that cannot be searched. Only the first to settle it counts."""
    with store().database.writing(durable=False) as connection:
        if connection.execute(_WAITING.delete().where(_WAITING.c.asset == asset)).rowcount and record:
            connection.execute(_TABLE.insert(), {"asset": asset, "record": record})


def last_id() -> int:
    return int(store().database.rows(sa.select(sa.func.max(_TABLE.c.id)))[0][0] or 0)


def count_up_to(most: int) -> int:
    some = sa.select(_TABLE.c.id).limit(most).subquery()
    return int(store().database.rows(sa.select(sa.func.count()).select_from(some))[0][0])


def batches(after: int = 0, size: int = 20_000) -> Iterator[Sequence[Row]]:
    query = sa.select(_TABLE.c.id, _TABLE.c.record).order_by(_TABLE.c.id).limit(size)
    while rows := store().database.rows(query.where(_TABLE.c.id > after)):
        yield rows
        after = rows[-1].id


def records(ids: list[int]) -> Sequence[Row]:
    return store().database.rows(_SOME, ids=json.dumps(ids))


def places(ids: list[int]) -> dict[int, tuple[str | None, Path | None]]:
    """Each picture's asset or path."""
    rows = store().database.rows(sa.select(_TABLE.c.id, _TABLE.c.asset, _TABLE.c.path).where(_TABLE.c.id.in_(ids)))
    return {row.id: (row.asset, row.path and Path(os.fsdecode(row.path))) for row in rows}
