"""Record jobs, and tell the workers. The database stays the record, whatever carries the news."""

import secrets
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from cain._decision import decide
from cain._errors import Unavailable
from cain._extras import require_cluster
from cain._registry import registry
from cain._service.orders import VERSION, Order
from cain._service.producing import lane_of
from cain._service.stored import source_of
from cain._settings import settings
from cain._store import jobs, store
from cain._store.assets import Asset

QUEUES = {
    "pictures": "pictures",
    "video": "timed",
    "analysis": jobs.ANALYSIS,
}  # and the lanes that jobs are stored under


def has_broker() -> bool:
    if settings().broker_url:
        require_cluster("CAIN_BROKER_URL", "celery", "redis")
    return bool(settings().broker_url)


def announce(lane: str, identity: str) -> None:
    """Without a broker, its record is announcement enough."""
    if has_broker():
        from cain._service import broker

        broker.publish(lane, identity)


def submit(source: Asset | Path, order: Order) -> str:
    """Plan first, so that a request which cannot be met is refused at once."""
    request, identity = order.request(), secrets.token_hex(16)
    given = source_of(source, request.wishes.page)  # what is in it is left for the job to find
    lane = lane_of(decide(given.media, request._replace(cuts=given.cuts()), registry().capabilities).report)
    asset = source.id if isinstance(source, Asset) else None
    if isinstance(source, Path):
        store().blobs.put(f"{jobs.folder(identity, None)}/source", source)
    try:
        jobs.add(identity, asset, lane, order.to_dict() | {"name": source.name})
    except BaseException:
        with suppress(Unavailable):
            store().blobs.delete(jobs.folder(identity, asset))
        raise
    announce(lane, identity)
    return identity


def delegate(identity: str, asset: str | None, lane: str, work: Mapping[str, Any], parent: str | None = None) -> None:
    """Give work of our own to any worker, unless a job of that id has it already."""
    if jobs.add_own(identity, asset, lane, {"version": VERSION, **work}, parent):
        announce(lane, identity)
