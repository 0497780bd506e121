"""`cain devices`, `cats` and `models`."""

import os
import shlex
from pathlib import Path

import click

from cain._cli.showing import json_option, print_json, print_table, progress_bar
from cain._errors import BadInput


@click.group(invoke_without_command=True)
@json_option
@click.pass_context
def devices(context: click.Context, as_json: bool) -> None:
    """List the built-in devices."""
    if context.invoked_subcommand:
        return
    from cain._devices import devices as known

    if as_json:
        print_json([{"name": name, "summary": summary} for name, summary in known().items()])
    else:
        print_table(list(known().items()), ("Device", "Takes"))


@devices.command()
@click.argument("device", metavar="NAME|FILE")
def show(device: str) -> None:
    """Print a built-in device or a device profile as a usage environment."""
    from cain._documents.profiles import ORIGIN
    from cain._documents.ued_writer import write_ued
    from cain._documents.xml import parse_xml, serialise
    from cain._engine.requests import device_document, read_context

    context = read_context(*(document := device_document(device)))
    text = write_ued(context) if context.origin == ORIGIN else serialise(parse_xml(*document))
    click.echo(text.encode(), nl=False)


@click.group()
def cats() -> None:
    """Manage the content adaptation tools."""


@cats.command("list")
@json_option
def list_cats(as_json: bool) -> None:
    """List the registered tools."""
    from cain._registry import registry, summary

    known = registry()
    tools = [summary(tool) for tool in known.tools.values()]
    if as_json:
        print_json(tools)
    else:
        keys = ("name", "version", "origin", "summary")
        print_table([[tool[key] for key in keys] for tool in tools], [key.title() for key in keys])
    for name, why in known.broken.items():
        click.echo(f"{name} cannot be loaded: {why}", err=True)


@cats.command("new")
@click.argument("name")
@click.option("--in", "parent", default=".", type=click.Path(path_type=Path), help="The folder to put it in.")
def new_cat(name: str, parent: Path) -> None:
    """Write a working package for a tool, with its capability file and a test."""
    from cain._registry.scaffold import write_package

    folder = shlex.quote(str(write_package(name, parent)))
    click.echo(f"Wrote {folder}. Next: cain cats check {folder}, then cain cats add {folder}")


@cats.command("check")
@click.argument("tools", metavar="[NAME|FOLDER]...", nargs=-1)
@json_option
def check_cats(tools: tuple[str, ...], as_json: bool) -> int:
    """Hold tools to what they declare. With none named, check all that are registered."""
    from concurrent.futures import ThreadPoolExecutor

    from cain._registry import contract, registry
    from cain._registry.registered import local_tool

    known, chosen = registry(), []
    for name in tools or (*known.tools, *known.broken):
        if name not in known.tools and not os.path.isdir(name):
            why = known.broken.get(name)
            raise BadInput(f"{name} cannot be loaded: {why}" if why else f"{name} is no registered tool and no folder")
        chosen.append(local_tool(Path(name)) if tools and os.path.isdir(name) else known.tools[name])
    cases, rows = [(tool, case) for tool in chosen for case in contract.cases(tool)], []
    with progress_bar("checking") as progress, ThreadPoolExecutor(2) as pool:
        for (tool, case), fault in zip(cases, pool.map(lambda pair: contract.check(*pair), cases), strict=True):
            rows.append({"cat": tool.capabilities.name, "case": str(case), "fault": fault})
            progress(len(rows) / len(cases))
    faults = [list(row.values()) for row in rows if row["fault"]]
    if as_json:
        print_json(rows)
    else:
        print_table(faults)
        click.echo(f"{len(rows) - len(faults)} of {len(rows)} cases hold")
    return int(bool(faults) or not rows)


@cats.command("add")
@click.argument("path", metavar="FOLDER|FILE", type=click.Path(exists=True, path_type=Path))
@click.option("--url", help="Register a remote tool at this URL; FILE is then its capability file.")
def add_cat(path: Path, url: str | None) -> None:
    """Register a local tool by its folder, or a remote one."""
    from cain._documents.text import read_document
    from cain._registry.registered import local_tool, register, remote_tool

    capabilities = read_document(path) if url else None
    tool = remote_tool(capabilities or b"", url) if url else local_tool(path)
    try:
        tool.load_declared()
    except (Exception, SystemExit) as error:
        raise BadInput(f"{path} cannot be imported: {type(error).__name__}: {error}") from None
    click.echo(f"{'Added' if register(tool, capabilities) else 'Replaced'} {tool.capabilities.name}")


@cats.command("remove")
@click.argument("name")
def remove_cat(name: str) -> None:
    """Forget a registered tool. Its files stay."""
    from cain._registry.registered import unregister

    unregister(name)
    click.echo(f"Removed {name}")


@click.group()
def models() -> None:
    """Manage the models of the optional extras."""


@models.command("fetch")
@click.argument("extra")
def fetch_models(extra: str) -> None:
    """Download an EXTRA's models into the user's cache. Nothing else ever downloads."""
    from cain._extras import fetch

    fetch(extra.lower())
    click.echo(f"{extra} is ready; a running server needs a restart")


COMMANDS = (devices, cats, models)
