"""How workers hear of jobs. The database stays the record, whatever carries the news."""

import secrets
import threading
from pathlib import Path
from typing import Protocol

from cain._decision import decide
from cain._registry import registry
from cain._service.orders import Order
from cain._service.producing import lane_of
from cain._service.stored import source_of
from cain._store import jobs, store
from cain._store.assets import Asset

LANES = ("pictures", "timed")


class Queue(Protocol):
    def announce(self, lane: str, job: str) -> None:
        """Say that a recorded job waits."""

    def take(self, lane: str, stop: threading.Event) -> str | None:
        """Wait for a job that may be due, or for the stop. Claiming it settles who gets it."""


class DatabaseQueue:
    def announce(self, lane: str, job: str) -> None:
        """Its record is announcement enough."""

    def take(self, lane: str, stop: threading.Event) -> str | None:
        while not stop.is_set():
            if job := jobs.next_due(lane):
                return job
            stop.wait(0.2)
        return None


def queue() -> Queue:
    return DatabaseQueue()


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
        store().blobs.delete(jobs.folder(identity, asset))
        raise
    queue().announce(lane, identity)
    return identity
