"""Scratch folders and locks, shared by the processes on this machine. A dead process holds neither."""

import fcntl
import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


class Workspace:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        folder.mkdir(exist_ok=True)

    @contextmanager
    def folder(self) -> Iterator[Path]:
        path = tempfile.mkdtemp(dir=self._folder)
        descriptor, owner = os.open(path, os.O_RDONLY), os.getpid()
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX)
            yield Path(path)
        finally:
            if os.getpid() == owner:  # and not a process forked within the block
                shutil.rmtree(path, ignore_errors=True)
            os.close(descriptor)

    @contextmanager
    def lock(self, name: str) -> Iterator[None]:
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
