"""Files by key. Keys are paths with slashes, made by us and never by a user."""

import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Protocol

Spans = Sequence[tuple[int, int]]  # where each begins, and its length


class Blobs(Protocol):
    def put(self, key: str, file: Path, durable: bool = True) -> None:
        """Take over a file. It appears whole or not at all."""

    def local(self, key: str) -> Path | None:
        """A file on this machine with the blob's bytes, to be read only. It lasts while the path object does."""

    def partial(self, key: str, spans: Spans, scratch: Path) -> Path | None:
        """A file that has at least these parts in their places, and is `scratch` if one must be made."""

    def check(self) -> None:
        """Raises Unavailable if they cannot be reached."""

    def delete(self, prefix: str) -> None:
        """The blob with this key, or all below it."""

    def keys(self, prefix: str) -> Iterator[tuple[str, float]]:
        """Each key below a prefix, with the time when it was put."""


class FolderBlobs:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def put(self, key: str, file: Path, durable: bool = True) -> None:
        target = self._folder / key
        if durable:
            _sync(file)
        for _ in range(3):  # a delete may take the empty folder away in between
            with suppress(FileNotFoundError):
                os.replace(file, target)
                break
            target.parent.mkdir(parents=True, exist_ok=True)
        else:
            os.replace(file, target)
        if durable:
            _sync(target.parent)

    def local(self, key: str) -> Path | None:
        path = self._folder / key
        return path if path.is_file() else None

    def partial(self, key: str, spans: Spans, scratch: Path) -> Path | None:
        return self.local(key)

    def check(self) -> None:
        """A folder is always at hand."""

    def delete(self, prefix: str) -> None:
        path = self._folder / prefix
        shutil.rmtree(path, ignore_errors=True) if path.is_dir() else path.unlink(missing_ok=True)
        with suppress(OSError):
            path.parent.rmdir()

    def keys(self, prefix: str) -> Iterator[tuple[str, float]]:
        for parent, _, names in os.walk(self._folder / prefix):
            for path in (Path(parent, name) for name in names):
                with suppress(FileNotFoundError):
                    yield path.relative_to(self._folder).as_posix(), path.stat().st_ctime


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
