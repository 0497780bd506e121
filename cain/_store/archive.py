"""A whole store as one tar file: `manifest.json`, then `blobs/KEY`, then `tables/NAME` with a row a line.

What is derived or cached is left out, and is made again.
"""

import base64
import io
import json
import re
import shutil
import tarfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import IO, Any

import sqlalchemy as sa

from cain._errors import BadInput, CainError, Conflict, Unavailable
from cain._store import assets, jobs, store, tables
from cain._store.database import REVISIONS

VERSION = 1
_TABLES = {table.name: table for table in tables.metadata.sorted_tables if table is not tables.results}
_KEY = re.compile(r"assets/\w\w/(?P<asset>\w{64})/original|(assets/\w\w/\w{64}/)?jobs/\w+/\w+", re.ASCII)
Record = dict[str, Any]


def _blob_of(table: str, row: Record) -> str | None:
    if table == "jobs" and row["result"]:
        return str(json.loads(row["result"])["blob"])
    if table == "jobs" and row["state"] == "queued" and not row["asset"]:
        return f"{jobs.folder(row['id'], None)}/source"
    return assets.original_of(row["id"]) if table == "assets" else None


def _records(path: Path) -> Iterator[Record]:
    with path.open("rb") as lines:
        yield from map(json.loads, lines)


def _dump(folder: Path, convert: Callable[[str, Record], Record]) -> None:
    with store().database.snapshot() as connection:
        for name, table in _TABLES.items():
            query = sa.select(table).where(jobs.PUBLIC if name == "jobs" else sa.true())
            with (folder / name).open("w") as file:
                for row in _paged(connection, query, list(table.primary_key) or list(table.c)[:3]):
                    row |= {"state": "queued", "lease": None, "due": 0} if row.get("state") == "running" else {}
                    file.write(
                        json.dumps(convert(name, row), default=lambda data: base64.b64encode(data).decode()) + "\n"
                    )


def _paged(connection: sa.Connection, query: sa.Select[Any], key: list[sa.Column[Any]]) -> Iterator[Record]:
    page = query = query.order_by(*key).limit(500)
    while rows := [dict(row._mapping) for row in connection.execute(page)]:
        page = query.where(sa.tuple_(*key) > tuple(rows[-1][column.name] for column in key))
        yield from rows


def _add(archive: tarfile.TarFile, name: str, file: IO[bytes]) -> None:
    entry = tarfile.TarInfo(name)
    entry.size, entry.mtime, entry.mode = file.seek(0, 2), int(time.time()), 0o600
    file.seek(0)
    archive.addfile(entry, file)


def export_to(
    target: Path, convert: Callable[[str, Record], Record], progress: Callable[[float], None]
) -> dict[str, int]:
    """As it was at one moment, less what is deleted while it is copied. Gives the rows of each table."""
    target.touch(0o600)  # it holds the signing key
    gone, counts = set[str](), dict.fromkeys(_TABLES, 0)
    with store().workspace.folder() as folder, tarfile.open(target, "w") as archive:
        _dump(folder, convert)
        _add(archive, "manifest.json", io.BytesIO(json.dumps({"version": VERSION, "database": REVISIONS[-1]}).encode()))
        keys = [
            (t, row["id"], key) for t in ("assets", "jobs") for row in _records(folder / t) if (key := _blob_of(t, row))
        ]
        for number, (table, identity, key) in enumerate(keys):
            progress(number / len(keys))
            if path := store().blobs.local(key):
                with path.open("rb") as file:
                    _add(archive, f"blobs/{key}", file)
            elif table == "assets" and store().database.row(sa.select(tables.assets.c.id).filter_by(id=identity)):
                raise CainError(f"the file of asset {identity} is missing from the store; upload it again or delete it")
            else:
                gone.add(identity)
        for name in _TABLES:
            with (folder / "kept").open("w+b") as file:
                for row in (r for r in _records(folder / name) if not gone & {r.get("id"), r.get("asset")}):
                    counts[name] += bool(file.write(json.dumps(row).encode() + b"\n"))
                _add(archive, f"tables/{name}", file)
    return counts


def import_from(source: Path, progress: Callable[[float], None]) -> dict[str, int]:
    """Into an empty store, wholly or not at all. Gives the rows of each table."""
    kept, stored = store(), list[str]()
    with kept.lock("import"), kept.workspace.folder() as folder:
        for name, table in _TABLES.items():
            if name != "secrets" and kept.database.row(sa.select(table).limit(1)):
                raise Conflict(f"the store holds {name} already; import into an empty one")
        try:
            _unpack(source, folder, stored, progress)
            return _load(folder, set(stored))
        except BaseException as error:
            with suppress(Unavailable):
                for key in () if isinstance(error, Unavailable) else stored:  # a commit without an answer may count
                    kept.blobs.delete(key)
            if isinstance(
                error, tarfile.TarError | EOFError | ValueError | LookupError | TypeError | sa.exc.StatementError
            ):
                raise BadInput(
                    f"{source.name} is damaged, or is no export: {str(error).splitlines()[0][:100]}"
                ) from None
            raise


def _unpack(source: Path, folder: Path, stored: list[str], progress: Callable[[float], None]) -> None:
    with source.open("rb") as whole, tarfile.open(fileobj=whole) as archive:
        for number, entry in enumerate(archive):
            progress(whole.tell() / source.stat().st_size)
            (kind, _, name), key = entry.name.partition("/"), _KEY.fullmatch(entry.name.removeprefix("blobs/"))
            known = (kind == "blobs" and key) or (kind == "tables" and name in _TABLES)
            if not (
                entry.isfile()
                and (known if number else kind == "manifest.json")
                and (file := archive.extractfile(entry))
            ):
                raise ValueError(f"it holds {entry.name[:60]!r}")
            if not number:
                if (manifest := json.loads(file.read(4096)))["version"] > VERSION or manifest[
                    "database"
                ] not in REVISIONS:
                    raise BadInput(f"{source.name} is from a later release")
                continue
            with (path := folder / (name if kind == "tables" else "blob")).open("wb") as copy:
                shutil.copyfileobj(file, copy)
            if kind == "blobs" and key:
                if key["asset"] and assets.digest_of(path) != key["asset"]:
                    raise ValueError(f"asset {key['asset']} has changed")
                stored.append(name)
                store().blobs.put(name, path)
    for name in (name for name in _TABLES if not (folder / name).exists()):
        raise ValueError(f"it ends before the table {name}")


def _load(folder: Path, blobs: set[str]) -> dict[str, int]:
    counts = dict.fromkeys(_TABLES, 0)
    with store().database.writing() as connection:
        connection.execute(tables.secrets.delete())
        for name, table in _TABLES.items():
            binary, records = {c.name for c in table.c if isinstance(c.type, sa.LargeBinary)}, _records(folder / name)
            while rows := list(islice(records, 500)):
                for row in rows:
                    if (key := _blob_of(name, row)) and key not in blobs:
                        raise ValueError(f"it lacks {key}")
                    row |= {column: base64.b64decode(row[column]) for column in binary if row.get(column) is not None}
                    if table is tables.pictures:  # the database numbers them, so that a vector index sees them as new
                        del row["id"]
                connection.execute(table.insert(), rows)
                counts[name] += len(rows)
    return counts
