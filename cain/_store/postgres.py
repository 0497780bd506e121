"""The database that several machines share."""

import hashlib
import time
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import Any

import sqlalchemy as sa

from cain._errors import BadInput, DiskFull, Unavailable
from cain._store.database import Database, Row

_POOL = 8  # connections of a process; a query is short, so its many threads share them
# A server that has vanished must show as an error, and not as a wait.
_PATIENCE = {"connect_timeout": "3", "tcp_user_timeout": "10000", "keepalives_idle": "5", "keepalives_interval": "2"}


def _locking(name: str) -> str:
    return f"SELECT pg_advisory_xact_lock({int.from_bytes(hashlib.sha256(name.encode()).digest()[:7])})"


class Postgres(Database):
    def __init__(self, address: str) -> None:
        try:
            url = sa.make_url(address).set(drivername="postgresql+psycopg")
        except (ValueError, sa.exc.ArgumentError):
            raise BadInput("CAIN_DATABASE_URL: expected postgresql://user:password@host:port/name") from None
        url = url.set(query=_PATIENCE | {"application_name": "cain", **url.query})
        self.engine = sa.create_engine(
            url, isolation_level="AUTOCOMMIT", pool_size=_POOL, max_overflow=0, pool_timeout=10, pool_use_lifo=True
        )
        # A lock is held through slow work that needs the pool itself.
        self._apart = sa.create_engine(url, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool)
        self.troubled = time.time()
        self._migrate()

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _begun(self, engine: sa.Engine, first: sa.Executable, values: dict[str, Any]) -> Iterator[Any]:
        """A pooled connection may have died with the server, so the first statement gets a second try."""
        with self._translated():
            for last in (False, True):
                with engine.connect() as connection:
                    try:
                        result = connection.execute(first, values)
                    except sa.exc.DBAPIError as error:
                        if last or not error.connection_invalidated:
                            connection.invalidate()  # it may be within a failed transaction
                            raise
                        self.troubled = time.time()
                        continue
                    yield connection, result
                    return

    def rows(self, query: sa.Executable, **values: Any) -> Sequence[Row]:
        with self._begun(self.engine, query, values) as (_, result):
            return list(result)

    @contextmanager
    def _transaction(self, engine: sa.Engine, *opening: str) -> Iterator[sa.Connection]:
        with self._begun(engine, sa.text("; ".join(filter(None, opening))), {}) as (connection, _):
            try:
                yield connection
            except BaseException:
                with suppress(sa.exc.SQLAlchemyError):
                    connection.exec_driver_sql("ROLLBACK")
                raise
            connection.exec_driver_sql("COMMIT")

    def writing(self, durable: bool = True, alone: str = "") -> AbstractContextManager[sa.Connection]:
        hasty = "" if durable else "SET LOCAL synchronous_commit = off"
        return self._transaction(self.engine, "BEGIN", hasty, alone and _locking(alone))

    def snapshot(self) -> AbstractContextManager[sa.Connection]:
        return self._transaction(self.engine, "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")

    @contextmanager
    def lock(self, name: str) -> Iterator[None]:
        with self._transaction(self._apart, "BEGIN", _locking(name)):
            yield

    @contextmanager
    def _translated(self) -> Iterator[None]:
        try:
            yield
        except sa.exc.IntegrityError:
            raise
        except (sa.exc.DBAPIError, sa.exc.TimeoutError) as error:
            cause = getattr(error, "orig", None) or "all its connections are busy"
            line = str(cause).partition("\n")[0]
            if isinstance(error, sa.exc.DataError):  # such as a NUL in text
                raise BadInput(f"the database cannot hold such a value: {line}") from None
            self.troubled = time.time()
            if getattr(cause, "sqlstate", None) == "53100":
                raise DiskFull("cannot write to the database: its disk is full") from None
            raise Unavailable(f"the database cannot be used: {line}") from None
