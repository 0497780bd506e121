"""Remove what has expired, and what a crash left between a blob and its record."""

import time

import sqlalchemy as sa

from cain._settings import settings
from cain._store import jobs, results, store, tables

_GRACE = 3600  # seconds; a blob is put before its record is written


def tidy() -> None:
    kept, before = store(), time.time() - settings().keep_seconds
    kept.workspace.sweep()
    with kept.database.writing() as connection:
        old = tables.jobs.delete().where(tables.jobs.c.finished < before)
        expired = connection.execute(old.returning(tables.jobs.c.id, tables.jobs.c.asset)).all()
        connection.execute(tables.reports.delete().where(tables.reports.c.created < before))
    for identity, asset in expired:
        kept.blobs.delete(jobs.folder(identity, asset))
    results.trim()


def remove_orphans(grace: float = _GRACE) -> None:
    """An original is never removed here: without its record it may be all that is left of the user's file."""
    kept, before = store(), time.time() - grace
    columns = (tables.assets.c.id, tables.jobs.c.id, tables.results.c.blob)
    known = {row[0] for column in columns for row in kept.database.rows(sa.select(column))}
    for key, put in (entry for prefix in ("assets", "jobs", "results") for entry in kept.blobs.keys(prefix)):
        *parents, name = key.split("/")
        owner = key if "results" in parents else "".join(parents[-1:] if "jobs" in parents else parents[2:3])
        if name != "original" and put < before and owner not in known:
            kept.blobs.delete(key)
