"""The database of one machine."""

import sqlite3
import threading
from collections import namedtuple
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects import sqlite

from cain._errors import DiskFull, Unavailable
from cain._store.database import Database, Row

_PATIENCE = 20  # seconds


class Sqlite(Database):
    def __init__(self, path: Path) -> None:
        path.touch(0o600)  # it holds the signing key
        # Transactions are begun by hand: SQLite's driver would leave reads and table changes outside them.
        url = sa.URL.create("sqlite", database=str(path))
        self.engine = sa.create_engine(
            url, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool, connect_args={"timeout": _PATIENCE}
        )
        sa.event.listen(self.engine, "connect", _prepare)
        self._own, self._writer = threading.local(), threading.RLock()
        self._migrate()

    def _connection(self) -> sa.Connection:
        """Each thread keeps its own: taking one from a pool costs more than most of our queries."""
        if not hasattr(self._own, "connection"):
            self._own.connection = self.engine.connect()
        connection: sa.Connection = self._own.connection
        return connection

    def close(self) -> None:
        self._connection().close()
        del self._own.connection

    def rows(self, query: sa.Executable, **values: Any) -> Sequence[Row]:
        with _translated():
            if not query.get_execution_options().get("frequent"):
                return self._connection().execute(query, values).all()
            text, defaults, row = _prepared(query)
            driver: Any = self._connection().connection.driver_connection
            return [row(*found) for found in driver.execute(text, defaults | values)]

    @contextmanager
    def writing(self, durable: bool = True, alone: str = "") -> Iterator[sa.Connection]:
        """Every writer is alone. Threads queue here, since SQLite makes those who have waited longest try least."""
        if not self._writer.acquire(timeout=_PATIENCE):
            raise Unavailable("the database cannot be used: database is locked")
        try:
            with self._transaction(f"PRAGMA synchronous={'FULL' if durable else 'NORMAL'}", "BEGIN IMMEDIATE") as begun:
                yield begun
        finally:
            self._writer.release()

    def snapshot(self) -> AbstractContextManager[sa.Connection]:
        return self._transaction("BEGIN")

    @contextmanager
    def _transaction(self, *opening: str) -> Iterator[sa.Connection]:
        with _translated():
            connection = self._connection()
            driver: Any = connection.connection.driver_connection
            for statement in opening:
                driver.execute(statement)
            try:
                yield connection
                driver.commit()
            finally:
                driver.rollback()


@cache
def _prepared(query: Any) -> tuple[str, dict[str, Any], Any]:
    """For the driver itself, which answers in a tenth of the time that SQLAlchemy takes."""
    compiled = query.compile(dialect=sqlite.dialect(paramstyle="named"))
    return str(compiled), compiled.params, namedtuple("Row", query.selected_columns.keys())


def _prepare(connection: Any, _: object) -> None:
    connection.execute("PRAGMA journal_mode=WAL")
    connection.execute("PRAGMA foreign_keys=ON")


@contextmanager
def _translated() -> Iterator[None]:
    try:
        yield
    except sa.exc.IntegrityError:
        raise
    except (sa.exc.DatabaseError, sqlite3.DatabaseError) as error:
        if "full" in (cause := str(getattr(error, "orig", error))):
            raise DiskFull("cannot write to the database: the disk is full") from None
        raise Unavailable(f"the database cannot be used: {cause}") from None
