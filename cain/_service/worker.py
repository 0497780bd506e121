"""Run jobs: one at a time in each queue, so that video never holds up pictures."""

import logging
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from cain import _vision
from cain._errors import CainError
from cain._service import analysis
from cain._service.queue import QUEUES, has_broker
from cain._service.tasks import run_job
from cain._store import housekeeping, jobs, store

log = logging.getLogger("cain")


def command(*arguments: str) -> list[str]:
    """For a worker that ends when this process does."""
    return [sys.executable, "-P", "-m", "cain", "worker", "--parent", str(os.getpid()), *arguments]


def work(queues: Sequence[str], parent: int | None = None) -> None:
    """Until a signal, or until the parent is gone. An interrupted job goes back into the queue."""
    stop, signalled = threading.Event(), []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: signalled.append(True))

    def goes_on() -> bool:
        time.sleep(0.1)
        return not signalled and parent in (None, os.getppid())

    store()
    if _vision.is_chosen():
        _vision.require()
    if has_broker() and len(queues) > 1:
        _supervise(queues, goes_on)
        return
    busy = {QUEUES[name]: threading.Lock() for name in queues}
    threads = [_take_jobs(lane, lock, stop) for lane, lock in busy.items()]
    _start_chores("analysis" in queues, stop)
    log.info("worker started", extra={"fields": {"queues": queues}})
    while (alive := all(thread.is_alive() for thread in threads)) and goes_on():
        pass
    stop.set()
    for lock in busy.values():
        lock.acquire()
    log.info("worker stopped")
    if not alive:
        raise CainError("the worker can take no more jobs; its log has the cause")


def _supervise(queues: Sequence[str], goes_on: Callable[[], bool]) -> None:
    """A process has room for one Celery worker."""
    store().database.close()
    children: dict[str, tuple[subprocess.Popen[bytes], float]] = {}
    while goes_on():
        for name in queues:
            if name not in children or (children[name][0].poll() is not None and children[name][1] < time.time() - 3):
                children[name] = subprocess.Popen(command("--queues", name), stdin=subprocess.DEVNULL), time.time()
    for child, _ in children.values():
        child.terminate()
    for child, _ in children.values():
        child.wait()


def _take_jobs(lane: str, busy: threading.Lock, stop: threading.Event) -> threading.Thread:
    def run(identity: str) -> None:
        with busy:
            _attempt("running a job", partial(run_job, identity, stop))  # else its lease runs out, and it comes again

    def poll() -> None:
        while not stop.is_set() and (identity := jobs.next_due(lane)):
            with busy:
                run_job(identity, stop)

    if not has_broker():
        return _repeat("reading the queue", poll, 0.2, 2, stop)
    from cain._service import broker

    _repeat("finding lost jobs", partial(broker.announce_again, lane), 1, 1, stop)
    return broker.consume(lane, run)


def _start_chores(analyses: bool, stop: threading.Event) -> None:
    _repeat("housekeeping", housekeeping.tidy, 60, 0, stop, first=6)
    if analyses:
        labelled: dict[str, float] = {}
        _repeat("removing orphans", housekeeping.remove_orphans, 86_400, 0, stop, first=6)
        _repeat("describing uploads", partial(analysis.describe_uploads, stop), 1, 5, stop, idle=True)
        _repeat(
            "labelling uploads", lambda: analysis.label_uploads(stop, labelled, time.time()), 10, 20, stop, idle=True
        )


def _attempt(doing: str, chore: Callable[[], None]) -> bool:
    try:
        chore()
    except Exception as error:
        log.warning(f"{doing} failed", extra={"fields": {"error": str(error)}})
        return False
    return True


def _repeat(
    doing: str,
    chore: Callable[[], None],
    every: float,
    pause: float,
    stop: threading.Event,
    first: float = 0,
    idle: bool = False,
) -> threading.Thread:
    """After a failure it also waits for the `pause`."""

    def loop() -> None:
        if idle and sys.platform == "linux":  # where a priority is a thread's own
            with suppress(OSError):
                os.nice(19)
        wait = first or every
        while not stop.wait(wait):
            wait = every if _attempt(doing, chore) else every + pause

    thread = threading.Thread(target=loop, daemon=True)
    thread.start()
    return thread
