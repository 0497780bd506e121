"""Stored media, addressed by content."""

import hashlib
import time
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple, NoReturn

import sqlalchemy as sa

from cain._documents.mpeg7_reader import read_mpeg7
from cain._documents.mpeg7_regions import marked_regions, parse_description
from cain._documents.xml import local, parse_xml
from cain._errors import BadInput, CainError, NotFound, Unavailable
from cain._model.media import PICTURES, Media
from cain._probe import probe
from cain._store import store, tables
from cain._store.blobs import Spans
from cain._store.database import Row, frequent

_TABLE = tables.assets
_FIELDS = (_TABLE.c.id, _TABLE.c.name, _TABLE.c.created, _TABLE.c.description)
_ONE = frequent(sa.select(*_FIELDS).where(_TABLE.c.id == sa.bindparam("id")))
_SUPPLIED = frequent(sa.select(_TABLE.c.supplied).where(_TABLE.c.id == sa.bindparam("id")))


class Asset(NamedTuple):
    id: str
    name: str
    created: float
    media: Media

    @property
    def path(self) -> Path:
        return store().blobs.local(original_of(self.id)) or self._lost()

    def part(self, spans: Spans, scratch: Path) -> Path:
        return store().blobs.partial(original_of(self.id), spans, scratch) or self._lost()

    def _lost(self) -> NoReturn:
        find(self.id)
        raise CainError(f"the file of asset {self.id} is missing from the store; upload it again")


def path_of(source: Asset | Path) -> Path:
    return source.path if isinstance(source, Asset) else source


def folder_of(identity: str) -> str:
    """The prefix of an asset's blob, and of all that is derived from it."""
    return f"assets/{identity[:2]}/{identity}"


def original_of(identity: str) -> str:
    return f"{folder_of(identity)}/original"


def digest_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@lru_cache(maxsize=2048)
def _media(description: str) -> Media:
    return read_mpeg7(parse_xml(description.encode(), "description"), "description")


def _asset(row: Row) -> Asset:
    return Asset(row.id, row.name, row.created, _media(row.description))


def add(file: Path, supplied: bytes | None = None) -> tuple[Asset, bool]:
    """Take over a file, and say whether it is new. A supplied description replaces an earlier one."""
    if supplied is not None:
        marked_regions(root := parse_description(supplied))
        if any(local(element).lower() == "mediaformat" for element in root.iter()):
            read_mpeg7(root, "description")
    media, identity, kept = probe(file), digest_of(file), store()
    description = media.to_mpeg7()
    with kept.lock(identity):
        new = kept.database.row(_ONE, id=identity) is None
        kept.blobs.put(original_of(identity), file)
        try:
            with kept.database.writing() as connection:
                if new:
                    row = {"id": identity, "name": file.name, "created": time.time(), "description": description}
                    connection.execute(_TABLE.insert(), row | {"supplied": supplied})
                    if media.kind in PICTURES:
                        connection.execute(tables.undescribed.insert(), {"asset": identity})
                elif supplied is not None:
                    connection.execute(_TABLE.update().where(_TABLE.c.id == identity), {"supplied": supplied})
        except CainError as error:
            if new and not isinstance(error, Unavailable):  # a commit whose answer was lost may have counted
                kept.blobs.delete(folder_of(identity))
            raise
        return find(identity), new


def find(identity: str) -> Asset:
    if row := store().database.row(_ONE, id=identity):
        return _asset(row)
    raise NotFound("asset", identity)


def description_of(identity: str) -> bytes:
    query = sa.select(_TABLE.c.supplied, _TABLE.c.description).where(_TABLE.c.id == identity)
    if row := store().database.row(query):
        return bytes(row.supplied or row.description.encode())
    raise NotFound("asset", identity)


def supplied_with(identity: str) -> bytes | None:
    row = store().database.row(_SUPPLIED, id=identity)
    return row.supplied if row else None


def page(limit: int, after: str | None) -> tuple[list[Asset], str | None]:
    """The newest first, and the cursor of the next page. A cursor outlives the asset that it came from."""
    query = sa.select(*_FIELDS).order_by(_TABLE.c.created.desc(), _TABLE.c.id.desc()).limit(limit + 1)
    if after:
        created, _, identity = after.partition("_")
        try:
            query = query.where(sa.tuple_(_TABLE.c.created, _TABLE.c.id) < (float(created), identity))
        except ValueError:
            raise BadInput(f"after {after[:80]!r} is not a cursor from this list") from None
    found = [_asset(row) for row in store().database.rows(query)]
    return found[:limit], f"{found[limit - 1].created!r}_{found[limit - 1].id}" if len(found) > limit else None


def delete(identity: str) -> None:
    """With its pyramid, cached results, reports and jobs."""
    kept = store()
    with kept.lock(find(identity).id):
        with kept.database.writing() as connection:
            connection.execute(_TABLE.delete().where(_TABLE.c.id == identity))
        kept.blobs.delete(folder_of(identity))
