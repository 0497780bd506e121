"""Bound the work that a server process takes on at once."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from cain._engine.batches import cores
from cain._errors import Unavailable


class _Lane:
    """So many may work and so many wait. The rest are refused, and leave the server's threads free."""

    def __init__(self, name: str, working: int, present: int) -> None:
        self._name, self.working, self._present = name, threading.Semaphore(working), threading.Semaphore(present)
        self.inside: set[int] = set()

    @contextmanager
    def entered(self) -> Iterator[None]:
        if not self._present.acquire(blocking=False):
            raise Unavailable(f"too many requests for {self._name} are under way; send it as a job, or try again")
        self.inside.add(threading.get_ident())
        try:
            yield
        finally:
            self.inside.discard(threading.get_ident())
            self._present.release()


THREADS = 64  # of a server process
LANES = {"pictures": _Lane("pictures", 2 * cores(), 40), "timed": _Lane("video and sound", 2, 16)}


@contextmanager
def analysing(lane: str = "pictures") -> Iterator[None]:
    """Work other than adapting it waits its turn in the same lane."""
    with LANES[lane].entered(), LANES[lane].working:
        yield


def is_busy() -> bool:
    return bool(LANES["pictures"].inside)
