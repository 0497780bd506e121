"""Run jobs: one at a time in each lane, so that video never holds up pictures."""

import json
import logging
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

from cain import _vision
from cain._engine.adapting import carry_out, plan_for
from cain._engine.delivering import name_for
from cain._engine.running import Progress
from cain._errors import BadInput, CainError, Cancelled, DiskFull, NothingFits, is_disk_full
from cain._registry import registry
from cain._service.orders import Order
from cain._service.queue import LANES, queue
from cain._service.stored import source_of
from cain._settings import settings
from cain._store import assets, housekeeping, jobs, pictures, store
from cain._store.jobs import Job

log = logging.getLogger("cain")


def work(parent: int | None = None) -> None:
    """Until a signal, or until the parent is gone. An interrupted job goes back into the queue."""
    stop, signalled = threading.Event(), []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: signalled.append(True))
    store()
    threads = [threading.Thread(target=_serve, args=(lane, stop)) for lane in LANES]
    chores = [
        threading.Thread(target=chore, args=(stop,), daemon=True)
        for chore in (_keep_house, _describe_uploads, _label_uploads)
    ]
    for thread in threads + chores:
        thread.start()
    log.info("worker started")
    while not signalled and parent in (None, os.getppid()):
        time.sleep(0.1)
    stop.set()
    for thread in threads:
        thread.join()
    log.info("worker stopped")


def _keep_house(stop: threading.Event) -> None:
    minutes = 0
    while not stop.wait(60 if minutes else 6):
        try:
            housekeeping.tidy()
            if not minutes % 1440:
                housekeeping.remove_orphans()
        except Exception as error:
            log.warning("housekeeping failed", extra={"fields": {"error": str(error)}})
        minutes += 1


def _describe_uploads(stop: threading.Event) -> None:
    if sys.platform == "linux":  # where a priority is a thread's own
        os.nice(19)
    model = _vision.MODEL if _vision.is_chosen() else None
    while not stop.wait(1):
        try:
            while not stop.is_set() and (waiting := pictures.waiting_assets(16, model)):
                from cain._search.indexing import index_assets

                index_assets(waiting, model)
        except Exception as error:
            log.warning("describing uploads failed", extra={"fields": {"error": str(error)}})
            stop.wait(30)


def _label_uploads(stop: threading.Event) -> None:
    """A while after they come, and all assets again when the domain changes."""
    if sys.platform == "linux":
        os.nice(19)
    done: dict[str, float] = {}
    while not stop.wait(10):
        try:
            if assets.page(1, None)[0]:
                from cain._semantics.collection import label_next
                from cain._semantics.domains import domain_to_use

                domain, began = domain_to_use(None, None), time.time()
                while not stop.is_set() and label_next(domain, done.get(domain._digest, 0)):
                    pass
                done = {domain._digest: began - 600}  # an upload is dated before it is committed
        except Exception as error:
            log.warning("labelling uploads failed", extra={"fields": {"error": str(error)}})
            stop.wait(60)


def _serve(lane: str, stop: threading.Event) -> None:
    while not stop.is_set():
        try:
            if (identity := queue().take(lane, stop)) and (job := jobs.claim(identity)):
                _run(job, stop)
        except Exception as error:  # the store is full or away; any lease runs out, and the job comes again
            log.error("the queue cannot be used", extra={"fields": {"error": str(error)}})
            stop.wait(2)


def _run(job: Job, stop: threading.Event) -> None:
    ended, lost, done = threading.Event(), threading.Event(), [0.0]

    def beat() -> None:
        while not ended.wait(0.5):
            with suppress(CainError):
                if not jobs.renew(job, round(done[0], 3)):
                    lost.set()

    def progress(fraction: float) -> None:
        if lost.is_set() or stop.is_set():
            raise Cancelled("the job was cancelled or interrupted")
        done[0] = max(done[0], min(fraction, 0.99))

    most, fields = settings().job_attempts, {"job": job.id, "attempt": job.attempts}
    log.info("job started", extra={"fields": fields})
    threading.Thread(target=beat, daemon=True).start()
    try:
        if job.attempts > most:
            earlier = f"; before that: {json.loads(job.problem)['detail']}" if job.problem else ""
            raise CainError(f"the worker died while running this job, which was tried {most} times{earlier}")
        _make(job, progress)
    except Exception as cause:
        error = DiskFull("the disk is full") if is_disk_full(cause) else cause
        error = error if isinstance(error, CainError) else CainError(f"{type(error).__name__}: {error}")
        fields["error"] = str(error)
        # A signal to the whole group ends ffmpeg a moment before it is seen here.
        if isinstance(error, Cancelled) or stop.wait(0.2):
            jobs.release(job)
        elif job.attempts < most and not isinstance(error, BadInput | NothingFits):
            jobs.release(job, error)
        else:
            jobs.fail(job, error)
            store().blobs.delete(f"{jobs.folder(job.id, job.asset)}/source")
    finally:
        ended.set()
        log.info("job ended", extra={"fields": fields})


def _make(job: Job, progress: Progress) -> None:
    kept, tools, stored = store(), registry(), json.loads(job.request)
    request, home = Order.from_dict(stored).request(), jobs.folder(job.id, job.asset)
    asset = assets.find(job.asset) if job.asset else None
    path = asset.path if asset else kept.blobs.local(f"{home}/source")
    if not path:
        raise BadInput("the job's source is missing from the store")
    source = source_of(asset or path, request.wishes.page)
    decision = plan_for(source, request, tools, lambda done: progress(done / 10))
    with kept.workspace.folder() as folder:
        made, report = carry_out(source, decision, tools, folder, progress)
        # Named by the lease, so that a worker which has lost the job cannot replace another's result.
        result = {"blob": f"{home}/{job.lease}", "digest": assets.digest_of(made), "mime": report.description.mime}
        kept.blobs.put(result["blob"], made)
    result["name"] = name_for(Path(stored["name"]), report.description)
    finished = jobs.finish(job, result, report.to_dict(), report.description.to_mpeg7())
    kept.blobs.delete(f"{home}/source" if finished else result["blob"])
