"""The connection to the database, which is migrated when it is opened."""

import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from cain._errors import CainError, DiskFull, Unavailable

Row = sa.Row[*tuple[Any, ...]]
_MIGRATIONS = Path(__file__).parent / "migrations"


class Database:
    def __init__(self, path: Path) -> None:
        path.touch(0o600)  # it holds the signing key
        # Transactions are begun by hand: SQLite's driver would leave reads and table changes outside them.
        url = sa.URL.create("sqlite", database=str(path))
        self.engine = sa.create_engine(
            url, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool, connect_args={"timeout": 20}
        )
        sa.event.listen(self.engine, "connect", _prepare)
        self._own = threading.local()
        self._migrate()

    def _connection(self) -> sa.Connection:
        """Each thread keeps its own: taking one from a pool costs more than most of our queries."""
        if not hasattr(self._own, "connection"):
            self._own.connection = self.engine.connect()
        connection: sa.Connection = self._own.connection
        return connection

    def close(self) -> None:
        """This thread's connection, before a fork."""
        self._connection().close()
        del self._own.connection

    def rows(self, query: sa.Executable, **values: Any) -> Sequence[Row]:
        with _translated():
            return self._connection().execute(query, values).all()

    def row(self, query: sa.Executable, **values: Any) -> Row | None:
        return next(iter(self.rows(query, **values)), None)

    @contextmanager
    def writing(self, durable: bool = True) -> Iterator[sa.Connection]:
        """One transaction, with no other writer. One that is not durable may be undone by a power cut."""
        with _translated():
            connection = self._connection()
            driver: Any = connection.connection.driver_connection
            driver.execute(f"PRAGMA synchronous={'FULL' if durable else 'NORMAL'}")
            driver.execute("BEGIN IMMEDIATE")
            try:
                yield connection
                driver.commit()
            finally:
                driver.rollback()

    def _migrate(self) -> None:
        known = sorted(path.name[1:5] for path in _MIGRATIONS.glob("versions/r*.py"))
        with _translated():
            versioned = sa.inspect(self.engine).has_table("alembic_version")
        current = (self.row(sa.text("SELECT version_num FROM alembic_version")) or [None])[0] if versioned else None
        if current == known[-1]:
            return
        if current and current not in known:
            raise CainError(f"the database is of version {current}, from a later release; this one knows {known[-1]}")
        from alembic import command, config

        settings = config.Config()
        settings.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
        with self.writing() as connection:
            settings.attributes["connection"] = connection
            command.upgrade(settings, "head")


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
