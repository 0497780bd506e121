"""What the service keeps: a database for records, and a blob store for files."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from cain._errors import from_os_error
from cain._extras import require_cluster
from cain._settings import settings
from cain._store.blobs import Blobs, FolderBlobs
from cain._store.database import Database
from cain._store.sqlite import Sqlite
from cain._store.workspace import Workspace


@dataclass(frozen=True)
class Store:
    database: Database
    blobs: Blobs
    workspace: Workspace

    @contextmanager
    def lock(self, name: str) -> Iterator[None]:
        """Among all nodes. The workspace's own locks only spare one machine from doing work twice."""
        with self.workspace.lock(name), self.database.lock(name):
            yield


def store() -> Store:
    """This process's own, since a connection must not cross a fork."""
    given = settings()
    return _open(given.home, given.database_url, given.store_url, os.getpid())


def home_file(stem: str, suffix: str = "") -> Path:
    """For what follows one database, and must not be taken for another's."""
    shared = settings().database_url.rpartition("@")[2]
    return settings().home / f"{stem}{shared and '-' + hashlib.sha256(shared.encode()).hexdigest()[:8]}{suffix}"


@cache
def _open(home: Path, database_url: str, store_url: str, _process: int) -> Store:
    try:
        home.mkdir(0o700, parents=True, exist_ok=True)
        workspace = Workspace(home / "scratch")
        blobs = _bucket(store_url, home, workspace) if store_url else FolderBlobs(home / "blobs")
        with workspace.lock("migration"):
            return Store(_server(database_url) if database_url else Sqlite(home / "cain.sqlite"), blobs, workspace)
    except OSError as error:
        raise from_os_error(error, f"use {home} (CAIN_HOME)") from None


def _server(url: str) -> Database:
    require_cluster("CAIN_DATABASE_URL", "psycopg")
    from cain._store.postgres import Postgres

    return Postgres(url)


def _bucket(url: str, home: Path, workspace: Workspace) -> Blobs:
    require_cluster("CAIN_STORE_URL", "boto3")
    from cain._store.copies import Copies
    from cain._store.s3 import S3Blobs

    return S3Blobs(url, Copies(home / "copies", settings().local_cache_bytes), workspace)
