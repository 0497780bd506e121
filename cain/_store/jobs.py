"""The record of jobs. A worker holds one by a lease that it must keep renewing."""

import json
import secrets
import time
from typing import Any, NamedTuple

import sqlalchemy as sa

from cain._errors import CainError, NotFound, QueueFull
from cain._settings import settings
from cain._store import reports, store, tables
from cain._store.assets import folder_of

LEASE = 10.0  # seconds
_TABLE = tables.jobs
_OPEN = _TABLE.c.state.in_(("queued", "running"))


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


def folder(identity: str, asset: str | None) -> str:
    return f"{folder_of(asset)}/jobs/{identity}" if asset else f"jobs/{identity}"


def add(identity: str, asset: str | None, lane: str, request: dict[str, Any]) -> None:
    now, limit = time.time(), settings().max_queued_jobs
    row = {"id": identity, "asset": asset, "lane": lane, "state": "queued", "request": json.dumps(request)}
    waiting = sa.select(sa.func.count()).where(_TABLE.c.state == "queued", _TABLE.c.lane == lane)
    try:
        with store().database.writing() as connection:
            if connection.execute(waiting).scalar_one() >= limit:
                raise QueueFull(f"{limit} jobs are waiting (CAIN_MAX_QUEUED_JOBS); try again later")
            connection.execute(_TABLE.insert(), row | {"progress": 0, "attempts": 0, "due": now, "created": now})
    except sa.exc.IntegrityError:
        raise NotFound("asset", asset or "") from None


def find(identity: str) -> Job:
    if row := store().database.row(sa.select(_TABLE).where(_TABLE.c.id == identity)):
        return Job(*row)
    raise NotFound("job", identity)


def counts() -> dict[str, int]:
    rows = store().database.rows(sa.select(_TABLE.c.state, sa.func.count()).group_by(_TABLE.c.state))
    return dict.fromkeys(("queued", "running", "done", "failed", "cancelled"), 0) | {row[0]: row[1] for row in rows}


def next_due(lane: str) -> str | None:
    """The oldest job that waits, or whose worker is gone."""
    query = sa.select(_TABLE.c.id).where(_OPEN, _TABLE.c.lane == lane, _TABLE.c.due <= time.time())
    row = store().database.row(query.order_by(_TABLE.c.created).limit(1))
    return row.id if row else None


def claim(identity: str) -> Job | None:
    """None if another worker was quicker."""
    now = time.time()
    values = {"state": "running", "lease": secrets.token_hex(16), "due": now + LEASE, "progress": 0}
    update = _TABLE.update().where(_TABLE.c.id == identity, _OPEN, _TABLE.c.due <= now)
    with store().database.writing() as connection:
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


def finish(job: Job, result: dict[str, str], document: dict[str, Any], description: str) -> bool:
    """The report gets the job's id."""
    values = {"state": "done", "progress": 1, "problem": None, "result": json.dumps(result), "finished": time.time()}
    with store().database.writing() as connection:
        if held := bool(connection.execute(_held(job), values).rowcount):
            reports.record(connection, job.id, job.asset, document, description)
    return held


def cancel(identity: str) -> Job:
    """A job that has ended stays as it is."""
    with store().database.writing() as connection:
        update = _TABLE.update().where(_TABLE.c.id == identity, _OPEN)
        connection.execute(update, {"state": "cancelled", "finished": time.time()})
    job = find(identity)
    if job.state == "cancelled":
        store().blobs.delete(folder(job.id, job.asset))
    return job
