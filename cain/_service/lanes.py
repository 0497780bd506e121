"""Bound the work that a server process takes on at once."""

import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

from cain._engine.batches import cores
from cain._errors import Unavailable

_CALM = 1.0  # seconds without a refusal that end an overload


class _Turns:
    """A semaphore that keeps the order of arrival. Python's lets a newcomer pass those who wait."""

    def __init__(self, count: int) -> None:
        self._free, self._lock, self._waiting = count, threading.Lock(), deque[threading.Event]()

    def __enter__(self) -> None:
        with self._lock:
            if self._free:
                self._free -= 1
                return
            self._waiting.append(turn := threading.Event())
        turn.wait()

    def __exit__(self, *_: object) -> None:
        with self._lock:
            if self._waiting:
                self._waiting.popleft().set()
            else:
                self._free += 1


class _Lane:
    """So many may work and so many wait. The rest are refused, and leave the server's threads free."""

    def __init__(self, name: str, working: int, present: int) -> None:
        self._name, self.working, self._present = name, _Turns(working), threading.Semaphore(present)
        self._room, self._refused = present, -_CALM

    @contextmanager
    def entered(self) -> Iterator[None]:
        if not self._present.acquire(blocking=False):
            self._refused = time.monotonic()
            raise Unavailable(f"too many requests for {self._name} are under way; send it as a job, or try again")
        try:
            yield
        finally:
            self._present.release()

    def is_crowded(self, under_way: int) -> bool:
        """Whether so many requests are too many: for the threads, or for a lane that has just had to refuse."""
        if crowded := under_way >= self._room + THREADS * (time.monotonic() >= self._refused + _CALM):
            self._refused = time.monotonic()
        return crowded


THREADS = 64  # of a server process
LANES = {"pictures": _Lane("pictures", 2 * cores(), 40), "timed": _Lane("video and sound", 2, 16)}
unpaused = threading.Event()
unpaused.set()


@contextmanager
def analysing(lane: str = "pictures") -> Iterator[None]:
    """Work other than adapting it waits its turn in the same lane."""
    with LANES[lane].entered(), LANES[lane].working:
        yield


@contextmanager
def pausing() -> Iterator[None]:
    """Adaptations wait for the block, which else would lose the interpreter to them at each system call."""
    unpaused.clear()
    try:
        yield
    finally:
        unpaused.set()
