"""A node's copies of remote files. Past their size the least recently used go, unless they are in use."""

import fcntl
import hashlib
import os
import time
import weakref
from contextlib import suppress
from pathlib import Path, PosixPath


class _Held(PosixPath):
    """Unlike a plain path it can be referred to weakly, and so hold a lock for as long as it lives."""


class Copies:
    def __init__(self, folder: Path, limit: int) -> None:
        self._folder, self._limit, self._added = folder, limit, float(limit)
        folder.mkdir(exist_ok=True)

    def _path(self, key: str) -> Path:
        return self._folder / hashlib.sha256(key.encode()).hexdigest()

    def find(self, key: str) -> Path | None:
        return self._held(path := self._path(key), path)

    def _held(self, file: Path, name: Path) -> Path | None:
        try:
            descriptor = os.open(file, os.O_RDONLY)
        except FileNotFoundError:
            return None
        weakref.finalize(held := _Held(name), os.close, descriptor)
        fcntl.flock(descriptor, fcntl.LOCK_SH)
        status = os.fstat(descriptor)
        os.utime(descriptor, ns=(time.time_ns(), status.st_mtime_ns))
        return held if status.st_nlink else None

    def add(self, key: str, file: Path) -> Path:
        """Take over a file."""
        with file.open("rb") as whole:  # else a power cut could leave a short copy under a good name
            os.fdatasync(whole)
        held, size = self._held(file, self._path(key)), file.stat().st_size
        assert held
        try:
            os.link(file, held)
        except FileExistsError:  # the same bytes, which others may hold already
            return self._taken(key, file)
        file.unlink()
        self._added += size
        if self._added > self._limit / 50:  # counting reads the whole folder
            self._added = 0
            self._trim()
        return held

    def _taken(self, key: str, file: Path) -> Path:
        if not (held := self.find(key)):
            return self.add(key, file)
        file.unlink()
        return held

    def remove(self, key: str) -> None:
        self._path(key).unlink(missing_ok=True)

    def _trim(self) -> None:
        files = []
        for entry in os.scandir(self._folder):
            with suppress(FileNotFoundError):
                files.append((entry.stat().st_atime, entry.stat().st_size, entry.path))
        excess = sum(size for _, size, _ in files) - 0.9 * self._limit
        for _, size, path in sorted(files):
            if excess <= 0:
                break
            with suppress(OSError), open(path, "rb") as file:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                os.unlink(path)
                excess -= size
