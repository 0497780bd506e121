"""What the store needs of a database, which is migrated when it is opened."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from cain._errors import CainError

Row = sa.Row[*tuple[Any, ...]]
_MIGRATIONS = Path(__file__).parent / "migrations"
REVISIONS = sorted(path.name[1:5] for path in _MIGRATIONS.glob("versions/r*.py"))


def frequent(query: sa.Select[*tuple[Any, ...]]) -> sa.Executable:
    """Mark a constant query of plain values that most requests run, so that a database may prepare it."""
    return query.execution_options(frequent=True)


class Database(ABC):
    engine: sa.Engine
    troubled = 0.0  # until when this process cannot vouch that others could reach it

    @abstractmethod
    def rows(self, query: sa.Executable, **values: Any) -> Sequence[Row]: ...

    @abstractmethod
    def writing(self, durable: bool = True, alone: str = "") -> AbstractContextManager[sa.Connection]:
        """One transaction, beside no other that is `alone` under the same name.

        One that is not durable may be undone by a power cut.
        """

    @abstractmethod
    def snapshot(self) -> AbstractContextManager[sa.Connection]:
        """Reads that all see one moment."""

    @abstractmethod
    def close(self) -> None:
        """Before a fork."""

    @contextmanager
    def lock(self, name: str) -> Iterator[None]:
        """Among the machines that share it."""
        yield

    def row(self, query: sa.Executable, **values: Any) -> Row | None:
        return next(iter(self.rows(query, **values)), None)

    def _migrate(self) -> None:
        with self.snapshot() as connection:
            versioned = sa.inspect(connection).has_table("alembic_version")
            current = connection.scalar(sa.text("SELECT version_num FROM alembic_version")) if versioned else None
        if current == REVISIONS[-1]:
            return
        if current and current not in REVISIONS:
            raise CainError(
                f"the database is of version {current}, from a later release; this one knows {REVISIONS[-1]}"
            )
        from alembic import command, config

        settings = config.Config()
        settings.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
        with self.writing(alone="migration") as connection:  # Alembic reads the version again, so a second does nothing
            settings.attributes["connection"] = connection
            command.upgrade(settings, "head")
