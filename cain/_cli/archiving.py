"""`cain export` and `cain import`."""

from pathlib import Path
from typing import Any

import click

from cain._cli.showing import json_option, print_json, progress_bar
from cain._errors import printable


def _say(did: str, counts: dict[str, int], as_json: bool) -> None:
    shown = ", ".join(f"{name} {counts[name]}" for name in ("assets", "pictures", "jobs", "domains", "cats", "tokens"))
    print_json(counts) if as_json else click.echo(printable(f"{did}: {shown}"))


def _portable(table: str, row: dict[str, Any]) -> dict[str, Any]:
    """A local tool travels with its code, since its folder stays behind."""
    from cain._registry.packing import packed

    if table == "cats" and not row["capabilities"] and Path(row["location"]).is_dir():
        row["location"], row["capabilities"] = packed(Path(row["location"]))
    return row


@click.command("export")
@click.argument("file", metavar="FILE.tar", type=click.Path(path_type=Path))
@json_option
def export_store(file: Path, as_json: bool) -> None:
    """Write the whole store to one file. The service may run meanwhile."""
    from cain._engine.delivering import written_whole
    from cain._store.archive import export_to

    with progress_bar("exporting") as progress, written_whole(file, ()) as partial:
        counts = export_to(partial, _portable, progress)
    _say(f"Wrote {file}", counts, as_json)


@click.command("import")
@click.argument("file", metavar="FILE.tar", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@json_option
def import_store(file: Path, as_json: bool) -> None:
    """Fill an empty store from an export. It may hold tools' code, so import only your own."""
    from cain._registry import marker
    from cain._store.archive import import_from

    with progress_bar("importing") as progress:
        counts = import_from(file, progress)
    if counts["cats"]:
        marker().touch()
    _say(f"Read {file}", counts, as_json)


COMMANDS = (export_store, import_store)
