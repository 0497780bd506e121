"""API tokens, of which only digests are kept, and the key that signs URLs."""

import hashlib
import hmac
import re
import secrets
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache
from urllib.parse import quote, urlencode

import sqlalchemy as sa

from cain._errors import BadInput, Conflict, NotFound
from cain._settings import settings
from cain._store import Store, store, tables
from cain._store.database import Row, frequent

RIGHTS = ("none", "read", "write", "admin")  # each includes those before it
_TABLE = tables.tokens
_ANY = frequent(sa.select(_TABLE.c.name).limit(1))
_RIGHTS = frequent(sa.select(_TABLE.c.rights).where(_TABLE.c.digest == sa.bindparam("digest")))


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def add(name: str, rights: str) -> str:
    if not re.fullmatch(r"[\w.@-]{1,64}", name):
        raise BadInput(f"a token's name has up to 64 letters, digits, dots and dashes; {name[:80]!r} does not")
    token = f"cain_{secrets.token_urlsafe(32)}"
    try:
        with store().database.writing() as connection:
            row = {"name": name, "digest": _digest(token), "rights": rights, "created": time.time()}
            connection.execute(_TABLE.insert(), row)
    except sa.exc.IntegrityError:
        raise Conflict(f"a token named {name} exists") from None
    return token


def remove(name: str) -> None:
    with store().database.writing() as connection:
        if not connection.execute(_TABLE.delete().where(_TABLE.c.name == name)).rowcount:
            raise NotFound("token", name)


def listed() -> Sequence[Row]:
    return store().database.rows(sa.select(_TABLE.c.name, _TABLE.c.rights).order_by(_TABLE.c.name))


def exist() -> bool:
    return bool(settings().admin_token or store().database.row(_ANY))


def rights_of(token: str) -> str | None:
    if (admin := settings().admin_token) and hmac.compare_digest(_digest(token), _digest(admin)):
        return "admin"
    row = store().database.row(_RIGHTS, digest=_digest(token))
    return row.rights if row else None


@cache
def _own_key(kept: Store) -> str:
    table = tables.secrets
    query = sa.select(table.c.value).where(table.c.name == "signing")
    if not kept.database.row(query):
        with suppress(sa.exc.IntegrityError), kept.database.writing() as connection:
            connection.execute(table.insert(), {"name": "signing", "value": secrets.token_hex(32)})
    return str(kept.database.rows(query)[0].value)


def _canonical(path: str, query: Iterable[tuple[str, str]]) -> str:
    return f"{path}?{urlencode(sorted(pair for pair in query if pair[0] != 'signature'), quote_via=quote)}"


def signature(path: str, query: Iterable[tuple[str, str]]) -> str:
    key = settings().signing_key or _own_key(store())
    return hmac.new(key.encode(), _canonical(path, query).encode(), "sha256").hexdigest()


def signed(path: str, query: dict[str, str], expires: int) -> str:
    pairs = [*query.items(), ("expires", str(expires))]
    return f"{_canonical(path, pairs)}&signature={signature(path, pairs)}"
