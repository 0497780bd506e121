"""Scratch folders and locks, shared by the processes on this machine. A dead process holds neither."""

import fcntl
import hashlib
import os
import shutil
import struct
import tempfile
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path


class Workspace:
    def __init__(self, folder: Path) -> None:
        self._folder, self._locks, self._spare = folder, f"{folder}.locks", list[tuple[Path, int]]()
        folder.mkdir(exist_ok=True)

    def _made(self) -> tuple[Path, int]:
        descriptor = os.open(path := tempfile.mkdtemp(dir=self._folder), os.O_RDONLY)
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        return Path(path), descriptor

    @contextmanager
    def folder(self, reused: bool = False) -> Iterator[Path]:
        """One that is `reused` serves again if it is left empty, since making and removing it can outweigh the work."""
        try:
            path, descriptor = self._spare.pop() if reused else self._made()
        except IndexError:
            path, descriptor = self._made()
        owner, spare = os.getpid(), False
        try:
            yield path
            spare = reused and not os.listdir(descriptor)
        finally:
            if spare:
                self._spare.append((path, descriptor))
            else:
                if os.getpid() == owner:  # and not a process forked within the block
                    shutil.rmtree(path, ignore_errors=True)
                os.close(descriptor)

    def lock(self, name: str) -> AbstractContextManager[None]:
        return self._lock_byte(name) if hasattr(fcntl, "F_OFD_SETLKW") else self._lock_file(name)

    @contextmanager
    def _lock_byte(self, name: str) -> Iterator[None]:
        """On Linux one empty file holds them all, and none must be made or removed."""
        place = int.from_bytes(hashlib.sha256(name.encode()).digest()[:7])
        descriptor = os.open(self._locks, os.O_RDWR | os.O_CREAT, 0o600)
        try:
            fcntl.fcntl(descriptor, fcntl.F_OFD_SETLKW, struct.pack("hhqqi4x", fcntl.F_WRLCK, os.SEEK_SET, place, 1, 0))
            yield
        finally:
            os.close(descriptor)

    @contextmanager
    def _lock_file(self, name: str) -> Iterator[None]:
        path = self._folder / f"{name}.lock"
        while True:
            with path.open("a") as file:
                fcntl.flock(file, fcntl.LOCK_EX)
                if os.fstat(file.fileno()).st_nlink:  # else its last holder removed it while we waited
                    try:
                        yield
                    finally:
                        path.unlink(missing_ok=True)
                    return

    def sweep(self) -> None:
        """Remove what killed processes left."""
        for path in self._folder.iterdir():
            with suppress(OSError):
                descriptor = os.open(path, os.O_RDONLY)
                try:
                    if (status := os.fstat(descriptor)).st_mtime < time.time() - 5:
                        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                        if os.path.samestat(status, path.stat()):
                            shutil.rmtree(path) if path.is_dir() else path.unlink()
                finally:
                    os.close(descriptor)
