"""The record of jobs. A worker holds one by a lease that it must keep renewing."""

import json
import secrets
import time
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import sqlalchemy as sa

from cain._errors import CainError, NotFound, QueueFull
from cain._settings import settings
from cain._store import reports, store, tables
from cain._store.assets import folder_of

LEASE = 10.0  # seconds
_TABLE = tables.jobs
_OPEN = _TABLE.c.state.in_(("queued", "running"))
ANALYSIS = "analysis"  # the lane of work that CAIN gives itself
PUBLIC = _TABLE.c.parent.is_(None) & (_TABLE.c.lane != ANALYSIS)


class Job(NamedTuple):
    id: str
    asset: str | None
    lane: str
    state: str
    request: str
    progress: float
    attempts: int
    lease: str | None
    due: float
    problem: str | None
    result: str | None
    created: float
    finished: float | None
    parent: str | None
    announced: float | None


def folder(identity: str, asset: str | None) -> str:
    return f"{folder_of(asset)}/jobs/{identity}" if asset else f"jobs/{identity}"


def _new(identity: str, asset: str | None, lane: str, request: Mapping[str, Any], parent: str | None) -> dict[str, Any]:
    row = {"id": identity, "asset": asset, "lane": lane, "state": "queued", "request": json.dumps(request)}
    return (
        row
        | {"progress": 0, "attempts": 0, "parent": parent}
        | dict.fromkeys(("due", "created", "announced"), time.time())
    )


def add(identity: str, asset: str | None, lane: str, request: dict[str, Any]) -> None:
    limit = settings().max_queued_jobs
    waiting = sa.select(sa.func.count()).where(_TABLE.c.state == "queued", _TABLE.c.lane == lane, PUBLIC)
    try:
        with store().database.writing(alone=f"jobs {lane}") as connection:
            if connection.execute(waiting).scalar_one() >= limit:
                raise QueueFull(f"{limit} jobs are waiting (CAIN_MAX_QUEUED_JOBS); try again later")
            connection.execute(_TABLE.insert(), _new(identity, asset, lane, request, None))
    except sa.exc.IntegrityError:
        raise NotFound("asset", asset or "") from None


def add_own(identity: str, asset: str | None, lane: str, request: Mapping[str, Any], parent: str | None = None) -> bool:
    """Work that CAIN gives itself. False if it is there already, or its asset is gone."""
    try:
        with store().database.writing(durable=False) as connection:
            connection.execute(_TABLE.insert(), _new(identity, asset, lane, request, parent))
    except sa.exc.IntegrityError:
        return False
    return True


def find(identity: str) -> Job:
    """A user's."""
    if row := store().database.row(sa.select(_TABLE).where(_TABLE.c.id == identity, PUBLIC)):
        return Job(*row)
    raise NotFound("job", identity)


def among(identities: Collection[str]) -> dict[str, Job]:
    return {row.id: Job(*row) for row in store().database.rows(sa.select(_TABLE).where(_TABLE.c.id.in_(identities)))}


def forget(identities: Collection[str] = (), parent: str = "") -> None:
    """With their files. A worker that has one of them stops."""
    chosen = _TABLE.delete().where(_TABLE.c.parent == parent if parent else _TABLE.c.id.in_(identities))
    with store().database.writing(durable=False) as connection:
        gone = connection.execute(chosen.returning(_TABLE.c.id, _TABLE.c.asset)).all()
    for identity, asset in gone:
        store().blobs.delete(folder(identity, asset))


def counts() -> dict[str, int]:
    rows = store().database.rows(sa.select(_TABLE.c.state, sa.func.count()).where(PUBLIC).group_by(_TABLE.c.state))
    return dict.fromkeys(("queued", "running", "done", "failed", "cancelled"), 0) | {row[0]: row[1] for row in rows}


def _due(now: float) -> sa.ColumnElement[bool]:
    """Nobody can renew a lease while the database is away, so after that each holder first gets time to."""
    settled = store().database.troubled <= now - LEASE
    return (_OPEN if settled else _TABLE.c.state == "queued") & (_TABLE.c.due <= now)


def next_due(lane: str) -> str | None:
    """The oldest job that waits, or whose worker is gone."""
    query = sa.select(_TABLE.c.id).where(_TABLE.c.lane == lane, _due(time.time()))
    row = store().database.row(query.order_by(_TABLE.c.created).limit(1))
    return row.id if row else None


def to_announce(lane: str, patience: float) -> list[str]:
    """Those that fell due since the broker was told of them, or that it has had too long. One caller gets each."""
    now, told = time.time(), _TABLE.c.announced
    overdue = (_TABLE.c.lane == lane, _due(now), told.is_(None) | (told < _TABLE.c.due) | (told < now - patience))
    if not store().database.row(sa.select(_TABLE.c.id).where(*overdue).limit(1)):
        return []
    with store().database.writing(durable=False, alone=f"jobs {lane}") as connection:
        update = _TABLE.update().where(*overdue).values(announced=now)
        return [row.id for row in sorted(connection.execute(update.returning(_TABLE.c.created, _TABLE.c.id)))]


def claim(identity: str) -> Job | None:
    """None if another worker was quicker, or still has it."""
    now = time.time()
    values = {"state": "running", "lease": secrets.token_hex(16), "due": now + LEASE, "progress": 0}
    with store().database.writing() as connection:
        update = _TABLE.update().where(_TABLE.c.id == identity, _due(now))
        row = connection.execute(update.values(attempts=_TABLE.c.attempts + 1, **values).returning(_TABLE)).first()
    return Job(**row._mapping) if row else None


def _held(job: Job) -> sa.Update:
    return _TABLE.update().where(_TABLE.c.id == job.id, _TABLE.c.lease == job.lease, _TABLE.c.state == "running")


def renew(job: Job, progress: float) -> bool:
    """False once the job is cancelled, deleted or another worker's."""
    with store().database.writing(durable=False) as connection:
        return bool(connection.execute(_held(job), {"progress": progress, "due": time.time() + LEASE}).rowcount)


def release(job: Job, error: CainError | None = None) -> None:
    """Back into the queue: after a pause if it failed, and uncounted if it was only interrupted."""
    values: dict[str, Any] = {"state": "queued", "lease": None, "progress": 0, "due": time.time()}
    if error:
        values |= {"problem": json.dumps(error._problem), "due": time.time() + 2 ** (job.attempts - 1)}
    else:
        values |= {"attempts": job.attempts - 1}
    with store().database.writing() as connection:
        connection.execute(_held(job), values)


def fail(job: Job, error: CainError) -> None:
    values = {"state": "failed", "problem": json.dumps(error._problem), "finished": time.time()}
    with store().database.writing() as connection:
        connection.execute(_held(job), values | {"attempts": min(job.attempts, settings().job_attempts)})


def finish(job: Job, result: Mapping[str, Any], document: dict[str, Any] | None = None, description: str = "") -> bool:
    """Says whether this lease finished it, also if it did so before. The report gets the job's id."""
    values = {"state": "done", "progress": 1, "problem": None, "result": json.dumps(result), "finished": time.time()}
    with store().database.writing() as connection:
        if connection.execute(_held(job), values).rowcount and document is not None:
            reports.record(connection, job.id, job.asset, document, description)
        return bool(connection.scalar(sa.select(_TABLE.c.id).filter_by(id=job.id, lease=job.lease, state="done")))


def cancel(identity: str) -> Job:
    """A job that has ended stays as it is."""
    with store().database.writing() as connection:
        update = _TABLE.update().where(_TABLE.c.id == identity, _OPEN, PUBLIC)
        connection.execute(update, {"state": "cancelled", "finished": time.time()})
    job = find(identity)
    if job.state == "cancelled":
        store().blobs.delete(folder(job.id, job.asset))
        forget(parent=job.id)
    return job
