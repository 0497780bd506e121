"""Run one job under its lease, which outlasts an outage of the database or the store."""

import json
import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from cain._errors import BadInput, CainError, Cancelled, DiskFull, NothingFits, Unavailable, is_disk_full
from cain._settings import settings
from cain._store import jobs, store
from cain._store.jobs import Job

T = TypeVar("T")
log = logging.getLogger("cain")


class Lease:
    def __init__(self, job: Job, stop: threading.Event) -> None:
        self.job, self.stop, self.request = job, stop, json.loads(job.request)
        self._lost, self._ended, self._done = threading.Event(), threading.Event(), 0.0

    def progress(self, fraction: float) -> None:
        if self._lost.is_set() or self.stop.is_set():
            raise Cancelled("the job was cancelled or interrupted")
        self._done = max(self._done, min(fraction, 0.99))

    def patiently(self, attempt: Callable[[], T]) -> T:
        """An outage is no fault of the job, and what is done by then must not be lost to it."""
        while True:
            try:
                return attempt()
            except Cancelled:
                raise
            except Unavailable as error:
                log.warning("the job waits", extra={"fields": {"job": self.job.id, "error": str(error)}})
                self.stop.wait(1)
                self.progress(0)

    def finish(self, made: Path, facts: dict[str, Any], *report: Any) -> bool:
        """The file is named by the lease, so that a worker which has lost the job cannot replace another's result."""
        job, blobs = self.job, store().blobs
        key = f"{jobs.folder(job.id, job.asset)}/{job.lease}"
        self.patiently(lambda: blobs.put(key, made))
        finished = self.patiently(lambda: jobs.finish(job, facts | {"blob": key}, *report))
        with suppress(Unavailable):  # it then goes when the job expires
            blobs.delete(f"{jobs.folder(job.id, job.asset)}/source" if finished else key)
        return finished

    def _beat(self) -> None:
        while not self._ended.wait(0.5):
            with suppress(CainError):
                if not jobs.renew(self.job, round(self._done, 3)):
                    self._lost.set()

    def run(self, make: Callable[["Lease"], None]) -> None:
        job, most, began = self.job, settings().job_attempts, time.monotonic()
        fields = {"job": job.id, "attempt": job.attempts} | ({"part_of": job.parent} if job.parent else {})
        log.info("job started", extra={"fields": fields})
        threading.Thread(target=self._beat, daemon=True).start()
        try:
            if job.attempts > most:
                earlier = f"; before that: {json.loads(job.problem)['detail']}" if job.problem else ""
                raise CainError(f"the worker died while running this job, which was tried {most} times{earlier}")
            self.patiently(lambda: make(self))
        except Exception as cause:
            error = DiskFull("the disk is full") if is_disk_full(cause) else cause
            error = error if isinstance(error, CainError) else CainError(f"{type(error).__name__}: {error}")
            fields["error"] = str(error)
            self._give_up(error)
        except KeyboardInterrupt:
            jobs.release(job)
            raise
        finally:
            self._ended.set()
            log.info("job ended", extra={"fields": fields | {"seconds": round(time.monotonic() - began, 3)}})

    def _give_up(self, error: CainError) -> None:
        job = self.job
        # A signal to the whole group ends ffmpeg a moment before it is seen here.
        if isinstance(error, Cancelled) or self.stop.wait(0.2):
            jobs.release(job)
        elif job.attempts < settings().job_attempts and not isinstance(error, BadInput | NothingFits):
            jobs.release(job, error)
        else:
            jobs.fail(job, error)
            store().blobs.delete(f"{jobs.folder(job.id, job.asset)}/source")
            jobs.forget(parent=job.id)


def stored_file(key: str, what: str) -> Path:
    if path := store().blobs.local(key):
        return path
    raise BadInput(f"{what} is missing from the store")
