"""The records of searchable pictures. Where a `model` is given, only those with its features count."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import sqlalchemy as sa

from cain._store import store, tables
from cain._store.database import Row

_TABLE, _WAITING = tables.pictures, tables.undescribed
_IN_ORDER = "pictures"  # ids must be committed in their order, since an index asks only for those after its last


class Entry(NamedTuple):
    record: bytes
    model: str | None = None
    embedding: bytes | None = None


def _rows(model: str | None) -> sa.Select[*tuple[Any, ...]]:
    query = sa.select(_TABLE.c.id, _TABLE.c.record)
    return query.add_columns(_TABLE.c.embedding).where(_TABLE.c.model == model) if model else query


def stamps_below(root: Path, model: str | None) -> dict[Path, str | None]:
    """None for a file that lacks the model's features."""
    own, path = os.fsencode(root), _TABLE.c.path
    stem = own.rstrip(b"/")
    below = (path == own) | ((path > stem + b"/") & (path < stem + b"0"))
    rows = store().database.rows(sa.select(path, _TABLE.c.stamp, _TABLE.c.model).where(below))
    return {Path(os.fsdecode(row.path)): row.stamp if model in (None, row.model) else None for row in rows}


def entry_of(path: Path, stamp: str) -> Entry | None:
    query = sa.select(*(_TABLE.c[name] for name in Entry._fields)).filter_by(path=os.fsencode(path), stamp=stamp)
    return Entry(*row) if (row := store().database.row(query)) else None


def replace_files(gone: Sequence[Path], new: Sequence[tuple[Path, str, Entry]] = ()) -> None:
    with store().database.writing(durable=False, alone=_IN_ORDER) as connection:
        if paths := [{"gone": os.fsencode(path)} for path in (*gone, *(row[0] for row in new))]:
            connection.execute(_TABLE.delete().where(_TABLE.c.path == sa.bindparam("gone")), paths)
        if new:
            connection.execute(_TABLE.insert(), [{"path": os.fsencode(p), "stamp": s} | e._asdict() for p, s, e in new])


def waiting_assets(most: int, model: str | None = None) -> list[str]:
    """Those not described, and then those without the model's features."""
    database = store().database
    found = [row.asset for row in database.rows(sa.select(_WAITING).limit(most))]
    if model and not found:
        lacking = _TABLE.c.model.is_(None) | (_TABLE.c.model < model) | (_TABLE.c.model > model)
        query = sa.select(_TABLE.c.asset).where(lacking, _TABLE.c.asset.is_not(None))
        return [row.asset for row in database.rows(query.limit(most))]
    return found


def settle_asset(asset: str, entry: Entry | None) -> None:
    """None for one that cannot be searched. Only the first to settle it counts, or the first with a model."""
    with store().database.writing(durable=False, alone=_IN_ORDER) as connection:
        due = connection.execute(_WAITING.delete().where(_WAITING.c.asset == asset)).rowcount
        if not entry or entry.model:
            older = _TABLE.c.model.is_distinct_from(entry.model) if entry else sa.true()
            due += connection.execute(_TABLE.delete().where(_TABLE.c.asset == asset, older)).rowcount
        if due and entry:
            connection.execute(_TABLE.insert(), {"asset": asset} | entry._asdict())


def last_id() -> int:
    return int(store().database.rows(sa.select(sa.func.max(_TABLE.c.id)))[0][0] or 0)


def _count(query: sa.Select[*tuple[Any, ...]]) -> int:
    some = query.with_only_columns(_TABLE.c.id).subquery()
    return int(store().database.rows(sa.select(sa.func.count()).select_from(some))[0][0])


def count_up_to(most: int, model: str | None = None) -> int:
    return _count(_rows(model).limit(most))


def count_without_model() -> int:
    return _count(_rows(None).where(_TABLE.c.model.is_(None)))


def other_model(model: str) -> str | None:
    others = (_TABLE.c.model < model) | (_TABLE.c.model > model)  # unlike !=, these use the index
    row = store().database.row(sa.select(_TABLE.c.model).where(others).limit(1))
    return row.model if row else None


def batches(after: int = 0, size: int = 20_000, model: str | None = None) -> Iterator[Sequence[Row]]:
    query = _rows(model).order_by(_TABLE.c.id).limit(size)
    while rows := store().database.rows(query.where(_TABLE.c.id > after)):
        yield rows
        after = rows[-1].id


def records(ids: list[int], model: str | None = None) -> Sequence[Row]:
    among = _TABLE.c.id.in_(sa.bindparam("ids", expanding=True))
    return store().database.rows(_rows(model).where(among), ids=ids)


def places(ids: list[int]) -> dict[int, tuple[str | None, Path | None]]:
    """Each picture's asset or path."""
    rows = store().database.rows(sa.select(_TABLE.c.id, _TABLE.c.asset, _TABLE.c.path).where(_TABLE.c.id.in_(ids)))
    return {row.id: (row.asset, row.path and Path(os.fsdecode(row.path))) for row in rows}
