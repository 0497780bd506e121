"""Read parts of a file, with memory and work that its own claims cannot raise."""

import os
from typing import IO


class Damaged(ValueError):
    """The stream contradicts itself or the standard."""


class Uncuttable(ValueError):
    """The stream may be sound, but it is not one that we can cut."""


class Reader:
    def __init__(self, file: IO[bytes]) -> None:
        self._descriptor = file.fileno()
        self.size = os.fstat(self._descriptor).st_size
        self._work = 10 * self.size + 500_000

    def read(self, at: int, count: int) -> bytes:
        if at + count > self.size:
            raise Damaged("the data ends early")
        return os.pread(self._descriptor, count, at)

    def spend(self, steps: int) -> None:
        """A few bytes of header can claim billions of precincts or code-blocks."""
        self._work -= steps
        if self._work < 0:
            raise Uncuttable("its headers claim far more structure than its size can hold")
