"""What the service keeps: a database for records, and a blob store for files."""

import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from cain._errors import from_os_error
from cain._settings import settings
from cain._store.blobs import Blobs, FolderBlobs
from cain._store.database import Database
from cain._store.workspace import Workspace


@dataclass(frozen=True)
class Store:
    database: Database
    blobs: Blobs
    workspace: Workspace


def store() -> Store:
    """This process's own, since a connection must not cross a fork."""
    return _open(settings().home, os.getpid())


@cache
def _open(home: Path, _process: int) -> Store:
    try:
        home.mkdir(0o700, parents=True, exist_ok=True)
        workspace = Workspace(home / "scratch")
        with workspace.lock("migration"):
            database = Database(home / "cain.sqlite")
        return Store(database, FolderBlobs(home / "blobs"), workspace)
    except OSError as error:
        raise from_os_error(error, f"use {home} (CAIN_HOME)") from None
